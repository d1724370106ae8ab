import base64
import io
import json
import subprocess
import sys
import unicodedata
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from qrdeblur.cli import main
from qrdeblur.decoders import read_zxing
from qrdeblur.text import printable

PATIENT = ("--budget", "inf")


@pytest.fixture(autouse=True)
def pictures(tmp_path, monkeypatch, camera):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(camera.sharp()).save("sharp.png")
    Image.fromarray(camera.scene("blurred").picture).save("blurred.png")
    Image.new("L", (60, 60)).save("blank.png")
    Path("empty.png").touch()


def grey(path):
    with Image.open(path) as image:
        return np.asarray(image.convert("L")) / 255


def test_payloads_go_to_stdout_and_messages_to_stderr(capsys):
    assert main(["read", "blurred.png", *PATIENT]) == 0
    assert capsys.readouterr() == ("blurred\n", "")
    assert main(["read", "blank.png", "sharp.png", *PATIENT]) == 1
    assert capsys.readouterr() == ("sharp.png: sharp\n", "qrdeblur: blank.png: no QR code was found\n")


def test_json_has_a_line_for_every_file_in_order(capsys, camera):
    Image.fromarray(camera.ruined()).save("ruined.png")
    names = ["empty.png", "./sharp.png", "missing.png", "blank.png", "ruined.png"]
    assert main(["read", "--json", *names, *PATIENT]) == 2
    rows = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    assert [row["file"] for row in rows] == names
    assert [row["status"] for row in rows] == ["bad_file", "read", "bad_file", "not_found", "not_recovered"]
    assert [row["error"] is None for row in rows] == [False, True, False, False, False]
    (code,) = rows[1]["codes"]
    assert (code["text"], base64.b64decode(code["base64"]), code["method"]) == (
        "sharp",
        b"sharp",
        "zxing-cpp",
    )
    assert np.allclose(code["corners"], [[16, 16], [100, 16], [100, 100], [16, 100]], atol=1.5)


def test_a_folder_and_standard_input_in_parallel():
    command = [sys.executable, "-m", "qrdeblur", "read", "--jobs", "2", *PATIENT, ".", "-"]
    done = subprocess.run(command, input=Path("sharp.png").read_bytes(), capture_output=True, check=False)
    assert done.stdout.decode().splitlines() == ["blurred.png: blurred", "sharp.png: sharp", "-: sharp"]
    assert done.stderr.decode().splitlines() == [
        "qrdeblur: blank.png: no QR code was found",
        "qrdeblur: empty.png: the file is empty",
    ]
    assert done.returncode == 2


def test_a_damaged_page_keeps_its_code_and_the_pages_before_it(capsys, camera):
    first, second = (Image.fromarray(camera.sharp(text)) for text in ("one", "two"))
    first.save("pages.tif", save_all=True, append_images=[second])
    Path("cut.tif").write_bytes(Path("pages.tif").read_bytes()[:-3000])
    assert main(["read", "--json", "pages.tif", "cut.tif"]) == 2
    whole, cut = map(json.loads, capsys.readouterr().out.splitlines())
    assert [(code["text"], code["page"]) for code in whole["codes"]] == [("one", 1), ("two", 2)]
    assert [code["text"] for code in cut["codes"]] == ["one", "two"]
    assert cut["error"].startswith("page 2: the image is truncated")


@pytest.mark.parametrize(
    ("flags", "terminal", "expected"),
    [
        ([], False, b"\x1b[2J\n\x00\n"),
        (["--raw"], False, b"\x1b[2J\n\x00"),
        ([], True, rb"\x1b[2J\n\x00" + b"\n"),
        (["--raw"], True, rb"\x1b[2J\n\x00" + b"\n"),
    ],
)
def test_control_characters_reach_pipes_but_not_terminals(monkeypatch, camera, flags, terminal, expected):
    Image.fromarray(camera.sharp(b"\x1b[2J\n\x00")).save("controls.png")
    out = io.TextIOWrapper(io.BytesIO(), "utf-8")
    monkeypatch.setattr(out, "isatty", lambda: terminal)
    monkeypatch.setattr(sys, "stdout", out)
    assert main(["read", *flags, "controls.png"]) == 0
    assert out.buffer.getvalue() == expected


@given(st.text(st.characters(max_codepoint=0x2100)))
def test_printable_text_has_no_controls_and_keeps_the_rest(text):
    shown = printable(text)
    assert all(unicodedata.category(character) != "Cc" for character in shown)
    assert shown == text or not text.isprintable()


def test_file_names_are_escaped_in_messages(capsys):
    assert main(["read", "\x1b]0;x\x07.png"]) == 2
    assert capsys.readouterr().err.startswith(r"qrdeblur: \x1b]0;x\x07.png: cannot open")


@pytest.mark.parametrize("option", ["--jobs=0", "--budget=-1", "--budget=soon", "--corners=1,2,3"])
def test_bad_options_exit_with_2(capsys, option):
    with pytest.raises(SystemExit, match="2"):
        main(["read", option, "sharp.png"])
    assert "expected" in capsys.readouterr().err


def test_restore_writes_the_encoders_symbol_and_a_diagnostic(capsys, camera):
    assert main(["restore", "blurred.png", "--diagnostic", "how.png", *PATIENT]) == 0
    assert capsys.readouterr().out == "blurred-restored.png\nhow.png\n"
    assert np.array_equal(255 * grey("blurred-restored.png"), camera.sharp("blurred", 8))
    assert grey("how.png").std() > 0.1


@pytest.mark.parametrize("method", ["GRID", "D", "UPSF", "FPSF"])
def test_every_method_restores_an_easy_code(method):
    assert main(["restore", "sharp.png", "--method", method, "-o", "out.png", *PATIENT]) == 0
    assert read_zxing(grey("out.png")) == [b"sharp"]


def test_restore_numbers_further_codes_and_reports_failures(capsys, camera):
    Image.fromarray(np.vstack([camera.sharp("upper"), camera.sharp("lower")])).save("two.png")
    assert main(["restore", "two.png", "-o", "out.png", *PATIENT]) == 0
    assert [read_zxing(grey(name)) for name in ("out.png", "out-2.png")] == [[b"upper"], [b"lower"]]
    Image.fromarray(camera.ruined()).save("ruined.png")
    assert main(["restore", "ruined.png", *PATIENT]) == main(["restore", "blank.png", *PATIENT]) == 1
    assert Path("ruined-restored.png").exists()
    assert not Path("blank-restored.png").exists()
    assert "not readable" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["-o", "./sharp.png"], "never overwritten"),
        (["-o", "link.png"], "never overwritten"),
        (["--diagnostic", "sharp.png"], "never overwritten"),
        (["-o", "a.png", "--diagnostic", "a.png"], "different names"),
        (["-o", "a.txt"], "must end in"),
        (["-o", "nowhere/a.png"], "no folder"),
    ],
)
def test_restore_refuses_bad_targets_and_keeps_its_input(capsys, options, cause):
    Path("link.png").hardlink_to("sharp.png")
    before = Path("sharp.png").read_bytes()
    assert main(["restore", "sharp.png", *options]) == 2
    assert cause in capsys.readouterr().err
    assert Path("sharp.png").read_bytes() == before


def test_init_lays_out_the_study():
    assert main(["init", "study"]) == 0
    assert Path("study/Snakefile").is_file()
