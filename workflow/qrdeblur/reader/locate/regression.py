"""Guess a code's version and orientation with no idea of its blur, by regression on the required patterns."""

from functools import cache

import cv2
import numpy as np
from numpy.typing import NDArray

from qrdeblur.grid.model import patches, to_cells
from qrdeblur.reader import quads
from qrdeblur.reader.locate.finders import FINEST_PITCH, Guess
from qrdeblur.reader.pyramid import Pyramid
from qrdeblur.reader.quads import Quad
from qrdeblur.symbol import RequiredPatterns

VERSIONS = range(1, 15)
PITCH, RADIUS, MARGIN = 2, 2, 1


def guesses(pyramid: Pyramid, quad: Quad, inverted: bool) -> list[Guess]:
    """Every orientation of every small version, best first.

    The score is the picture's multiple correlation with shifted copies of the required patterns, near those
    patterns, after removing what a plain dark square would explain, and what chance would.
    """
    found = []
    for version in VERSIONS:
        size = 17 + 4 * version
        if quads.sides(quad).mean() / size < FINEST_PITCH:
            break
        square = pyramid.square(quad, size * PITCH, MARGIN * PITCH) ** 2
        near, plain, patterned = _design(version)
        for turn in range(4):
            cells = _detail(to_cells(np.rot90(square, turn), PITCH))[near]
            total = (cells**2).sum() - ((plain @ cells) ** 2).sum() + 1e-12
            chance = len(patterned) / (len(cells) - len(plain))
            share = (((patterned @ cells) ** 2).sum() / total - chance) / (1 - chance)
            found.append(Guess(np.roll(quad, -turn, axis=0), version, inverted, float(max(share, 0) ** 0.5)))
    return sorted(found, key=lambda guess: -guess.score)


def _detail(cells: NDArray) -> NDArray:
    """Blur leaves most of the energy in the coarse features, which say least, so take those out."""
    cells = np.ascontiguousarray(cells, np.float32)
    return cells - cv2.blur(cells, (3, 3))


@cache
def _design(version: int) -> tuple[NDArray[np.bool_], NDArray, NDArray]:
    """The modules used, and orthonormal rows over them: for a plain square, and for what the patterns add."""
    known = RequiredPatterns(version, MARGIN).modules
    near = np.zeros(known.shape, bool)
    reach = MARGIN + 8
    near[:reach, :reach] = near[:reach, -reach:] = near[-reach:, :reach] = True
    square = np.pad(np.zeros(np.array(known.shape) - 2 * MARGIN), MARGIN, constant_values=1)
    plain, patterned = (_detail(patches(modules, RADIUS))[near] for modules in (square, known))
    basis = np.linalg.qr(np.hstack([plain, patterned]))[0].T
    return near, basis[: plain.shape[1]], basis[plain.shape[1] :]
