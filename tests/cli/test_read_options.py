import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest
from PIL import Image

from media import clip, drawn, eci, in_bytes, split
from qrdeblur.cli import main
from qrdeblur.decoders import read_zxing
from qrdeblur.reader.batch import jobs as batch

COMMAND = [sys.executable, "-m", "qrdeblur", "read"]


@pytest.fixture(autouse=True)
def pictures(tmp_path, monkeypatch, camera):
    monkeypatch.chdir(tmp_path)
    for text in "abc":
        save(f"{text}.png", camera.sharp(text))
    save("blank.png", np.full((60, 60), 255, np.uint8))
    save("pages.tif", *(camera.sharp(text) for text in "abc"))


@pytest.fixture
def run(capsys):
    def run(line):
        return main(line.split()), *capsys.readouterr()

    return run


def save(name, first, *more):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Image.fromarray(first).save(name, append_images=list(map(Image.fromarray, more)))


def records(output):
    return [json.loads(line) for line in output.splitlines()]


def texts_in(*names):
    return [read_zxing(np.asarray(Image.open(name)) / 255)[0].decode() for name in names]


@pytest.mark.parametrize(
    ("line", "output"),
    [
        ("a.png --budget 9 b.png --lines c.png", "a\nb\nc\n"),
        ("a.png --raw -- -b.png", "ab"),
        ("--raw -- -b.png a.png", "ba"),
        ("--corners -2,-2,101,-2,101,101,-2,101 a.png", "a\n"),
        ("--bu 9 --jo 1 a.png", "a\n"),
        ("--pages 3,1 pages.tif", "a\nc\n"),
        ("--max-codes 2 pages.tif", "a\nb\n"),
        ("--oneshot --lines pages.tif b.png", "a\nb\n"),
    ],
)
def test_flags_in_any_place(run, camera, line, output):
    save("-b.png", camera.sharp("b"))
    assert run(f"read {line}") == (0, output, "")


@pytest.mark.parametrize("flags", ["--nonsense", "--pages 0", "--encoding x", "--every 0", "--lines --raw"])
def test_bad_flags_are_refused_before_any_work(run, flags):
    with pytest.raises(SystemExit, match="2"):
        run(f"read a.png {flags} b.png")


def test_a_page_that_is_not_there_is_named(run):
    assert run("read --pages 4- pages.tif")[::2] == (
        2,
        "qrdeblur: pages.tif: no page asked for is there: the file ends with page 3\n",
    )


def test_lines_keeps_each_payload_on_one_line(run, camera):
    save("card.png", camera.sharp("x\r\ny\tz"))
    assert run("read --lines card.png a.png")[1] == "x\\r\\ny\tz\na\n"


def test_a_folders_other_files_are_counted_and_quiet_keeps_only_errors(run):
    Path("notes.txt").write_text("words")
    assert "passed over 1 file that" in run("read .")[2]
    status, _, messages = run("read -q . missing.png")
    assert (status, messages) == (
        2,
        "qrdeblur: missing.png: cannot open the file: No such file or directory\n",
    )


