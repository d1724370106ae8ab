import numpy as np
import pytest
import qrcode
import segno
from scipy import ndimage

import qrdeblur
from qrdeblur.reader.decode.layout import layouts
from qrdeblur.reader.geometry.quads import UNIT_SQUARE
from qrdeblur.reader.locate.guesses import Guess
from qrdeblur.reader.measure.margins import PITCH, blur_extent, correction_used
from qrdeblur.reader.solution import Solution
from qrdeblur.simulate import kernels

FINE = 10  # pixels a module


def drawn(modules, pitch=4):
    return np.kron(np.pad(modules, 4, constant_values=1) > 0, np.full((pitch, pitch), 255)).astype(np.uint8)


@pytest.mark.parametrize(
    ("kernel", "extent"),
    [
        (kernels.defocus(25), 2.5),
        (kernels.defocus(60), 6),
        (kernels.motion(60, 25), 6),
        (kernels.motion(140, 100), 14),
        (kernels.gaussian(61, 10), 4),
    ],
)
@pytest.mark.parametrize("start", [0.5, 1.5])
def test_the_blurs_extent_under_uneven_light(camera, kernel, extent, start):
    modules = camera.modules("https://example.org/a-payload-of-some-length")
    sharp = 0.1 + 0.7 * drawn(modules, FINE) / 255
    light = ndimage.convolve(sharp, kernel, mode="nearest")[4 * FINE : -4 * FINE, 4 * FINE : -4 * FINE]
    side, step = PITCH * len(modules), FINE // PITCH
    light = light.reshape(side, step, side, step).mean(axis=(1, 3)) * np.linspace(0.5, 1, side)
    assert blur_extent(light, modules, start * extent) == pytest.approx(extent, rel=0.2)


def test_an_easy_code_gives_its_symbols_facts_and_the_correction_used(camera):
    modules = camera.modules("facts", 3, qrcode.ERROR_CORRECT_L, 5)
    (block,) = layouts(3, 1)
    modules[block.rows[:3, 0], block.columns[:3, 0]] *= -1
    (code,) = qrdeblur.read(drawn(modules), max_codes=1)
    assert (code.version, code.level, code.mask, code.blur) == (3, "L", 5, None)
    assert (code.pitch, code.correction) == pytest.approx((4, 2 * 3 / 15), abs=0.05)


def test_a_micro_code_names_its_version():
    (code,) = qrdeblur.read(drawn(1 - 2 * np.array(segno.make("123456", version="M2").matrix, int), 5))
    assert (code.version, code.pitch) == ("M2", pytest.approx(5, abs=0.1))


@pytest.mark.parametrize("mirrored", [False, True])
def test_each_wrong_byte_uses_two_check_bytes(camera, mirrored):
    symbol = camera.modules("https://example.org/blur", 2, qrcode.ERROR_CORRECT_M, 3)
    evidence, (block,) = symbol.astype(float), layouts(2, 0)
    evidence[block.rows[:3, :2], block.columns[:3, :2]] *= -1
    solution = Solution(None, Guess(UNIT_SQUARE, 2, False, 1), evidence.T if mirrored else evidence, symbol)
    assert correction_used(solution) == 2 * 3 / 16


def test_a_restored_code_gives_its_blur(camera):
    (code,) = qrdeblur.read(camera.scene("https://example.org/blur").picture, budget=np.inf)
    assert (code.method, code.version, code.level) == ("GRID", 2, "M")
    assert (code.pitch, code.blur) == pytest.approx((5, 13 / 5), rel=0.2)
