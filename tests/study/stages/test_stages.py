import sys

import numpy as np
import pytest

from qrdeblur import QRDeblurError
from qrdeblur.decoders import read_zbar
from qrdeblur.study import store
from qrdeblur.study.inputs.catalogue import load_catalogue
from qrdeblur.study.inputs.cells import Trials, parse_cell
from qrdeblur.study.inputs.codes import Code
from qrdeblur.study.planning.variants import BUILT_IN
from qrdeblur.study.stages.degrade import Camera, degrade_batch
from qrdeblur.study.stages.functions import load_function
from qrdeblur.study.stages.generate import generate
from qrdeblur.study.stages.judge import judge_batch
from qrdeblur.study.stages.restore import restore_batch
from qrdeblur.symbol import render
from samples import sample
from studies import ROOT


def trials(*cells, realisations):
    return Trials(tuple(map(parse_cell, cells)), realisations)


def test_an_images_noise_depends_on_its_own_parameters_alone(tmp_path):
    generate(tmp_path / "code1.png", Code("a", 1, "L"), 4)

    def images(chosen):
        degrade_batch(
            [tmp_path / "code1.png"], tmp_path / "out.npz", chosen, Camera(9, 30, "edge", "minmax"), 4, 4
        )
        return [image for _, image in store.load_images(tmp_path / "out.npz")]

    among = images(trials("1 M(3) G(0.2)", "1 M(7) U(1)", realisations=range(2)))
    (alone,) = images(trials("1 M(7) U(1.0)", realisations=range(1, 2)))
    assert np.array_equal(alone, among[3])
    assert not np.array_equal(alone, among[2])


@pytest.mark.parametrize("decoder", ["zbar", "zxing"])
@pytest.mark.parametrize("payload", ["007", "NA", "é", "Grüße, 世界", "ぼかし", "a\r\nb "])
def test_only_the_exact_payload_counts_as_read(tmp_path, payload, decoder):
    inputs = [tmp_path / "images.npz", tmp_path / "code1.png"]
    generate(inputs[1], Code(payload, 2, "M"), 4)
    shown = [
        *(render(Code(text, 2, "M").modules(), 4) for text in (payload, payload + " ")),
        np.ones((99, 99)),
    ]
    store.write_images(inputs[0], ((str(index), image) for index, image in enumerate(shown)))
    three = trials("1 M(1) G(0)", realisations=range(3))
    judge_batch(inputs[0], inputs[1:], tmp_path / "out", three, {1: payload}, "U", decoder, [None])
    assert store.load_record(tmp_path / "out")["outcomes"] == ["read", "wrong", "none"]


@pytest.fixture
def restored_by(tmp_path, monkeypatch):
    """What a method with the given body makes of clean codes, as ZBar is shown it."""
    monkeypatch.setattr(sys, "path", list(sys.path))

    def restored(body, codes):
        (tmp_path / "mine.py").write_text(f"import numpy as np, sys\ndef f(image, patterns):\n    {body}\n")
        store.write_images(
            tmp_path / "in.npz", [(str(n), render(code.modules(), 8)) for n, code in enumerate(codes)]
        )
        restored.warning = restore_batch(
            tmp_path / "in.npz", tmp_path / "out.npz", 8, f"{tmp_path}/mine.py:f", [{}]
        )
        return [image for _, image in store.load_images(tmp_path / "out.npz")]

    return restored


@pytest.mark.parametrize(
    "result",
    [
        "image[::8, ::8]",
        "image[::4, ::4] > 0.5",
        "image[32:-32:8, 32:-32:8]",
        "np.int8(2 * image[::8, ::8] - 1)",
        "np.uint8(255 * image)",
        "np.uint8(image)",
        "1.001 * image",
    ],
)
def test_a_perfect_method_gets_every_code_read_in_any_size_and_type(restored_by, result):
    codes = load_catalogue(ROOT / "data/codes.csv").values()
    for code, image in zip(codes, restored_by(f"return {result}", codes), strict=True):
        assert np.array_equal(image, render(code.modules(), 8))
        assert read_zbar(image)
    assert restored_by.warning is None


@pytest.mark.parametrize(
    ("result", "extremes"),
    [
        ("1.27 * image - 0.14", "-0.14 to 1.13"),
        ("1.98 * image - 0.98", "-0.98 to 1"),
        ("image + 30 * np.eye(len(image)) * (2 * image - 1)", "-30 to 31"),
    ],
)
def test_a_method_that_overshoots_is_clipped_with_a_warning(restored_by, result, extremes):
    code = Code("a", 1, "L")
    (image,) = restored_by(f"return {result}", [code])
    assert np.array_equal(image, render(code.modules(), 8))
    assert f"mine.py:f returned values from {extremes}, which were clipped" in restored_by.warning


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return 1 / 0", r"mine.py, line 3: ZeroDivisionError"),
        ("sys.exit()", r"mine.py, line 3: SystemExit"),
        ("pass", "must return a 2-D array"),
        ("return [[0], [0, 1]]", "must return a 2-D array"),
        ("return image * np.nan", "finite numbers"),
        ("return 255 * image", "float32 values from 0 to 255"),
        ("return np.uint16(65535 * image)", "uint16 values from 0 to 65535"),
        ("return 60 + 140 * image", "from 60 to 200"),
        ("return 255 * image - 128", "from -128 to 127"),
        ("return image - 0.5", "from -0.5 to 0.5"),
    ],
)
def test_a_faulty_method_is_an_error_and_leaves_no_result(restored_by, tmp_path, body, message):
    with pytest.raises(QRDeblurError, match=message):
        restored_by(body, [Code("a", 1, "L")])
    assert not list(tmp_path.glob("*out*"))


def test_the_per_block_variant_reads_an_easy_code(plan_with):
    image, patterns, modules, _ = sample("G(7,3) G(0.05)")
    variant = BUILT_IN["FPSF_BLOCK"]
    restored = load_function(variant.function)(image, patterns, **variant.settings(plan_with().config))
    assert np.array_equal(restored, render(modules, 8))
