import cv2
import numpy as np
import pytest
import qrcode

from qrdeblur.reader import quads
from qrdeblur.reader.clip import twins
from qrdeblur.reader.decode import zxing
from qrdeblur.reader.decode.correction import correct
from qrdeblur.reader.fit.fitting import Fit
from qrdeblur.reader.locate.guesses import Guess
from qrdeblur.reader.pyramid import Pyramid

# Version 3 at level Q has two blocks. These payloads differ in a character of each.
FIRST, SECOND, NEITHER = (f"{a} is the lot, and the item is {b}" for a, b in ("aa", "bb", "ab"))


def modules(camera, text):
    return camera.modules(text, 3, qrcode.ERROR_CORRECT_Q, mask=2)


def light(symbol, blur=2.0, noise=0.03):
    sharp = np.kron(np.pad(symbol, 4, constant_values=1), np.ones((4, 4)))
    grain = np.random.default_rng(0).normal(0, noise, sharp.shape)
    return (0.45 + 0.35 * cv2.GaussianBlur(sharp, (0, 0), blur) + grain).clip(0)


def fitted(symbol):
    fit = Fit(Pyramid(255 * light(symbol) ** (1 / 2.2)), Guess(quads.UNIT_SQUARE * 116 + 15.5, 3, False, 1.0))
    fit.align()
    for _ in range(3):
        fit.step()
    return fit


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("share", [0.3, 0.5, 0.7])
def test_blocks_of_two_labels_are_never_joined(camera, share, mirrored):
    first, second, neither = (modules(camera, text) for text in (FIRST, SECOND, NEITHER))
    mixed = share * first + (1 - share) * second
    assert zxing.parse(neither, quads.UNIT_SQUARE).text == NEITHER
    assert not twins.is_one_label(fitted(mixed.T if mirrored else mixed), neither)


@pytest.mark.parametrize("mirrored", [False, True])
def test_one_label_passes_despite_a_few_frames_of_another(camera, mirrored):
    first, second = modules(camera, FIRST), modules(camera, SECOND)
    mixed = 0.9 * first + 0.1 * second
    fit = fitted(mixed.T if mirrored else mixed)
    assert (correct(fit.evidence, 3) == first).all()
    assert twins.is_one_label(fit, first)


@pytest.mark.parametrize("version", [1, 5, 25])
def test_one_character_shows_and_another_blur_does_not(camera, version):
    first, twin = (camera.modules(text, version, mask=2) for text in ("lot 1", "lot 2"))

    def look(symbol, blur):
        inside = light(symbol, blur)[16:-16, 16:-16].astype(np.float32)
        return cv2.resize(inside, symbol.shape, interpolation=cv2.INTER_AREA)

    likeness = twins.Likeness.of_symbol(first, look(first, 2))
    assert all(likeness.matches(look(first, blur)) for blur in (0.5, 2, 3))
    assert not any(likeness.matches(look(twin, blur)) for blur in (0.5, 2, 3))
    assert not likeness.matches(np.zeros(first.shape, np.float32))
