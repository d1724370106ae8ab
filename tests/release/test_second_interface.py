"""A program written against the second release, 33ad3e2. Later ones may add to what it uses, but never change it."""

import base64
import dataclasses
import inspect
import json
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import qrdeblur
from media import clip, drawn, eci, in_bytes, split
from qrdeblur import Code, Message, Part, QRDeblurError, Reading, pyzbar
from qrdeblur.cli import main

WHOLE = b"one message in parts"
CHINESE = "中文"
CORNERS = [[15.5, 15.5], [131.5, 15.5], [131.5, 131.5], [15.5, 131.5]]


def picture(text):
    return drawn(in_bytes(text.encode()))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pictures")
    (folder / "batch").mkdir()
    first, second = split(WHOLE, 2)
    images = {
        "a": picture("a"),
        "b": picture("b"),
        "batch/a": picture("a"),
        "pair": np.hstack([picture("a"), picture("b")]),
        "lines": picture("two\nlines"),
        "gbk": drawn(in_bytes(CHINESE.encode("gbk"))),
        "declared": drawn(eci(26) + in_bytes(CHINESE.encode())),
        "parts": np.hstack([first, second]),
        "half": second,
    }
    for name, image in images.items():
        Image.fromarray(image).save(folder / f"{name}.png")
    pages = [Image.fromarray(picture(text)) for text in "abc"]
    pages[0].save(folder / "pages.tif", save_all=True, append_images=pages[1:])
    video = clip([picture(text) for text in "aabbc"], "avi", "rawvideo", "gray")
    (folder / "clip.avi").write_bytes(video)
    (folder / "cut.avi").write_bytes(video[: len(video) * 3 // 4])
    return folder


@pytest.fixture
def command(folder, monkeypatch, capsys):
    monkeypatch.chdir(folder)
    return lambda line: (main(line.split()), *capsys.readouterr())


def texts(codes):
    return [code.text for code in codes]


def test_the_public_names_remain():
    assert {"Message", "Part", "read_frames", "training_pairs"} <= set(qrdeblur.__all__)
    names = {"ORIENTATION_AVAILABLE", "Decoded", "Point", "PyZbarError", "Rect", "ZBarSymbol", "decode"}
    assert names <= set(pyzbar.__all__) <= set(dir(pyzbar))


def test_arguments_keep_their_names_and_defaults():
    shared = {"budget": 10, "corners": None, "max_codes": None, "encoding": None}
    for function, defaults in {
        qrdeblur.read: shared | {"pages": None, "every": 1},
        qrdeblur.read_frames: shared,
        qrdeblur.training_pairs: {"count": None, "seed": 0, "versions": (2, 3, 4, 5), "pixels_per_module": 8},
    }.items():
        parameters = inspect.signature(function).parameters
        assert {name: parameters[name].default for name in defaults} == defaults


def test_read_takes_its_options(folder):
    assert texts(qrdeblur.read(folder / "pair.png", max_codes=1)) == ["a"]
    assert texts(qrdeblur.read(folder / "gbk.png", encoding="gbk")) == [CHINESE]
    for pages in ("1,3-", [3, 1], range(1, 4, 2)):
        assert [code.page for code in qrdeblur.read(folder / "pages.tif", pages=pages)] == [1, 3]
    reading = qrdeblur.read(folder / "clip.avi", every=4, budget=np.inf)
    assert [(code.text, code.page, code.time) for code in reading] == [("a", 1, 0), ("c", 5, 0.4)]


def test_a_reading_is_a_sequence_with_messages_and_damage(folder):
    reading = qrdeblur.read(folder / "parts.png")
    assert (len(reading), reading[0], tuple(reading)) == (2, reading.codes[0], reading.codes)
    assert [(code.part.number, code.part.total) for code in reading] == [(1, 2), (2, 2)]
    assert reading[0].part.parity == np.bitwise_xor.reduce(list(WHOLE))
    (message,) = reading.messages
    assert (message.text, message.data, message.parts) == (WHOLE.decode(), WHOLE, reading.codes)
    assert (message.missing, message.failure, reading.damage) == ((), None, None)
    cut = qrdeblur.read(folder / "cut.avi", budget=np.inf)
    assert texts(cut) == ["a", "b"]
    assert "truncated" in cut.damage


def test_results_keep_the_order_and_names_of_their_fields():
    fields = {
        Part: {"number": 1, "total": 2, "parity": 3},
        Message: {"parts": (), "missing": (1,), "text": "a", "data": b"a"},
        Reading: {"codes": (), "unrecovered": (), "timed_out": True, "messages": (), "damage": "cut"},
        Code: {"text": "a", "data": b"a", "corners": (), "method": "GRID", "page": 2, "time": 0.5}
        | {"part": None, "encoding": "gbk", "encoding_guessed": True, "eci": 29},
    }
    for kind, values in fields.items():
        result = kind(*values.values())
        assert result == kind(**values)
        assert dataclasses.asdict(result).items() >= values.items()
        with pytest.raises(AttributeError):
            setattr(result, next(iter(values)), None)


def test_read_frames_takes_pictures_timed_pictures_and_clips(folder):
    frames = [picture(text) for text in "aab"]
    found = qrdeblur.read_frames(frames=iter(frames), budget=np.inf)
    assert [(code.text, code.page, code.time) for code in found] == [("a", 1, None), ("b", 3, None)]
    timed = qrdeblur.read_frames(zip(frames, (0, 1, 2.5), strict=True), budget=np.inf)
    assert [code.time for code in timed] == [0, 2.5]
    assert texts(qrdeblur.read_frames(folder / "clip.avi", budget=np.inf, max_codes=2)) == ["a", "b"]
    with pytest.raises(QRDeblurError):
        list(qrdeblur.read_frames([b"not a picture"]))


def test_training_pairs_keep_their_fields():
    (pair,) = qrdeblur.training_pairs(1, versions=[1], pixels_per_module=4)
    degraded, clean, kernel, parameters = pair
    assert (pair.degraded is degraded, pair.clean is clean, pair.kernel is kernel) == (True, True, True)
    assert degraded.shape == clean.shape == (116, 116)
    assert pair.parameters is parameters
    assert set(parameters) >= {"seed", "number", "payload", "version", "level", "pixels_per_module"}
    assert set(parameters) >= {"blur", "blur_size", "blur_sigma", "blur_angle", "noise", "noise_level"}


def test_the_stand_in_for_pyzbar_keeps_its_fields():
    grey = picture("a")
    outline = [pyzbar.Point(x=x, y=y) for x, y in ((16, 16), (16, 132), (132, 132), (132, 16))]
    box = pyzbar.Rect(left=16, top=16, width=116, height=116)
    found = pyzbar.Decoded(data=b"a", type="QRCODE", rect=box, polygon=outline, quality=1, orientation="UP")
    for image in (grey, Image.fromarray(grey), (grey.tobytes(), *grey.shape)):
        assert pyzbar.decode(image=image, symbols=[pyzbar.ZBarSymbol.QRCODE]) == [found]
    assert (pyzbar.ZBarSymbol.QRCODE, pyzbar.ZBarSymbol.EAN13, pyzbar.ORIENTATION_AVAILABLE) == (64, 13, True)
    assert issubclass(pyzbar.PyZbarError, QRDeblurError)
    with pytest.raises(pyzbar.PyZbarError):
        pyzbar.decode((bytes(5), 2, 2))


@pytest.mark.filterwarnings("ignore")
def test_the_stand_in_gives_nothing_for_other_barcodes():
    assert pyzbar.decode(picture("a"), [pyzbar.ZBarSymbol.EAN13]) == []


def test_read_json_keeps_its_further_keys(command):
    status, output, _ = command("read --json --budget inf declared.png parts.png half.png clip.avi")
    declared, parts, half, video = map(json.loads, output.splitlines())
    assert (status, declared["messages"]) == (0, [])
    further = {"time": None, "part": None, "encoding": "utf-8", "encoding_guessed": False, "eci": 26}
    assert declared["codes"][0].items() >= further.items()
    np.testing.assert_allclose(declared["codes"][0]["corners"], CORNERS, atol=1)
    place = {"number": 2, "total": 2, "parity": np.bitwise_xor.reduce(list(WHOLE))}
    assert half["codes"][0]["part"].items() >= place.items()
    joined = {
        "text": WHOLE.decode(),
        "base64": base64.b64encode(WHOLE).decode(),
        "missing": [],
        "error": None,
    }
    assert parts["messages"][0].items() >= (joined | {"total": 2}).items()
    assert half["messages"][0].items() >= {"text": None, "base64": None, "total": 2, "missing": [1]}.items()
    assert "missing part 1" in half["messages"][0]["error"]
    assert [(code["page"], code["time"]) for code in video["codes"]] == [(1, 0), (3, 0.2), (5, 0.4)]


# A bar ends the shortest abbreviation that was accepted. Each longer one must work too.
@pytest.mark.parametrize(
    ("line", "output"),
    [
        ("read --l|ines a.png lines.png", "a\ntwo\\nlines\n"),
        ("read --joi|n parts.png", "one message in parts\n"),
        ("read --en|coding gbk gbk.png", f"{CHINESE}\n"),
        ("read --m|ax-codes 1 pair.png", "a\n"),
        ("read --o|neshot pair.png", "a\n"),
        ("read --bur|st a.png a.png b.png", "a\nb\n"),
        ("read --p|ages 2- pages.tif", "b\nc\n"),
        ("read --ev|ery 4 clip.avi", "a\nc\n"),
        ("read --q|uiet a.png", "a\n"),
        ("read -q| a.png", "a\n"),
        ("read --r|aw a.png", "a"),
        ("read --jo|bs 1 a.png", "a\n"),
        ("read --b|udget 60 a.png", "a\n"),
        ("read --c|orners 16,16,132,16,132,132,16,132 pair.png", "a\n"),
    ],
)
def test_read_keeps_its_flags_and_their_abbreviations(command, line, output):
    for spelling in spellings(line):
        assert command(spelling)[:2] == (0, output), spelling


@pytest.mark.parametrize(
    "line",
    [
        "read --js|on missing.png",
        "restore --p|ages 2 missing.png",
        "restore --e|very 2 missing.png",
        "restore --q|uiet missing.png",
        "restore --o|utput out.png missing.png",
        "restore --m|ethod d missing.png",
        "restore --d|iagnostic how.png missing.png",
        "restore --b|udget 5 missing.png",
        "restore --c|orners 0,0,50,0,50,50,0,50 missing.png",
        "pairs --c|ount 1 batch",
        "pairs --s|eed 1 batch",
        "pairs batch --v|ersions 1 2",
        "pairs --p|ixels-per-module 4 batch",
        "init --u|pgrade a.png",
    ],
)
def test_other_abbreviations_get_as_far_as_the_input(command, line):
    for spelling in spellings(line):
        status, _, messages = command(spelling)  # argparse would raise SystemExit.
        assert status == 2
        assert any(name in messages for name in ("missing.png", "batch", "a.png")), spelling


def spellings(line):
    shortest, rest = line.split("|")
    ending, _, others = rest.partition(" ")
    return [f"{shortest}{ending[:length]} {others}" for length in range(len(ending) + 1)]


@pytest.mark.parametrize(
    ("line", "output"),
    [
        ("restore batch -o out --budget inf", "out/a-restored.png\n"),
        ("restore pages.tif --pages 2 -q --budget inf", "pages-restored.png\n"),
        ("restore - --budget inf", "stdin-restored.png\n"),
    ],
)
def test_restore_takes_folders_pages_and_standard_input(folder, line, output):
    words, piped = [sys.executable, "-m", "qrdeblur", *line.split()], (folder / "a.png").read_bytes()
    assert subprocess.check_output(words, cwd=folder, input=piped).decode() == output
    assert texts(qrdeblur.read(folder / output.strip())) == ["b" if "pages" in line else "a"]


def test_pairs_writes_its_files(command, tmp_path):
    assert command(f"pairs {tmp_path} --count 1 --seed 3 --versions 1 --pixels-per-module 4")[0] == 0
    assert (tmp_path / "pairs.csv").read_text().startswith("file,seed,")
    with np.load(tmp_path / "000000.npz") as arrays:
        assert {"degraded", "clean", "kernel", "parameters"} <= set(arrays)
