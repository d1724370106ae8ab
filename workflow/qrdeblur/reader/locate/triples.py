"""Find codes by their three finders, for when glare, a frame or nearby print hides the outline."""

from dataclasses import dataclass
from functools import cache
from itertools import combinations

import cv2
import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader import quads
from qrdeblur.reader.load.pixels import Grey
from qrdeblur.reader.pyramid import Pyramid
from qrdeblur.reader.quads import Quad
from qrdeblur.symbol import FINDER, RequiredPatterns

PITCHES = (1.5, 1.8)  # pixels a module; with the pyramid's half octaves they step by quarter octaves
WINDOW = 15
REACH = 4.3  # modules from the centre, so as to take in the light separator
FAINTEST_FINDER = 2.0  # grey levels
WEAKEST_MATCH = 0.42
MOST_SPOTS, MOST_TRIPLES = 48, 20


@dataclass(frozen=True, eq=False)
class Triple:
    """Finder centres in clockwise order from the symbol's upper left, and their mean pixels a module."""

    centres: NDArray
    pitch: float
    inverted: bool

    @property
    def versions(self) -> range:
        """The versions that the finders' size and spacing allow."""
        size = np.hypot(*(self.centres[1:] - self.centres[0]).T).mean() / self.pitch + FINDER
        return range(max(round((0.88 * size - 17) / 4), 1), min(round((1.15 * size - 17) / 4), 40) + 1)

    def outline(self, version: int, slip: NDArray | float = 0.0) -> Quad:
        """The corners, if the place of a fourth finder is `slip` modules from the parallelogram's."""
        first, right, below = self.centres
        span = 17 + 4 * version - FINDER
        fourth = (
            right + below - first + (np.zeros(2) + slip) @ np.array([right - first, below - first]) / span
        )
        outer = quads.UNIT_SQUARE + (2 * quads.UNIT_SQUARE - 1) * FINDER / 2 / span
        return quads.project(quads.homography(np.array([first, right, fourth, below])), outer)


def finder_spots(picture: Grey, scale: float) -> NDArray[np.float64]:
    """Rows of (x, y, pitch, correlation) where the picture looks like a finder; negative if inverted."""
    image = picture.astype(np.float32)
    mean = cv2.blur(image, (WINDOW, WINDOW))
    variance = cv2.blur(image * image, (WINDOW, WINDOW)) - mean * mean
    spread = np.sqrt(np.maximum(variance, FAINTEST_FINDER**2))
    spots = []
    for pitch in PITCHES:
        match = cv2.filter2D(image, -1, _rings(pitch) / (2 * REACH * pitch)) / spread
        strength = np.abs(match)
        peaks = (strength > WEAKEST_MATCH) & (strength == cv2.dilate(strength, np.ones((5, 5), np.uint8)))
        y, x = np.divmod(np.flatnonzero(peaks), picture.shape[1])
        spots.append(
            np.c_[(x + 0.5) * scale - 0.5, (y + 0.5) * scale - 0.5, 0 * x + pitch * scale, match[y, x]]
        )
    return np.concatenate(spots)


def triples(spots: NDArray) -> list[Triple]:
    """The likeliest sets of three alike finders at about a right angle."""
    rated = []
    for inverted in (False, True):
        kept = _distinct(spots[(spots[:, 3] < 0) == inverted])
        if len(kept) < 3:
            continue
        three = kept[np.array(list(combinations(range(len(kept)), 3)))]
        three = three[three[..., 2].max(axis=1) < 1.5 * three[..., 2].min(axis=1)]
        three = np.concatenate([np.roll(three, turn, axis=1) for turn in range(3)])
        legs = three[:, 1:, :2] - three[:, :1, :2]
        lengths, pitch = np.hypot(legs[..., 0], legs[..., 1]), three[..., 2].mean(axis=1)
        skew = np.abs((legs[:, 0] * legs[:, 1]).sum(axis=1)) / lengths.prod(axis=1)
        stretch = np.abs(np.log(lengths[:, 0] / lengths[:, 1]))
        span = lengths.mean(axis=1) / pitch
        rating = np.abs(three[..., 3]).mean(axis=1) - 0.3 * (skew + stretch) - 0.0007 * span
        for i in np.flatnonzero((skew < 0.4) & (stretch < 0.4) & (span > 11.5) & (span < 185)):
            clockwise = legs[i, 0, 0] * legs[i, 1, 1] > legs[i, 0, 1] * legs[i, 1, 0]
            centres = three[i, [0, 1, 2] if clockwise else [0, 2, 1], :2]
            rated.append((rating[i], Triple(centres, float(pitch[i]), inverted)))
    return [triple for _, triple in sorted(rated, key=lambda pair: -pair[0])[:MOST_TRIPLES]]


def best_outline(pyramid: Pyramid, triple: Triple, version: int) -> Quad:
    """Three finders leave the perspective open. Take the one under which the required patterns fit best."""
    known = RequiredPatterns(version, 1).modules.astype(np.float32)
    known -= known.mean()

    def fit(slip: NDArray) -> float:
        square = pyramid.square(triple.outline(version, slip), len(known) - 2, 1)
        return float(np.vdot(known, square)) * (-1 if triple.inverted else 1)

    slip = np.zeros(2)
    for steps in (np.arange(-4, 4.1, 0.8), np.arange(-0.5, 0.6, 0.25)):
        slip = max(slip + quads.lattice(steps).reshape(-1, 2), key=fit)
    return triple.outline(version, slip)


def _distinct(spots: NDArray) -> NDArray:
    """The strongest spots, without those that repeat a stronger one at the next scale."""
    spots = spots[np.argsort(-np.abs(spots[:, 3]))[: 8 * MOST_SPOTS]]
    near = np.hypot(*(spots[:, None, :2] - spots[:, :2]).T) < 2 * spots[:, 2]
    alike = np.abs(np.log(spots[:, None, 2] / spots[:, 2])) < 0.5
    return spots[~np.tril(near & alike, -1).any(axis=1)][:MOST_SPOTS]


@cache
def _rings(pitch: float) -> NDArray[np.float32]:
    """A finder averaged over all rotations, with zero mean and unit norm."""
    fine = 4
    x, y = quads.lattice((np.arange(WINDOW * fine) + 0.5 - WINDOW * fine / 2) / fine / pitch).T
    angles = np.linspace(0, np.pi / 2, 12, endpoint=False)[:, None, None]
    ring = np.maximum(
        abs(x * np.cos(angles) + y * np.sin(angles)), abs(y * np.cos(angles) - x * np.sin(angles))
    )
    inside = ring < REACH
    light = np.where((ring > 3.5) | (abs(ring - 2) < 0.5), 1.0, -1.0)
    template = ((light - light[inside].mean()) * inside).mean(axis=0)
    template = cv2.resize(template, (WINDOW, WINDOW), interpolation=cv2.INTER_AREA)
    return (template / np.linalg.norm(template)).astype(np.float32)
