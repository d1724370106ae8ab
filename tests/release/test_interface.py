"""A program written against release 0.1.0. Later releases may add to what it uses, but never change it."""

import base64
import dataclasses
import json
import subprocess
import sys

import numpy as np
import pytest
import qrcode
from PIL import Image
from scipy import ndimage

import qrdeblur
from qrdeblur import Code, QRDeblurError, Reading, RequiredPatterns, grid, paper

TEXT = "released"
CORNERS = [[32, 32], [200, 32], [200, 200], [32, 200]]
PATIENT = ("--budget", "inf")


@pytest.fixture(scope="module")
def clean():
    code = qrcode.QRCode(version=1, box_size=8)
    code.add_data(TEXT)
    return np.array(code.make_image().convert("L")) / 255


@pytest.fixture(scope="module")
def folder(tmp_path_factory, clean):
    folder = tmp_path_factory.mktemp("pictures")
    (folder / "batch").mkdir()
    ruined = clean.copy()
    ruined[104:200, 32:200] = np.kron(np.random.default_rng(0).integers(0, 2, (12, 21)), np.ones((8, 8)))
    ruined[136:200, 32:96] = clean[136:200, 32:96]
    images = {"sharp": clean, "batch/a": clean, "batch/b": clean, "ruined": ruined, "blank": clean * 0 + 1}
    for name, image in images.items():
        Image.fromarray(np.uint8(255 * image)).save(folder / f"{name}.png")
    (folder / "broken.png").write_text("not a picture")
    return folder


def command(folder, *arguments, stdin=None):
    return subprocess.run(
        [sys.executable, "-m", "qrdeblur", *arguments], cwd=folder, input=stdin, capture_output=True
    )


def test_the_public_names_remain():
    assert {"Code", "QRDeblurError", "Reading", "RequiredPatterns", "read"} <= set(qrdeblur.__all__)
    assert {"Estimate", "estimate", "estimate_with_oracle"} <= set(grid.__all__)
    assert isinstance(qrdeblur.__version__, str)


def test_read_takes_each_kind_of_source(folder, clean):
    path = folder / "sharp.png"
    with Image.open(path) as image:
        for source in (path, str(path), path.read_bytes(), image, clean):
            reading = qrdeblur.read(source=source, budget=60.0, corners=None)
            assert isinstance(reading, Reading)
            assert (bool(reading), reading.unrecovered, reading.failure) == (True, (), None)
            assert reading.timed_out is False
            (code,) = reading.codes
            assert isinstance(code, Code)
            assert (code.text, code.data, code.method, code.page) == (TEXT, TEXT.encode(), "zxing-cpp", 1)
            np.testing.assert_allclose(code.corners, CORNERS, atol=2)
    assert qrdeblur.read(clean, corners=CORNERS).codes[0].text == TEXT
    with pytest.raises(QRDeblurError):
        qrdeblur.read(folder / "broken.png")


def test_results_are_immutable_values():
    code = Code("a", b"a", ((0, 0),) * 4, "GRID", 1)
    assert code == Code(text="a", data=b"a", corners=((0, 0),) * 4, method="GRID")
    assert Reading((code,), (), False) == Reading(codes=(code,), unrecovered=(), timed_out=False)
    assert len({code, dataclasses.replace(code, page=2)}) == 2
    assert not Reading()
    assert Reading().failure == "no QR code was found"
    with pytest.raises(AttributeError):
        code.text = "b"


def test_required_patterns_describe_a_code(clean):
    patterns = RequiredPatterns(version=1, quiet_zone=4)
    assert patterns == RequiredPatterns(1) == RequiredPatterns.filling(image=clean, pitch=8)
    assert (patterns.size, patterns.side, patterns.pitch(image=clean)) == (21, 29, 8)
    known = patterns.modules != 0
    assert np.array_equal(patterns.modules[known], 2 * clean[::8, ::8][known] - 1)
    assert np.array_equal(patterns.corner(pitch=8), clean[:96, :96])
    assert np.shape(patterns.format_positions()) == (2, 2, 15)
    with pytest.raises(QRDeblurError):
        RequiredPatterns(41)


