from pathlib import Path

import numpy as np
import pytest

import qrdeblur
from media import locked
from qrdeblur.cli import main
from qrdeblur.reader.batch.steps import Options
from qrdeblur.reader.load.files import numbered_pages

SECRET = "-sésame ouvre"


@pytest.fixture(autouse=True)
def documents(tmp_path, monkeypatch, camera):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("QRDEBLUR_PASSWORD", raising=False)
    for name, password in {"locked": SECRET, "open": "", "other": "another"}.items():
        Path(f"{name}.pdf").write_bytes(locked(camera.sharp(name), password))


@pytest.fixture
def run(capfd):
    def run(line):
        try:
            status = main([word.replace("SECRET", SECRET) for word in line.split()])
        except SystemExit as stop:
            status = stop.code
        output, messages = capfd.readouterr()
        assert not any(word in output + messages for word in SECRET.split())
        return status, output, messages

    return run


@pytest.mark.parametrize("options", ["", "--jobs 2", "--burst"])
def test_the_password_opens_its_own_files_and_spoils_no_others(run, options):
    status, output, messages = run(f"read --lines {options} --password SECRET locked.pdf open.pdf other.pdf")
    assert (status, output) == (2, "locked\nopen\n")
    assert messages == "qrdeblur: other.pdf: the PDF is locked with a password, and not with the one given\n"


def test_the_environment_gives_the_password_unless_the_flag_does(run, monkeypatch):
    assert "--password, or in QRDEBLUR_PASSWORD" in run("read locked.pdf")[2]
    monkeypatch.setenv("QRDEBLUR_PASSWORD", SECRET)
    assert run("read --lines -j 2 locked.pdf open.pdf") == (0, "locked\nopen\n", "")
    assert run("read --password another other.pdf") == (0, "other\n", "")
    assert qrdeblur.read("locked.pdf")[0].text == "locked"


def test_restore_takes_the_password(run):
    assert run("restore locked.pdf --password SECRET --budget inf") == (0, "locked-restored.png\n", "")
    assert qrdeblur.read("locked-restored.png")[0].text == "locked"


@pytest.mark.parametrize(
    "line",
    [
        "--password SECRET read locked.pdf",
        "init --password SECRET study",
        "read locked.pdf --pasword=SECRET --json missing.pdf --raw",
        "restore locked.pdf --pasword=SECRET",
        "read --json other.pdf --password SECRET",
        "read --json other.pdf --password SECRET\udce9",
    ],
)
def test_no_mistake_shows_the_password(run, line):
    status, _, messages = run(line)
    assert (status, "bug" in messages) == (2, False)


def test_python_takes_the_password_and_never_shows_it():
    assert qrdeblur.read("locked.pdf", password=SECRET)[0].text == "locked"
    assert "ouvre" not in repr(Options(password=SECRET))
    for wrong, complaint in ((SECRET + "\udce9", "not with the one given"), (b"ouvre", "must be text")):
        with pytest.raises(qrdeblur.QRDeblurError, match=complaint) as caught:
            qrdeblur.read("locked.pdf", password=wrong)
        assert "ouvre" not in repr((caught.value, caught.value.__context__))


def test_a_locked_page_has_its_colour():
    (page,) = numbered_pages(locked(np.full((9, 9, 3), (255, 0, 0), np.uint8), SECRET), password=SECRET)
    assert page.picture.chroma[..., 1].mean() > 200
