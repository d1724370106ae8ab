"""Take out the stripes that a screen's grid or a halftone makes with a camera's sensor."""

import cv2
import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.pyramid import Pyramid
from qrdeblur.reader.geometry.quads import Quad

MOST_WAVES = 4
PROMINENCE = 20.0  # of a wave's power over its neighbours' in the spectrum
LEAST_SHARE = 0.1  # of the variance that the waves must hold together
LEAST_PEAK = 0.003  # of the power, in one frequency
SLOWEST = 2.5  # cycles across the code; slower changes are lighting


def without_waves(pyramid: Pyramid, quad: Quad) -> Pyramid | None:
    """A view of a place with its periodic patterns divided out, or None if it has none worth the name.

    Modules are as good as random, so their spectrum is smooth, and a sharp peak in it is something else. Each
    such wave may drift in strength and phase over the place.
    """
    part = pyramid.around(quad, largest=190)
    image, side = part.levels[0], float(quads.sides(quad).mean()) / part.scale
    if min(image.shape) < max(24, side / 3):
        return None
    logs = np.log(cv2.GaussianBlur(image, (3, 3), 0.6) + np.float32(8))
    window = cv2.createHanningWindow(image.shape[::-1], cv2.CV_32F)
    detail = logs - _smooth(logs, side / 6)
    waves, total = np.zeros_like(logs), (window * detail**2).sum()
    for _ in range(MOST_WAVES):
        if (carrier := _strongest_wave((detail - waves) * window, SLOWEST / side)) is None:
            break
        wave = _followed(detail - waves, carrier, side / 5)
        if (window * wave**2).sum() < LEAST_SHARE / 4 * total:
            break
        waves += wave
    if not (window * waves**2).sum() > LEAST_SHARE * total:
        return None
    return Pyramid(np.exp(logs - waves) - np.float32(8), part.origin, part.scale)


def _strongest_wave(image: NDArray, slowest: float) -> NDArray[np.complexfloating] | None:
    shape = [cv2.getOptimalDFTSize(side) for side in image.shape]
    power = np.fft.fftshift(abs(np.fft.fft2(image, shape)) ** 2) + 1e-9
    down, right = (np.fft.fftshift(np.fft.fftfreq(side)) for side in shape)
    usual = np.exp(cv2.blur(np.log(power), (17, 17)))
    power *= (power > np.maximum(PROMINENCE * usual, LEAST_PEAK * power.sum())) & (
        np.hypot.outer(down, right) > slowest
    )
    if not power.any():
        return None
    row, column = np.unravel_index(power.argmax(), power.shape)
    near = np.s_[max(row - 1, 0) : row + 2, max(column - 1, 0) : column + 2]
    peak = power[near] / power[near].sum()
    frequencies = peak.sum(axis=1) @ down[near[0]], peak.sum(axis=0) @ right[near[1]]
    along = (np.exp(2j * np.pi * f * np.arange(n)) for f, n in zip(frequencies, image.shape, strict=True))
    return np.outer(*along).astype(np.complex64)


def _followed(image: NDArray, straight: NDArray, reach: float) -> NDArray[np.float32]:
    """The part of the image that goes with a wave. Each pass follows curved stripes a little further."""
    wave, explained, carrier = np.zeros_like(image), 0.0, straight
    for _ in range(8):
        mixed = image * carrier.conj()
        followed = carrier * (_smooth(mixed.real, reach) + 1j * _smooth(mixed.imag, reach))
        closer, share = _projected(image, followed.real)
        if share < 1.03 * explained:
            break
        wave, explained, carrier = closer, share, followed / (abs(followed) + 1e-9)
    # A free wave takes some of the code with it, so a regular one is better if it explains nearly as much.
    regular, share = _projected(image, (straight * _regular(carrier * straight.conj(), abs(followed))).real)
    return regular if share > 0.85 * explained else wave


def _projected(image: NDArray, wave: NDArray) -> tuple[NDArray, float]:
    """The multiple of the wave that is nearest to the image, and its energy."""
    overlap = float(np.vdot(wave, image))
    gain = overlap / (float(np.vdot(wave, wave)) + 1e-12)
    return gain * wave, gain * overlap


def _regular(drift: NDArray, strength: NDArray) -> NDArray[np.complex64]:
    """The drift of unit modulus, and with a cubic phase, that is nearest to the given one."""
    coarse = np.s_[4:-4:4, 4:-4:4]
    phase = np.unwrap(np.angle(drift[coarse]), axis=1)
    middle = phase[:, phase.shape[1] // 2]
    phase += (np.unwrap(middle) - middle)[:, None]
    y, x = np.meshgrid(*(np.linspace(-1, 1, side, dtype=np.float32) for side in drift.shape), indexing="ij")
    terms = np.array([x**i * y**j for i in range(4) for j in range(4 - i)])
    weights = strength[coarse].ravel()
    design = terms[:, *coarse].reshape(len(terms), -1) * weights
    cubic = np.linalg.lstsq(design.T, phase.ravel() * weights)[0]
    return np.exp(1j * np.tensordot(cubic.astype(np.float32), terms, 1))


def _smooth(image: NDArray, deviation: float) -> NDArray:
    """A wide Gaussian, taken on a coarse copy."""
    factor = max(int(deviation / 3), 1)
    coarse = cv2.resize(
        np.ascontiguousarray(image), None, fx=1 / factor, fy=1 / factor, interpolation=cv2.INTER_AREA
    )
    return cv2.resize(cv2.GaussianBlur(coarse, (0, 0), deviation / factor), image.shape[::-1])
