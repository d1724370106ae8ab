import cv2
import numpy as np
import pytest

from qrdeblur.reader.clip.likeness import Likeness


def light(symbol, blur=2.0, noise=0.03):
    sharp = np.kron(np.pad(symbol, 4, constant_values=1), np.ones((4, 4)))
    grain = np.random.default_rng(0).normal(0, noise, sharp.shape)
    return (0.45 + 0.35 * cv2.GaussianBlur(sharp, (0, 0), blur) + grain).clip(0)


@pytest.mark.parametrize("version", [1, 5, 25])
def test_one_character_shows_and_another_blur_does_not(camera, version):
    first, twin = (camera.modules(text, version, mask=2) for text in ("lot 1", "lot 2"))

    def look(symbol, blur):
        inside = light(symbol, blur)[16:-16, 16:-16].astype(np.float32)
        return cv2.resize(inside, symbol.shape, interpolation=cv2.INTER_AREA)

    likeness = Likeness.of_symbol(first, look(first, 2))
    assert all(likeness.matches(look(first, blur)) for blur in (0.5, 2, 3))
    assert not any(likeness.matches(look(twin, blur)) for blur in (0.5, 2, 3))
    assert not likeness.matches(np.zeros(first.shape, np.float32))
