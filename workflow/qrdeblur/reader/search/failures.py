"""When the search has ended: which of the places that gave nothing hold a code, and why it was not read."""

from collections.abc import Callable
from dataclasses import replace

from qrdeblur.reader.fit.fitting import known_modules
from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.pyramid import Pyramid
from qrdeblur.reader.geometry.quads import Quad
from qrdeblur.reader.measure.causes import Place
from qrdeblur.reader.search.candidate import Candidate
from qrdeblur.reader.solution import Solution

APART = 0.3  # intersection over union
CONVINCING = 0.75  # the agreement of a fit's format words
PLAIN_PATTERNS = 0.55  # a look's likeness to the required patterns
SURE, CREDIBLE = 0.95, 0.05  # the examiner's chance: by itself, and where the user has pointed


def diagnosed(grey: Pyramid, candidates: list[Candidate], is_open: Callable[[Quad], bool]) -> list[Solution]:
    found: list[Solution] = []
    for candidate in sorted(candidates, key=lambda each: -each.belief - each.likeness):
        if not (candidate.is_likely and is_open(candidate.quad)):
            continue
        place = _place(grey, candidate)
        if all(quads.overlap(place.quad, s.corners) < APART for s in found) and _holds_a_code(
            candidate, place
        ):
            found.append(replace(_best_solution(candidate), diagnosis=place.diagnosis()))
    return found


def _best_solution(candidate: Candidate) -> Solution:
    """Where no fit was worth its work, only the required patterns are known."""
    if candidate.best:
        return Solution.of_fit(candidate.best[1])
    guess = max(candidate.detection.guesses(0, insist=True), key=lambda each: each.chance)
    return Solution(candidate.view, guess, known_modules(guess.version, 0).astype(float))


def _place(grey: Pyramid, candidate: Candidate) -> Place:
    """A fit that has failed may have wandered off, so the outline is a clear look's, the user's or the examiner's."""
    detection, seen = candidate.detection, max(candidate.looks, key=lambda each: each.likeness, default=None)
    if seen and seen.likeness > PLAIN_PATTERNS:
        quad, size = seen.corners, len(seen.evidence)
    else:
        quad, size = detection.quad if candidate.given is None else candidate.given, detection.size
    return Place(grey, quad, size, detection.blur * size)


def _holds_a_code(candidate: Candidate, place: Place) -> bool:
    if candidate.pointed:
        return candidate.belief > CREDIBLE or candidate.likeness > PLAIN_PATTERNS or place.is_dim_square
    is_confirmed = (candidate.best and candidate.best[0] > CONVINCING) or candidate.likeness > PLAIN_PATTERNS
    return candidate.belief > SURE or bool(is_confirmed)
