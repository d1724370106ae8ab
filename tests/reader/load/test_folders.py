import os

import numpy as np
from PIL import Image

from media import clip
from qrdeblur.reader.load.folders import list_folder


def listed(folder):
    pictures, passed_over = list_folder(folder)
    return [str(path.relative_to(folder)) for path in pictures], passed_over


def test_folders_are_listed_in_order_without_hidden_or_other_files(tmp_path):
    for name in ("b.JPG", "a/c.png", "notes.txt", ".d.png", ".git/e.png"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    assert listed(tmp_path) == (["a/c.png", "b.JPG"], 1)


def test_content_decides_where_the_name_does_not(tmp_path):
    kinds = {"a": "PNG", "b.dat": "JPEG", "c.txt": "PPM", "d.1": "BMP", "e": "PDF", "raw.nef": "TIFF"}
    for name, kind in kinds.items():
        Image.new("L", (9, 9)).save(tmp_path / name, kind)
    texts = ("BMW parts, by number and price", "P1 is the first", "The free list", "magic = '%PDF-'")
    for number, text in enumerate(texts):
        (tmp_path / f"text{number}").write_text(text)
    os.mkfifo(tmp_path / "pipe.png")
    assert listed(tmp_path) == (["a", "b.dat", "c.txt", "d.1", "e"], 6)


def test_recordings_are_listed_but_typescript_and_sound_are_not(tmp_path):
    frames = [np.zeros((32, 32), np.uint8)] * 3
    contents = {
        "a.ts": clip(frames, "mpegts"),
        "b.MTS": clip(frames, "mpegts", mpegts_m2ts_mode="1"),
        "c.wmv": b"",
        "empty.ts": b"",
        "module.mts": b"export const a = 1;",
        "song.wma": clip(frames, "asf", "wmv2"),
        "table.ts": (b"Get(1);".ljust(187) + b"\n") * 9,
    }
    for name, content in contents.items():
        (tmp_path / name).write_bytes(content)
    assert listed(tmp_path) == (["a.ts", "b.MTS", "c.wmv"], 4)


def test_links_are_followed_and_each_folder_is_listed_once(tmp_path):
    for name in ("root/real/a.png", "elsewhere/b.png", "outside.png"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    links = {"alias": "real", "linked": "../elsewhere", "real/loop": "..", "up": "..", "self": "self"}
    for name, target in (links | {"gone.png": "nowhere"}).items():
        (tmp_path / "root" / name).symlink_to(target)
    assert listed(tmp_path / "root") == (["gone.png", "linked/b.png", "real/a.png"], 1)
