"""The Gram matrix of the modules' pictures under a convolution, in the layout of GRID's module step.

Two modules' entry depends only on the way from one to the other, and so comes from one table.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from qrdeblur.reader.deblur.canvas import PITCH, Plane
from qrdeblur.reader.geometry.pyramid import resample

REACH = 6  # modules; the fit's slope is exact, so it loses next to nothing by the couplings beyond
FINE = 4  # entries of the table for each pixel


def gram_of(spectrum: NDArray, centres: NDArray, scales: NDArray) -> Plane:
    """`spectrum` is the table's. Each module has its place among the `centres`, and its picture a factor in `scales`.

    The table fades out under Bohman's window, whose own spectrum is positive, so the matrix stays positive too.
    """
    side, half = len(spectrum), FINE * PITCH * REACH
    lags = np.arange(-half, half + 1) / FINE
    down, across = (np.exp(2j * np.pi * np.outer(lags, f(side))) for f in (np.fft.fftfreq, np.fft.rfftfreq))
    across[:, 1:-1] *= 2  # for the half of the spectrum that is left out
    angle = np.pi * abs(lags) / lags[-1]
    window = (1 - angle / np.pi) * np.cos(angle) + np.sin(angle) / np.pi
    table = (down @ spectrum @ across.T).real * np.outer(window, window) / side**2

    def others(values: NDArray) -> NDArray:
        return sliding_window_view(np.pad(values, ((0, REACH), (REACH, REACH))), (REACH + 1, 2 * REACH + 1))

    ways = np.stack([others(part) - part[..., None, None] for part in np.moveaxis(centres, 2, 0)], axis=-1)
    gram = resample(table, half + FINE * ways.reshape(scales.size, -1, 2)).reshape(ways.shape[:-1])
    gram[..., 0, REACH] *= 1.01  # for what interpolation makes of the smallest eigenvalues
    return (gram * others(scales) * scales[..., None, None]).astype(np.float32)


def spectrum_of_doubt(covariance: NDArray, side: int) -> Plane:
    """The power spectrum, on a canvas of this `side`, of modules whose `covariance` is laid out as a Gram matrix."""
    by_lag = covariance.sum(axis=(0, 1))
    by_lag[1:] *= 2  # The rows above are the mirror image, which has the same real part.
    lags = np.zeros((side, side))
    lags[PITCH * np.arange(REACH + 1)[:, None], PITCH * np.arange(-REACH, REACH + 1)] = by_lag
    return np.fft.rfft2(lags).real.clip(0).astype(np.float32)
