import gc
import subprocess
import sys
import weakref
from pathlib import Path

import cv2
import numpy as np
import pytest
import qrcode
import zxingcpp

import qrdeblur
from qrdeblur import QRDeblurError
from qrdeblur.decoders import read_zxing
from qrdeblur.simulate import kernels


def read(source, **options):
    """With no deadline, so that a slow machine gives the same answers."""
    return qrdeblur.read(source, budget=np.inf, **options)


def texts(source, **options):
    return [code.text for code in read(source, **options).codes]


BLURS = {
    "defocus": kernels.defocus(15),
    "motion": kernels.motion(22, 70),
    "shake": kernels.shake(22, rng=np.random.default_rng(1)),
    "gaussian": kernels.gaussian(25, 4),
}


@pytest.mark.parametrize("blur", BLURS)
def test_blurs_that_defeat_zxing_are_read_and_placed(camera, blur):
    scene = camera.scene(kernel=BLURS[blur], seed=len(blur))
    assert not read_zxing(scene.picture / 255)
    (code,) = read(scene.picture).codes
    assert (code.text, code.data, code.method) == (scene.text, scene.text.encode(), "GRID")
    assert abs(code.corners - scene.corners).max() < 5


def bent(label):
    y, x = np.mgrid[: len(label), : len(label)].astype(np.float32)
    return cv2.remap(
        label, x, y + 12 * np.sin(np.pi * x / len(label)) - 8, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE
    )


@pytest.mark.parametrize(
    "options",
    [
        {"change": np.negative},
        {"change": np.transpose},
        {"change": bent},
        {"quiet_zone": 1},
        {"text": "v8" * 70},
    ],
    ids=["inverted", "mirrored", "bent", "thin quiet zone", "version 8"],
)
def test_awkward_labels(camera, options):
    scene = camera.scene(kernel=kernels.defocus(11), **options)
    assert [(code.text, code.method) for code in read(scene.picture).codes] == [(scene.text, "GRID")]


def test_clipped_highlights(camera):
    scene = camera.scene(kernel=kernels.motion(15, 20))
    assert texts(np.minimum(scene.picture, 170)) == [scene.text]


def test_a_picture_cropped_to_the_symbol(camera):
    symbol = np.kron(camera.modules("cropped tight, no margin"), np.ones((6, 6)))
    assert texts(
        cv2.filter2D(np.pad(symbol, 24, constant_values=1), -1, kernels.defocus(14))[24:-24, 24:-24]
    ) == ["cropped tight, no margin"]


def test_a_sharp_code_hides_no_blurred_one_and_twins_count_twice(camera):
    blurred, sharp = camera.scene("twin").picture, camera.sharp()
    sharp = np.pad(sharp, ((0, 0), (0, len(blurred) - len(sharp))), constant_values=255)
    codes = read(np.vstack([sharp, blurred, blurred])).codes
    assert [(c.text, c.method) for c in codes] == [("sharp", "zxing-cpp"), ("twin", "GRID"), ("twin", "GRID")]


@pytest.mark.parametrize(
    ("data", "text"),
    [
        ("naïve 日本語 ✓".encode(), "naïve 日本語 ✓"),
        ("こんにちは世界".encode("shift_jis"), "こんにちは世界"),
        (b"a\x00b\r\n\x1b[2J", "a\x00b\r\n\x1b[2J"),
        (bytes(range(240, 256)), None),
    ],
)
def test_payloads_are_exact(camera, data, text):
    (code,) = read(camera.scene(data).picture).codes
    assert (code.data, code.method) == (data, "GRID")
    assert text in (code.text, None)


def test_a_declared_character_set_is_honoured(camera):
    written = zxingcpp.create_barcode("Привет, мир", zxingcpp.BarcodeFormat.QRCode, eci="ISO-8859-5")
    drawn = np.array(written.to_image(scale=6), float)
    (code,) = read(cv2.filter2D(drawn, -1, kernels.defocus(15))).codes
    assert (code.text, code.data, code.method) == ("Привет, мир", "Привет, мир".encode("iso8859_5"), "GRID")


def test_a_sharp_micro_qr_code_is_read():
    written = zxingcpp.create_barcode("12345", zxingcpp.BarcodeFormat.MicroQRCode)
    assert texts(np.array(written.to_image(scale=6))) == ["12345"]


def test_rough_corners_in_any_order_choose_one_code(camera):
    first, second = camera.scene("first"), camera.scene("second", seed=1)
    rough = (second.corners + np.random.default_rng(0).uniform(-8, 8, (4, 2)))[[2, 0, 1, 3]]
    assert texts(np.vstack([second.picture, first.picture]), corners=rough) == ["second"]


@pytest.mark.parametrize("shape", [(1, 1), (3, 500), (200, 200), (30, 70_000)])
def test_blank_and_noisy_pictures_hold_nothing(shape):
    for picture in (np.zeros(shape), np.random.default_rng(0).random(shape)):
        reading = read(picture)
        assert not reading
        assert reading.failure == "no QR code was found"


def test_a_ruined_code_is_found_but_not_read(camera):
    reading = read(camera.ruined())
    assert reading.failure == "a QR code was found but could not be recovered"
    assert np.allclose(reading.unrecovered, [[[16, 16], [116, 16], [116, 116], [16, 116]]], atol=6)


def test_a_spent_budget_still_gives_the_easy_codes(camera):
    assert qrdeblur.read(camera.sharp(), budget=1e-9).codes[0].text == "sharp"
    assert qrdeblur.read(camera.scene().picture, budget=1e-9).failure.endswith("within the time budget")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"budget": 0}, "positive"),
        ({"budget": float("nan")}, "positive"),
        ({"corners": [1, 2, 3]}, "four pairs"),
        ({"corners": [[0, 0], [9, 9], [20, 20], [30, 30]]}, "convex"),
        ({"corners": [[500, 0], [600, 0], [600, 99], [500, 99]]}, "outside"),
    ],
)
def test_bad_arguments_are_named(camera, options, cause):
    with pytest.raises(QRDeblurError, match=cause):
        qrdeblur.read(camera.sharp(), **options)


def test_a_picture_is_freed_without_the_garbage_collector(camera):
    picture = camera.scene().picture
    watcher = weakref.ref(picture)
    gc.disable()
    try:
        assert read(picture)
        del picture
        assert watcher() is None
    finally:
        gc.enable()


def test_the_readmes_example():
    example = Path(__file__).parents[2] / "docs/images/example.jpg"
    assert texts(example) == ["https://example.org/read-despite-the-blur"]


def test_the_package_is_lazy_and_reading_needs_no_zbar():
    script = """
import sys, qrdeblur
assert not {"cv2", "numba", "numpy"} & set(sys.modules)
assert all(hasattr(qrdeblur, name) for name in qrdeblur.__all__)
sys.modules["pyzbar"] = None
import numpy
assert not qrdeblur.read(numpy.zeros((50, 50)))
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_an_easy_code_on_a_blank_page_needs_no_search():
    page = np.pad(np.array(qrcode.make("easy").convert("L")), 300, constant_values=255)
    assert not qrdeblur.read(page, budget=1e-9).timed_out
    page[40:90, 40:90] = 245
    reading = qrdeblur.read(page, budget=1e-9)
    assert reading.timed_out
    assert [code.text for code in reading.codes] == ["easy"]
