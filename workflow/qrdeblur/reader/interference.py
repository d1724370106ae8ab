"""Take out the stripes that a screen's grid or a halftone makes with a camera's sensor."""

import cv2
import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader import quads
from qrdeblur.reader.pyramid import Pyramid
from qrdeblur.reader.quads import Quad

MOST_WAVES = 6
PROMINENCE = 20.0  # of a wave's power over its neighbours' in the spectrum
LEAST_SHARE = 0.1  # of the variance that the waves must hold together
SLOWEST = 2.5  # cycles across the code; slower changes are lighting


def without_waves(pyramid: Pyramid, quad: Quad) -> Pyramid | None:
    """A view of a place with its periodic patterns divided out, or None if it has none worth the name.

    Modules are as good as random, so their spectrum is smooth, and a sharp peak in it is something else. Each
    such wave may drift in strength and phase over the place.
    """
    part = pyramid.around(quad, largest=180)
    image, side = part.levels[0], float(quads.sides(quad).mean()) / part.scale
    if min(image.shape) < 24:
        return None
    logs = np.log(cv2.GaussianBlur(image, (3, 3), 0.6) + np.float32(8))
    window = cv2.createHanningWindow(image.shape[::-1], cv2.CV_32F)
    detail = logs - _smooth(logs, side / 6)
    waves, total = np.zeros_like(logs), (window * detail**2).sum()
    for _ in range(MOST_WAVES):
        if (carrier := _strongest_wave((detail - waves) * window, SLOWEST / side)) is None:
            break
        waves += _followed(detail - waves, carrier, side / 5)
    if not (window * waves**2).sum() > LEAST_SHARE * total:
        return None
    return Pyramid(np.exp(logs - waves) - np.float32(8), part.origin, part.scale)


def _strongest_wave(image: NDArray, slowest: float) -> NDArray[np.complexfloating] | None:
    shape = [cv2.getOptimalDFTSize(side) for side in image.shape]
    power = np.fft.fftshift(abs(np.fft.fft2(image, shape)) ** 2) + 1e-9
    down, right = (np.fft.fftshift(np.fft.fftfreq(side)) for side in shape)
    usual = np.exp(cv2.blur(np.log(power), (17, 17)))
    power *= (power > PROMINENCE * usual) & (np.hypot.outer(down, right) > slowest)
    if not power.any():
        return None
    row, column = np.unravel_index(power.argmax(), power.shape)
    near = np.s_[max(row - 1, 0) : row + 2, max(column - 1, 0) : column + 2]
    peak = power[near] / power[near].sum()
    frequencies = peak.sum(axis=1) @ down[near[0]], peak.sum(axis=0) @ right[near[1]]
    along = (np.exp(2j * np.pi * f * np.arange(n)) for f, n in zip(frequencies, image.shape, strict=True))
    return np.outer(*along).astype(np.complex64)


def _followed(image: NDArray, carrier: NDArray, reach: float) -> NDArray[np.float32]:
    """The part of the image that goes with the carrier. Each pass follows curved stripes a little further."""
    wave, explained = np.zeros_like(image), 0.0
    for _ in range(8):
        mixed = image * carrier.conj()
        carrier = carrier * (_smooth(mixed.real, reach) + 1j * _smooth(mixed.imag, reach))
        gain = np.vdot(carrier.real, image) / (np.vdot(carrier.real, carrier.real) + 1e-12)
        if (share := gain * np.vdot(carrier.real, image)) < 1.05 * explained:
            break
        wave, explained = gain * carrier.real, share
        carrier /= abs(carrier) + 1e-9
    return wave


def _smooth(image: NDArray, deviation: float) -> NDArray:
    """Three box filters, which come close to a Gaussian at any width's cost."""
    side = 2 * round(deviation) + 1
    for _ in range(3):
        image = cv2.blur(np.ascontiguousarray(image, np.float32), (side, side))
    return image
