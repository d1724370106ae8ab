"""Tell a large code's version, and place its fourth corner, by its timing, alignment and version patterns.

The finders of neighbouring large versions differ by a few percent in size, which a blur hides.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.pyramid import Pyramid, resample
from qrdeblur.reader.geometry.quads import Quad
from qrdeblur.symbol import FINDER, RequiredPatterns, size_of

SLIPS = (np.arange(-3.5, 3.6, 0.7), np.arange(-0.4, 0.5, 0.2))  # modules, coarse and then fine


def finder_centres(corners: Quad, version: int) -> Quad:
    """Those of the three finders, and where a fourth would be."""
    return quads.project(quads.homography(corners), _inset(FINDER / 2 / size_of(version)))


def matched(pyramid: Pyramid, centres: Quad, version: int, inverted: bool) -> tuple[Quad, float]:
    """The corners at which a version's patterns fit best, and by how many deviations they then beat chance.

    Only the place of the fourth finder moves.
    """
    span = size_of(version) - FINDER
    points, values = _patterns(version)
    level = pyramid.level_for(float(quads.sides(centres).mean()) / span / 2)
    moves = np.zeros((2, 4, 2))
    moves[:, 2] = (centres[[1, 3]] - centres[0]) / span
    base, *moved = (
        pyramid.to_level(quads.project(quads.homography(centres + move), points), level)
        for move in (0, *moves)
    )
    slopes = (np.array(moved) - base).reshape(2, -1)
    slip = np.zeros(2)
    for steps in SLIPS:
        slips = slip + quads.lattice(steps).reshape(-1, 2)
        seen = resample(pyramid.levels[level], (base.ravel() + slips @ slopes).reshape(len(slips), -1, 2))
        scores = seen @ values / (seen.std(axis=1) + 1e-3) * (-1 if inverted else 1)
        slip = slips[scores.argmax()]
    matrix = quads.homography(centres + np.tensordot(slip, moves, 1))
    return quads.project(matrix, _inset(-FINDER / 2 / span)), float(scores.max())


def _inset(share: float) -> Quad:
    return quads.UNIT_SQUARE + (1 - 2 * quads.UNIT_SQUARE) * share


@cache
def _patterns(version: int) -> tuple[NDArray, NDArray]:
    """The required modules outside the finders, in the frame of the finders' centres, and their values.

    The values have no mean and unit norm.
    """
    known = RequiredPatterns(version, 0).modules.copy()
    known[:8, :8] = known[:8, -8:] = known[-8:, :9] = 0
    values = known[known != 0] - known[known != 0].mean()
    return (np.argwhere(known)[:, ::-1] - 3) / (len(known) - FINDER), values / np.linalg.norm(values)