def test_grid_estimates_modules_and_kernel(clean):
    def degrade(image):
        return ndimage.uniform_filter(image, 9, mode="nearest")

    given = {"image": degrade(clean), "patterns": RequiredPatterns(1), "accept": lambda modules: False}
    blind = grid.estimate(**given)
    told = grid.estimate_with_oracle(**given, kernel=np.full((9, 9), 1 / 81), degrade=degrade)
    for found in (blind, told):
        assert isinstance(found, grid.Estimate)
        assert np.array_equal(found.modules, 2 * clean[::8, ::8] - 1)
        assert found.confidence.shape == (29, 29)
        assert found.kernel.sum() == pytest.approx(1, abs=0.01)
    assert grid.Estimate(told.modules, told.confidence, told.kernel).kernel is told.kernel


@pytest.mark.parametrize("options", [{}, {"variant": "D"}, {"variant": "UPSF"}, {"variant": "FPSF"}])
def test_the_papers_variants_give_binary_images(clean, options):
    restored = paper.restore(image=clean, patterns=RequiredPatterns(1), **options)
    assert set(np.unique(restored)) == {0, 1}
    assert np.mean(restored == clean) > 0.9


def test_read_json_keeps_its_keys_and_words(folder):
    names = ["sharp.png", "blank.png", "ruined.png", "broken.png"]
    done = command(folder, "read", "--json", *PATIENT, *names)
    records = [json.loads(line) for line in done.stdout.splitlines()]
    assert done.returncode == 2
    assert [record["file"] for record in records] == names
    assert [record["status"] for record in records] == ["read", "not_found", "not_recovered", "bad_file"]
    assert [record["error"] is None for record in records] == [True, False, False, False]
    assert [len(record["codes"]) for record in records] == [1, 0, 0, 0]
    assert not any(record["timed_out"] for record in records)
    assert np.shape(records[2]["unrecovered"]) == (1, 4, 2)
    (code,) = records[0]["codes"]
    assert (code["text"], code["method"], code["page"]) == (TEXT, "zxing-cpp", 1)
    assert base64.b64decode(code["base64"]) == TEXT.encode()
    np.testing.assert_allclose(code["corners"], CORNERS, atol=2)


@pytest.mark.parametrize(
    ("arguments", "status", "output"),
    [
        ("read --corners 32,32,200,32,200,200,32,200 sharp.png", 0, "released\n"),
        ("read --raw --jobs 1 -", 0, "released"),
        ("read -j 2 batch", 0, "batch/a.png: released\nbatch/b.png: released\n"),
        ("read sharp.png blank.png", 1, "sharp.png: released\n"),
        ("read --json --raw sharp.png", 2, ""),
        ("restore sharp.png", 0, "sharp-restored.png\n"),
        ("restore sharp.png --output d.png --method D --diagnostic how.png", 0, "d.png\nhow.png\n"),
        ("restore sharp.png -o u.png --method GRID --corners 32,32,200,32,200,200,32,200", 0, "u.png\n"),
        ("restore blank.png --method UPSF --budget 5", 1, ""),
        ("restore broken.png --method FPSF", 2, ""),
        ("--version", 0, f"qrdeblur {qrdeblur.__version__}\n"),
    ],
)
def test_commands_keep_their_flags_output_and_exit_codes(folder, arguments, status, output):
    done = command(folder, *arguments.split(), stdin=(folder / "sharp.png").read_bytes())
    assert done.returncode == status, done.stderr
    assert done.stdout.decode() == output
    assert b"Traceback" not in done.stderr


def test_init_lays_out_the_users_files(tmp_path):
    assert command(tmp_path, "init", "study").returncode == 0
    for name in ("Snakefile", "config.yaml", "data/codes.csv", "data/paper_table1.csv"):
        assert (tmp_path / "study" / name).is_file()
    assert (tmp_path / "study/workflow/profiles/slurm/config.yaml").is_file()
    (tmp_path / "study/config.yaml").write_text("mine")
    assert command(tmp_path, "init", "study").returncode == 2
