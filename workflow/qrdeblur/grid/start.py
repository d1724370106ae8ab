"""The first kernel, before any module is known but the required ones."""

import numpy as np
from numpy.typing import NDArray

from qrdeblur.grid.joint import REAL, needs_room
from qrdeblur.grid.kernel import fit_blur
from qrdeblur.grid.model import Blur, patches
from qrdeblur.reach import LARGEST_RADIUS

FIRST_RADIUS = 2


def bell(radius: int, pitch: int, deviation: float = 0.5) -> NDArray[np.float64]:
    """A Gaussian kernel of unit mass. Its `deviation` is in modules."""
    profile = np.exp(-0.5 * (np.arange(-radius * pitch, radius * pitch + 1) / pitch / deviation) ** 2)
    return np.outer(profile, profile) / profile.sum() ** 2


def clutter(blur: Blur, unknown: NDArray) -> NDArray[np.floating]:
    """The variance that unknown modules, of the given variances, add to each pixel.

    An unknown module moves all of a cell's pixels together, so it counts once for each of them.
    """
    return blur.pitch**2 * patches(unknown, blur.radius) @ (blur.response.T**2).astype(REAL)


def first_blur(cells: NDArray, known: NDArray) -> Blur:
    """A kernel from the `known` modules alone, with the unknown ones' light counted as noise."""
    pitch = round(cells.shape[2] ** 0.5)
    cells = cells - cells[known == 0].mean()
    cells /= max(np.median(cells.mean(axis=2)[known == 1]), 1e-3 * cells.std(), 1e-30)
    noise = np.median(cells.var(axis=2)[known == 1]) + 0.05**2
    for radius in range(FIRST_RADIUS, LARGEST_RADIUS + 1):
        blur = Blur(bell(radius, pitch), 0.0, pitch)
        weights = 1 / (noise + clutter(blur, known == 0).mean(axis=2, keepdims=True))
        blur = fit_blur(cells, weights.astype(REAL), known, blur)
        if not needs_room(blur, 1 / noise, slack=2):  # This first kernel is rough.
            break
    return blur