def test_a_terminal_gets_progress_and_a_summary(run, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    messages = run("read pages.tif blank.png missing.png")[2]
    assert messages.endswith("qrdeblur: read 3 codes in 3 files; 1 gave none; 1 could not be opened\n")
    assert "1/3" in run("read pages.tif")[2]
    assert not run("read -q pages.tif blank.png")[2]


def test_a_split_message_is_joined_within_and_across_files(run):
    first, second, third = split(b"abcdef", 3)
    save("some.png", np.hstack([third, first]))
    save("rest.png", second)
    assert run("read --raw some.png rest.png") == (0, "abcdef", "")
    assert run("read --join some.png rest.png") == (0, "rest.png: abcdef\n", "")
    assert run("read --lines some.png rest.png") == (0, "ef\nab\ncd\n", "")
    assert run("read --raw some.png") == (
        0,
        "abef",
        "qrdeblur: some.png: a message in 3 parts is missing part 2\n",
    )
    save("all.png", np.hstack([third, first, second]))
    whole, some = records(run("read --json all.png some.png")[1])
    assert whole["codes"][0]["part"] == {"number": 3, "total": 3, "parity": 7}
    assert [(each["text"], each["missing"]) for each in whole["messages"] + some["messages"]] == [
        ("abcdef", []),
        (None, [2]),
    ]


def test_a_doubtful_character_set_gets_a_hint(run):
    save("gbk.png", drawn(in_bytes("仓库货架".encode("gbk"))))
    save("eci.png", drawn(eci(99) + in_bytes(b"text")))
    _, output, hint = run("read --json gbk.png")
    assert records(output)[0]["codes"][0]["encoding_guessed"]
    assert "--encoding" in hint
    assert run("read --encoding gbk gbk.png") == (0, "仓库货架\n", "")
    assert "not valid utf-8" in run("read --encoding utf-8 gbk.png")[2]
    assert run("read eci.png")[1] == "text\n"
    assert "ECI 99" in run("read eci.png")[2]


@pytest.mark.parametrize("form", ["--lines", "--json"])
def test_pages_are_printed_as_they_are_read_and_ctrl_c_keeps_them(run, capsys, monkeypatch, form):
    real, printed = batch.numbered_pages, []

    def interrupted(*arguments):
        yield next(real(*arguments))
        printed.append(capsys.readouterr().out)
        raise KeyboardInterrupt

    monkeypatch.setattr(batch, "numbered_pages", interrupted)
    status, output, _ = run(f"read {form} pages.tif b.png")
    assert status == 130
    if form == "--lines":
        assert printed == ["a\n"]
    else:
        assert [(row["status"], row["codes"][0]["text"]) for row in records(output)] == [("interrupted", "a")]


def test_ctrl_c_while_workers_start_is_quiet_and_leaves_none_behind():
    with subprocess.Popen(
        [*COMMAND, "-j2", *["a.png"] * 5000],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while len(psutil.Process(process.pid).children()) < 3:  # two workers, and multiprocessing's tracker
            assert process.poll() is None
            time.sleep(0.005)
        os.killpg(process.pid, signal.SIGINT)
        assert (
            b"Traceback" not in process.communicate(timeout=60)[1]
        )  # A live worker would hold the pipe open.
    assert process.returncode == 130


def test_oneshot_on_a_sharp_code_loads_no_slow_library():
    script = """
import sys
from qrdeblur.cli import main
assert main(["read", "--oneshot", "a.png"]) == 0
slow = {"numpy", "cv2", "numba", "scipy", "tqdm", "threadpoolctl", "multiprocessing", "qrcode", "av"}
assert not (loaded := (slow | {"PIL.EpsImagePlugin"}) & set(sys.modules)), loaded
"""
    assert subprocess.check_output([sys.executable, "-c", script]) == b"a\n"


def test_clips_come_from_folders_and_pipes_and_damage_keeps_their_codes(run, camera):
    video = clip([camera.sharp(text) for text in "aabbc"], "avi", "rawvideo", "gray")
    Path("clips").mkdir()
    Path("clips/whole").write_bytes(video)
    Path("clips/cut.avi").write_bytes(video[: len(video) * 3 // 4])
    status, output, messages = run("read --json --every 2 clips")
    cut, whole = records(output)
    assert [(code["text"], code["page"], code["time"]) for code in whole["codes"]] == [
        ("a", 1, 0),
        ("b", 3, 0.2),
        ("c", 5, 0.4),
    ]
    assert (status, cut["codes"], cut["status"]) == (2, whole["codes"][:2], "bad_file")
    assert "cut.avi: the clip is truncated" in messages
    assert subprocess.check_output([*COMMAND, "-q", "-"], input=video) == b"a\nb\nc\n"


def test_a_burst_gives_each_code_once_and_survives_a_bad_frame(run):
    assert run("read --burst blank.png a.png a.png b.png") == (0, "a\nb\n", "")
    assert run("read --burst blank.png blank.png") == (1, "", "qrdeblur: the burst: no QR code was found\n")
    status, output, _ = run("read --burst --json a.png missing.png a.png b.png")
    assert status == 2
    assert [(row["status"], [code["page"] for code in row["codes"]]) for row in records(output)] == [
        ("read", [1]),
        ("bad_file", []),
        ("read", []),
        ("read", [3]),
    ]


def test_restore_takes_a_folder_and_its_clips(run, camera):
    for name, text in {"in/x.png": "a", "in/x.tif": "b", "in/deep/y.png": "c"}.items():
        save(name, camera.sharp(text))
    Path("in/clip.mp4").write_bytes(clip([camera.sharp(text) for text in "dded"]))
    Path("in/bad.png").touch()
    status, output, messages = run("restore in -o out --budget inf")
    names = ["clip-restored", "clip-restored-2", "deep/y-restored", "x.png-restored", "x.tif-restored"]
    assert output.split() == [f"out/{name}.png" for name in names]
    assert texts_in(*output.split()) == list("decab")
    assert (status, messages) == (2, "qrdeblur: in/bad.png: the file is empty\n")


def test_restore_in_place_replaces_its_own_outputs_but_no_input(run, camera):
    save("in/x.png", camera.sharp("a"))
    line = "restore in -o in --budget inf"
    assert run(line) == run(line) == (0, "in/x-restored.png\n", "")
    save("in/x-restored.png", camera.sharp("mine"))
    assert "never overwritten" in run(line)[2]
    assert texts_in("in/x-restored.png") == ["mine"]
