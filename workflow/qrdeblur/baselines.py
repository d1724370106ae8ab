"""What a determined user would try. Each method runs through a few strengths and stops at one that decodes."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy import fft
from numpy.typing import NDArray

from qrdeblur.decoders import read_zxing
from qrdeblur.paper.smoothing import gaussian
from qrdeblur.paper.threshold import threshold
from qrdeblur.symbol import Image, RequiredPatterns

WIENER_BALANCES = (0.3, 0.03, 3.0, 0.1, 1.0, 0.01, 10.0, 0.003, 0.001)


def smooth(image: Image, patterns: RequiredPatterns, *, widths: Sequence[float]) -> Image:
    """Gaussian smoothing, at standard deviations of `widths` pixels."""
    return _first_readable(gaussian(image, width) for width in widths)


def wiener_with_oracle(image: Image, patterns: RequiredPatterns, kernel: NDArray) -> Image:
    """An oracle: Wiener deconvolution with the true kernel and a gradient prior, then the paper's step (iv)."""
    return _first_readable(threshold(sharp, patterns) for sharp in wiener(image, kernel, WIENER_BALANCES))


def wiener(image: Image, kernel: NDArray, balances: Iterable[float]) -> Iterable[Image]:
    """For each balance, the minimiser of ‖kernel ∗ u − image‖² + balance · ‖∇u‖², with periodic borders.

    The borders lie in the quiet zone, so they meet without a seam.
    """
    centred = np.zeros(image.shape)
    rows, columns = (np.arange(side) - side // 2 for side in kernel.shape)
    np.add.at(centred, np.ix_(rows % image.shape[0], columns % image.shape[1]), kernel)
    blur, spectrum = fft.rfft2(centred), fft.rfft2(image)
    down, across = fft.fftfreq(image.shape[0])[:, None], fft.rfftfreq(image.shape[1])
    laplacian = 4 - 2 * np.cos(2 * np.pi * down) - 2 * np.cos(2 * np.pi * across)
    matched, power = blur.conj() * spectrum, abs(blur) ** 2
    for balance in balances:
        yield fft.irfft2(matched * (1 / (power + balance * laplacian)), image.shape)


def _first_readable(attempts: Iterable[Image]) -> Image:
    for attempt in attempts:
        if read_zxing(attempt):
            break
    return attempt
