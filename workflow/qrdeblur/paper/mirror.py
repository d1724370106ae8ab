"""Operators on an image that is extended by its mirror images, all diagonal under the DCT-II.

That holds for a kernel that is symmetric in each axis, as every kernel of step (ii) is: it is fitted to
mirrored data, where a streak appears at both slants.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft


def forward(image: NDArray) -> NDArray:
    return fft.dctn(image, axes=(-2, -1), norm="ortho")


def backward(coefficients: NDArray) -> NDArray:
    """The image. Its coefficients are overwritten."""
    return fft.idctn(coefficients, norm="ortho", overwrite_x=True)


@cache
def cosines(side: int, reach: int) -> NDArray[np.float64]:
    """(side, 2·reach + 1): each DCT frequency's wave at each shift from -reach to reach."""
    return np.cos(np.pi / side * np.outer(np.arange(side), np.arange(-reach, reach + 1)))


def transfer(kernel: NDArray, side: int) -> NDArray[np.float64]:
    """The eigenvalues of convolving a square image with a square kernel of odd side."""
    if max(abs(kernel - kernel[::-1]).max(), abs(kernel - kernel[:, ::-1]).max()) > 1e-6 * abs(kernel).max():
        raise ValueError("only a kernel that is symmetric in each axis is diagonal under the DCT")
    waves = cosines(side, len(kernel) // 2)
    return waves @ kernel @ waves.T


@cache
def laplacian(side: int, dtype: type = np.float64) -> NDArray[np.floating]:
    """The eigenvalues of -Δ, by the five-point stencil."""
    along = 2 - 2 * np.cos(np.pi / side * np.arange(side))
    return (along[:, None] + along).astype(dtype)
