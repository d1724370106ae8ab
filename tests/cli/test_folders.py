"""What a run over a folder or a pipe tells: its table, its summary, and how a hint did."""

import csv
import io
import json
import select
import shlex
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from media import clip
from qrdeblur.cli import main
from qrdeblur.reader.load.files import numbered_pages
from qrdeblur.reader.load.pipes import Pipe
from serving import encoded

COMMAND = [sys.executable, "-m", "qrdeblur", "read"]
SERIALS = ["SN-100234", "SN-100977", "SN-204518"]


@pytest.fixture(autouse=True)
def labels(tmp_path, monkeypatch, camera):
    monkeypatch.chdir(tmp_path)
    Path("in").mkdir()
    for number, text in enumerate(SERIALS):
        Image.fromarray(camera.sharp(text)).save(f"in/{number}.png")
    Image.fromarray(camera.torn()).save("torn.png")
    Image.new("L", (60, 60)).save("blank.png")


@pytest.fixture
def run(capsys):
    return lambda line: (main(shlex.split(line)), *capsys.readouterr())


def test_the_table_has_the_jsons_values_and_keeps_payloads_text(run, camera):
    formula = '=SUM(1,"2")\r+3'
    Image.fromarray(camera.sharp(formula)).save("formula.png")
    names = "in/0.png formula.png torn.png blank.png missing.png --budget inf"
    status, output, _ = run(f"read --csv {names}")
    serial, guarded, torn, blank, missing = rows = list(csv.DictReader(io.StringIO(output, newline="")))
    records = [json.loads(line) for line in run(f"read --json {names}")[1].splitlines()]
    assert (status, output[:5]) == (2, "file,")
    assert [(row["file"], row["status"]) for row in rows] == [(one["file"], one["status"]) for one in records]
    (code,), (diagnosis,) = records[0]["codes"], records[2]["diagnoses"]
    assert set(serial) <= {*records[0], *code, *diagnosis}
    assert all(serial[key] == str(code[key]) for key in ("text", "page", "version", "level", "mask"))
    assert float(serial["pitch"]) == code["pitch"] == pytest.approx(4, abs=0.05)
    assert (serial["blur"], serial["correction"], serial["hinted"]) == ("", "0", "false")
    assert guarded["text"] == f"'{formula}"
    assert (torn["cause"], torn["advice"], torn["unrecovered"]) == ("covered", diagnosis["advice"], "1")
    assert (blank["cause"], missing["error"]) == ("", records[4]["error"])


def test_a_table_in_a_file_tells_excel_its_encoding():
    with Path("codes.csv").open("wb") as file:
        subprocess.run([*COMMAND, "--csv", "in/0.png"], stdout=file, check=True)
    assert Path("codes.csv").read_bytes().startswith(b"\xef\xbb\xbffile,")


def test_the_summary_counts_causes_and_offers_the_shared_form(run):
    *_, torn, counts, causes, offer = run("read in blank.png torn.png --budget inf")[2].splitlines()
    assert torn.startswith("qrdeblur: torn.png: a QR code was found but could not be recovered. About ")
    assert counts == "qrdeblur: read 3 codes in 5 files; 2 gave none"
    assert causes == "qrdeblur: not read, by cause: 1 covered, 1 no code found"
    assert shlex.split(offer)[-2:] == ["--expect", "SN-[0-9]{6}"]
    assert run("read in")[2] == run("read -q in torn.png")[2] == ""


@pytest.mark.parametrize(
    ("hint", "listed", "remark"),
    [
        ("--expect SN-[0-9]{6}", "", ""),
        (
            "--expect SN-",
            "",
            "--expect matched none of the 3 codes that were read. It must match a whole payload",
        ),
        (
            "--expect-list list",
            "SN-100234\nSN-100977\nSN-5\nSN-6\n",
            "2 of the 4 entries in the list were seen",
        ),
        (
            "--expect-list list",
            "bin,payload\n1,SN-100234\n2,SN-7\n2,SN-8\n",
            "1 of the 3 entries in the list was seen",
        ),
        (
            "--expect-list list",
            "100234\n100977\n",
            "the list held none of the 3 codes that were read. It must give",
        ),
        (
            "--expect-list list",
            "bin,payload\n",
            "the list has only one row, which looks like a header: bin,payload",
        ),
    ],
)
def test_a_run_says_how_its_hint_did(run, hint, listed, remark):
    Path("list").write_text(listed)
    messages = run(f"read in {hint}")[2]
    assert messages.startswith(f"qrdeblur: {remark}") if remark else not messages


def stream_of(kind, pictures):
    if kind == "mjpeg":
        return b"".join(encoded(picture, kind="JPEG") for picture in pictures)
    return clip(pictures, "mpegts", "mpeg2video")


@pytest.mark.parametrize(("kind", "flags"), [("mjpeg", []), ("mpegts", ["--csv"])])
def test_a_pipe_gives_its_codes_before_it_closes(camera, kind, flags):
    stream = stream_of(kind, [camera.sharp(text) for text in "a" * 12 + "b" * 12])
    with subprocess.Popen(
        [*COMMAND, *flags, "-"], 0, stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as process:
        process.stdin.write(stream)
        lines = []
        while len(lines) < 2 + len(flags) and select.select([process.stdout], [], [], 120)[0]:
            lines.append(process.stdout.readline().decode())
        process.stdin.close()
        assert (process.stdout.read(), process.wait()) == (b"", 0)
    texts = [row["text"] for row in csv.DictReader(lines)] if flags else list(map(str.strip, lines))
    assert texts == ["a", "b"]


@pytest.mark.parametrize("kind", ["mjpeg", "mpegts"])
def test_a_pipe_gives_the_frames_that_its_file_would_and_holds_few(kind):
    noise = np.random.default_rng(0).integers(0, 256, (240, 160, 160), np.uint8)
    stream = stream_of(kind, list(noise))
    expected = [(page.number, page.time, page.picture.grey.sum()) for page in numbered_pages(stream)]
    pages = numbered_pages(Pipe(io.BytesIO(stream)))
    tracemalloc.start()
    try:
        found = [(page.number, page.time, page.picture.grey.sum()) for page in pages]
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert found == expected and len(found) == len(noise)
    assert peak < 0.6e6 < len(stream)
