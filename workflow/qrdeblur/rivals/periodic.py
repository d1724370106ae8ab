"""Convolution with periodic borders, on square arrays. The borders lie in the quiet zone, so they leave no seam."""

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from qrdeblur.reach import LARGEST_RADIUS


def largest_radius(side: int) -> int:
    """In modules, as `side` is. A kernel that is wider than the image would wrap around onto itself."""
    return min(LARGEST_RADIUS, (side - 3) // 2)


def spectrum(kernel: NDArray, side: int) -> NDArray[np.complexfloating]:
    """Of a kernel of odd width, centred on the origin of a grid of this side."""
    lags = np.arange(len(kernel)) - len(kernel) // 2
    grid = np.zeros((side, side), kernel.dtype)
    grid[np.ix_(lags, lags)] = kernel
    return fft.rfft2(grid)


def inverse(transform: NDArray) -> NDArray[np.floating]:
    return fft.irfft2(transform, (len(transform),) * 2)


def window(grid: NDArray, radius: int) -> NDArray:
    """The entries within `radius` of the origin, with the origin in the middle."""
    lags = np.arange(-radius, radius + 1) % len(grid)
    return grid[np.ix_(lags, lags)]


class KernelGram:
    """XᵀX, where X convolves an image with kernels of this `radius`, and `power` is the image's squared spectrum.

    Only the image's autocorrelation at short lags matters, so the transforms are of the kernel's size.
    """

    def __init__(self, power: NDArray, radius: int) -> None:
        side = fft.next_fast_len(4 * radius + 1, real=True)
        self.eigenvalues = spectrum(window(inverse(power), 2 * radius), side).real

    def __call__(self, kernel: NDArray) -> NDArray[np.floating]:
        product = self.eigenvalues * fft.rfft2(kernel, (len(self.eigenvalues),) * 2)
        return inverse(product)[: len(kernel), : len(kernel)]
