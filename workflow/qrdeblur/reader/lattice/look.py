"""One look of the network at a place: from a rough mesh to the true one, and to the symbol that lies on it.

A *mesh* is the picture's (x, y) at the middle of each module of a square, as (side, side, 2).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.pyramid import Pyramid, to_rgb
from qrdeblur.reader.geometry.quads import Quad
from qrdeblur.reader.lattice import perception
from qrdeblur.reader.lattice.unwrap import unwrapped
from qrdeblur.symbol import RequiredPatterns, size_of, upsample, version_near

MARGIN = 4  # modules around a symbol, in a mesh that is to be looked through
VERSIONS_OFF = 2  # The outline may be out by so many, once the modules along it have been counted.
MISCOUNT = 0.012  # the likeness that each module off costs, or one finder would pass for a small symbol
INVERSIONS = 7  # steps, each of which takes the error down by the lattice's slope


@dataclass(frozen=True, eq=False)
class Look:
    """What the network made of a place.

    Attributes:
        clarity: How sure it is of the lattice inside the place, from 0 to 1.
        likeness: How well the required patterns of the best `version`, turn and polarity agree with its print.
        evidence: Half the log odds that each module of that symbol is paper, with its finders as the standard's.
        mesh: The symbol's, with MARGIN modules around it.
    """

    clarity: float
    likeness: float
    version: int
    inverted: bool
    evidence: NDArray[np.float32]
    mesh: NDArray[np.float32]

    @property
    def corners(self) -> Quad:
        return _on(self.mesh, quads.UNIT_SQUARE[None] * len(self.evidence) + MARGIN - 0.5)[0].astype(float)

    @property
    def is_sound(self) -> bool:
        return quads.is_convex(self.corners) and quads.area(self.corners) > 1

    @property
    def inside(self) -> NDArray[np.float32]:
        """The mesh without its margin."""
        return self.mesh[MARGIN:-MARGIN, MARGIN:-MARGIN]

    @property
    def shifts(self) -> NDArray[np.float64]:
        """(size, size, 2): how many modules each lies from where the corners put it."""
        size, inverse = len(self.evidence), np.linalg.inv(quads.homography(self.corners))
        return size * quads.project(inverse, self.inside) - quads.lattice(np.arange(size) + 0.5)

    def flattened(self) -> tuple[Quad, float]:
        """The corners of the flat label that is nearest to the mesh, and how many modules the mesh wavers about it."""
        size, seen = len(self.evidence), self.inside[::2, ::2].reshape(-1, 2)
        places = quads.lattice((np.arange(0, size, 2) + 0.5) / size).reshape(-1, 2)
        if (matrix := cv2.findHomography(places, seen)[0]) is None:
            return self.corners, np.inf
        corners = quads.project(matrix, quads.UNIT_SQUARE)
        misses = np.hypot(*(quads.project(matrix, places) - seen).T) * size / quads.sides(self.corners).mean()
        return corners, float(np.quantile(misses, 0.9)) if quads.is_convex(corners) else np.inf

    def smoothed(self, reach: float) -> NDArray[np.float32]:
        """The mesh to look through next. Left as it is, a miscount would be a tear that the network cannot cross."""
        rim = int(3 * reach)
        wider = np.pad(self.mesh, ((rim, rim), (rim, rim), (0, 0)), "reflect", reflect_type="odd")
        return np.asarray(cv2.GaussianBlur(wider, (0, 0), reach), np.float32)[rim:-rim, rim:-rim]


def look(grey: Pyramid, chroma: Pyramid | None, mesh: NDArray, margin: int = MARGIN) -> Look:
    """Look through a mesh that has about `margin` modules around the symbol."""
    mesh = _even(mesh)
    clean, phases = see(grey, chroma, mesh)
    inside = np.s_[:, margin:-margin, margin:-margin]
    shifts = cv2.merge(list(unwrapped(-phases)))  # A module's middle has the phase π.
    # The place's sides, in modules as they have now been counted.
    side, middle = len(mesh) - 2 * margin, len(mesh) // 2
    across, down = shifts[middle, [margin, -margin], 0], shifts[[margin, -margin], middle, 1]
    counted = float(np.clip(side + np.diff(across + down)[0] / 2, side / 2, 2 * side))
    reach = int(max(counted, size_of(1)) / 2) + margin + 2
    cells = _cells_of(
        quads.lattice(np.arange(-reach, reach + 1)) + np.rint(middle + shifts[middle, middle]), shifts
    )
    evidence = cv2.remap(clean, perception.PITCH * cells + perception.PITCH // 2, None, cv2.INTER_LINEAR) / 2
    likeness, version, turns, (left, top) = _best_symbol(np.tanh(evidence), counted)
    size = size_of(version)
    around = np.s_[top : top + size + 2 * MARGIN, left : left + size + 2 * MARGIN]
    padded = np.pad(cells, ((MARGIN,) * 2, (MARGIN,) * 2, (0, 0)), "reflect", reflect_type="odd")
    cells = np.ascontiguousarray(np.rot90(padded[around], -turns))
    return Look(
        float(abs(phases[inside]).mean()),
        abs(likeness),
        version,
        likeness < 0,
        np.sign(likeness) * np.rot90(evidence[top : top + size, left : left + size], -turns),
        _on(mesh, cells),
    )


def see(grey: Pyramid, chroma: Pyramid | None, mesh: NDArray) -> tuple[NDArray, NDArray]:
    """The network's print and phases through a mesh of even side. Beyond the picture it knows nothing."""
    view = grey.through(mesh, perception.PITCH)
    if chroma:
        view = to_rgb(255 * np.dstack([view, chroma.through(mesh, perception.PITCH)]))
    if (seen := grey.contains(mesh)).all() or not seen.any():
        return perception.see(view)
    pixels = upsample(seen, perception.PITCH)
    view[~pixels] = view[pixels].mean(axis=0)
    clean, phases = perception.see(view)
    return clean * pixels, phases * seen


