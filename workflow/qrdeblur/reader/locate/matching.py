"""Guesses made from the picture's own pixels, for codes too dense or too odd for the examiner's small view."""

import numpy as np

from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.pyramid import Pyramid
from qrdeblur.reader.locate import finders, patterns
from qrdeblur.reader.locate.detector import Detection
from qrdeblur.reader.locate.guesses import Guess

# Neighbouring versions' finders differ less and less in size, so a few stand for the rest at first.
SCREENED_VERSIONS = np.array([1, 2, 3, 4, 6, 8, 11, 15, 20, 27, 36])
FIRST_LARGE_VERSION = 5
# The finders' score that clutter often reaches, and the one that it all but never does.
USUAL, UNMISTAKABLE = 0.55, 0.83


def matched_guesses(pyramid: Pyramid, detection: Detection) -> list[Guess]:
    likely = detection.versions > 0.003
    versions = sorted(
        {int(SCREENED_VERSIONS[abs(SCREENED_VERSIONS - v - 1).argmin()]) for v in np.flatnonzero(likely)}
    )
    polarities = [inverted for inverted in (False, True) if abs(detection.inverted - inverted) < 0.95]
    rough = [
        match
        for inverted in polarities
        for match in finders.matches(pyramid, detection.quad, inverted, versions, rough=True)
    ]
    best = max(rough, key=lambda match: match.score, default=None)
    if best is None or best.score < USUAL - 0.1 + min(
        0.008 * best.version, 0.15
    ):  # Tiny finders match more clutter.
        return []
    found = _polished(pyramid, best)
    best = found[0]
    chance = float(np.interp(best.score, (USUAL, UNMISTAKABLE), (0, 1))) ** 2 * (0.3 + 0.6 * detection.chance)
    if best.version < FIRST_LARGE_VERSION or best.score < USUAL:
        scores = np.array([30 * match.score for match in found])
        options = [(match.corners, match.version) for match in found]
    else:
        centres, versions = patterns.finder_centres(best.corners, best.version), list(_near(best.version, 4))
        outlines, deviations = zip(
            *(patterns.matched(pyramid, centres, v, best.inverted) for v in versions), strict=True
        )
        scores = (
            1.5 * np.array(deviations)
            - 0.5 * ((np.array(versions) - best.version) / (0.7 + best.version / 10)) ** 2
        )
        options = list(zip(outlines, versions, strict=True))
        chance = max(chance, 0.9 * (max(deviations) > 7))
    odds = np.exp(scores - scores.max())
    return [
        detection.guess(corners, version, best.inverted, chance * share)
        for (corners, version), share in zip(options, odds / odds.sum(), strict=True)
        if quads.is_convex(corners)
    ]


def _polished(pyramid: Pyramid, best: finders.Match) -> list[finders.Match]:
    """Match again from the corners that the last match gave, with the neighbouring versions too."""
    found = [best]
    for _ in range(3):
        if not quads.is_convex(best.corners):
            break
        found = finders.matches(pyramid, best.corners, best.inverted, _near(best.version, 6)) or found
        improved, best = found[0].score > best.score + 0.01, found[0]
        if not improved:
            break
    return found


def _near(version: int, divisor: int) -> range:
    reach = 1 + version // divisor
    return range(max(version - reach, 1), min(version + reach, 40) + 1)
