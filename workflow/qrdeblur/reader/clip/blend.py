"""Add aligned frames so that each counts most for the detail that its own blur has spared.

A streak wipes out detail along itself and keeps it across, and one frame is often sharper than the next. The
best weight for a frame at a spatial frequency is its kernel's response there, and the frame's own spectrum
shows that without any fit. This is Fourier burst accumulation (Delbracio and Sapiro 2015), with weights that
allow for noise.
"""

from functools import lru_cache

import cv2
import numpy as np
from numpy.typing import NDArray

SMOOTHING = 3.0  # frequencies over which power is averaged, to tell a kernel's response from a code's
FLOOR = 0.1  # of the noise's power; where no frame shows more than that, all count alike


class Blend:
    """The weighted mean of square images of one size."""

    def __init__(self) -> None:
        self._sum: NDArray = np.zeros((), np.complex64)
        self._weight: NDArray = np.zeros((), np.float32)

    def add(self, light: NDArray, frames: int = 1) -> None:
        """`light` may be the mean of several `frames`."""
        power = np.abs(_spectrum((light - light.mean()) * _window(len(light)))) ** 2
        power = np.fft.ifftshift(cv2.GaussianBlur(np.fft.fftshift(power), (0, 0), SMOOTHING))
        noise = float(np.median(power[::4, ::4]))  # A code fills less than half of the spectrum.
        weight = frames * np.sqrt(np.maximum(power - noise, 0) + np.float32(FLOOR * noise + 1e-12))
        self._sum, self._weight = self._sum + weight * _spectrum(light), self._weight + weight

    def light(self) -> NDArray[np.float32]:
        return np.fft.ifft2(self._sum / self._weight).real.astype(np.float32)


def _spectrum(image: NDArray) -> NDArray[np.complex64]:
    return cv2.dft(image, flags=cv2.DFT_COMPLEX_OUTPUT).view(np.complex64)[..., 0]


@lru_cache(maxsize=4)
def _window(side: int) -> NDArray[np.float32]:
    """Flat over the place, so that its surroundings hardly count."""
    edge = np.minimum(np.arange(side), np.arange(side)[::-1]) / side
    taper = np.sin(np.pi / 2 * (edge / 0.3).clip(0, 1)) ** 2
    return np.outer(taper, taper).astype(np.float32)