def _even(mesh: NDArray) -> NDArray[np.float32]:
    extra = (0, len(mesh) % 2)
    return np.pad(mesh.astype(np.float32), (extra, extra, (0, 0)), "reflect", reflect_type="odd")


def _cells_of(modules: NDArray, shifts: NDArray) -> NDArray[np.float32]:
    """Where the `modules` lie, if a cell's place plus its shift is its module's."""
    cells = modules = modules.astype(np.float32)
    for _ in range(INVERSIONS):
        cells = modules - cv2.remap(shifts, cells, None, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE)
    return cells


def _on(mesh: NDArray, cells: NDArray) -> NDArray[np.float32]:
    """The mesh between its points, and straight on beyond them."""
    last, cells = len(mesh) - 1, cells.astype(np.float32)
    axes = np.array([(mesh[:, -1] - mesh[:, 0]).mean(axis=0), (mesh[-1] - mesh[0]).mean(axis=0)]) / last
    within = cells.clip(0, last)
    return (
        cv2.remap(mesh, within, None, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE) + (cells - within) @ axes
    )


def _best_symbol(modules: NDArray, counted: float) -> tuple[float, int, int, Sequence[int]]:
    """The agreement, the version, the quarter turns and the corner of the required patterns that fit best."""
    found, near = [], version_near(counted)
    for version in range(max(near - VERSIONS_OFF, 1), min(near + VERSIONS_OFF, 40) + 1):
        for turns, patterns in enumerate(_templates(version) if size_of(version) <= len(modules) else ()):
            least, most, *corners = cv2.minMaxLoc(cv2.matchTemplate(modules, patterns, cv2.TM_CCORR))
            found += [(score, version, turns, at) for score, at in zip((least, most), corners, strict=True)]
    return max(found, key=lambda match: abs(match[0]) - MISCOUNT * abs(size_of(match[1]) - counted))


@cache
def _templates(version: int) -> list[NDArray[np.float32]]:
    """In each turn. They sum to 0, so that a plain patch does not agree, and a perfect print gives 1."""
    known = RequiredPatterns(version, 0).modules
    centred = (known - known[known != 0].mean()) * (known != 0)
    return [
        np.ascontiguousarray(np.rot90(centred / (centred * known).sum(), k), np.float32) for k in range(4)
    ]
