"""When the search has ended: which of the places that gave nothing hold a code, and why it was not read."""

from collections.abc import Callable
from dataclasses import replace

from qrdeblur.reader.fit.fitting import known_modules
from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.pyramid import Pyramid
from qrdeblur.reader.geometry.quads import Quad
from qrdeblur.reader.measure.causes import MOST_BLUR, Place
from qrdeblur.reader.search.candidate import Candidate
from qrdeblur.reader.solution import Solution

APART = 0.3  # intersection over union
CONVINCING = 0.75  # the agreement of a fit's format words
FAINT_PATTERNS, PLAIN_PATTERNS = 0.25, 0.55  # a look's likeness to the required patterns
CREDIBLE, SURE = 0.05, 0.95  # the examiner's chance
# A place's prominence: that of any square, of one that stands alone on its paper, and of a plain panel.
SQUARE, LONE_SQUARE, PANEL = 0.15, 2.2, 6.0


def diagnosed(
    grey: Pyramid, candidates: list[Candidate], is_open: Callable[[Quad], bool], *, gave_none: bool
) -> list[Solution]:
    """Doubtful places are worth telling of only in a picture that gave no code."""
    found: list[Solution] = []
    for candidate in sorted(candidates, key=lambda each: -each.belief - each.likeness):
        if not (candidate.is_likely or (gave_none and candidate.belief > CREDIBLE)):
            continue
        place = _place(grey, candidate)
        is_new = is_open(place.quad) and all(quads.overlap(place.quad, s.corners) < APART for s in found)
        if is_new and (_holds_a_code(candidate, place) or (gave_none and _is_lone_code(candidate, place))):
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
    has_patterns = candidate.likeness > PLAIN_PATTERNS
    if candidate.pointed:
        return candidate.belief > CREDIBLE or has_patterns or (place.is_dim and place.prominence > SQUARE)
    has_words = candidate.best is not None and candidate.best[0] > CONVINCING
    if candidate.is_likely and (has_patterns or has_words):
        return True
    return candidate.belief > SURE and (candidate.likeness > FAINT_PATTERNS or _is_smeared(candidate, place))


def _is_lone_code(candidate: Candidate, place: Place) -> bool:
    is_tiny_code = place.is_dim and candidate.likeness > FAINT_PATTERNS
    is_smeared_code = candidate.is_likely and _is_smeared(candidate, place)
    return LONE_SQUARE < place.prominence < PANEL and (is_tiny_code or is_smeared_code)


def _is_smeared(candidate: Candidate, place: Place) -> bool:
    """So that it could not show its patterns. Another view than the grey one has lost detail of its own."""
    return candidate.view is place.grey and place.blur > MOST_BLUR and not candidate.is_grainy
