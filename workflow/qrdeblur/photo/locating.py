"""Turn a picture's outlines into guesses at codes."""

from collections.abc import Callable, Iterator

import numpy as np

from qrdeblur.photo import finders, outlines, quads, triples
from qrdeblur.photo.finders import Guess
from qrdeblur.photo.pyramid import Pyramid
from qrdeblur.photo.quads import Quad

ALL_VERSIONS = range(1, 41)
# Neighbouring versions' finders differ less and less in size, so a few stand for the rest at first.
SCREENED_VERSIONS = (1, 2, 3, 4, 5, 7, 9, 12, 16, 21, 28, 36)
WORTH_POLISHING = 0.45
MOST_SPOTS, MOST_REFILLS = 600, 10


def guesses_in_batches(pyramid: Pyramid, is_open: Callable[[Quad], bool]) -> Iterator[list[Guess]]:
    """Guesses from outlines, coarse scales first, and then from finders; only where `is_open` allows."""
    spots = [np.empty((0, 4))]
    for picture, scale in outlines.scales(pyramid):
        for inverted in (False, True):
            patches = outlines.ink_patches(255 - picture if inverted else picture)
            places = [(patch + 0.5) * scale - 0.5 for patch in patches]
            yield [g for quad in places if is_open(quad) for g in _from_outline(pyramid, quad, inverted)]
        spots.append(triples.finder_spots(picture, scale))
    remaining = np.concatenate(spots)
    remaining = remaining[np.argsort(-np.abs(remaining[:, 3]))[:MOST_SPOTS]]
    for refill in range(MOST_REFILLS):
        # Each code read frees its finders' places in the short list for those of another.
        free = [is_open(spot[:2] + (quads.UNIT_SQUARE - 0.5) * spot[2]) for spot in remaining]
        if refill and all(free):
            break
        remaining = remaining[free]
        for triple in triples.triples(remaining):
            if triple.versions and is_open(triple.outline(triple.versions[0])):
                yield _from_triple(pyramid, triple)


def guesses_at(pyramid: Pyramid, quad: Quad) -> list[Guess]:
    """Guesses for an outline that came from elsewhere, and may be a few modules out."""
    found = []
    quad = quads.clockwise(quad)
    for inverted in (False, True):
        for outline in (quad, outlines.snap(pyramid, quad, inverted)):
            if first := finders.guesses(pyramid, outline, inverted, ALL_VERSIONS):
                found += first[:2] + polish(pyramid, first[0])
    return found


def _from_outline(pyramid: Pyramid, quad: Quad, inverted: bool) -> list[Guess]:
    snapped = outlines.snap(pyramid, quad, inverted)
    # With a thin quiet zone on a contrasting ground, what stands out is the label and not the code.
    within_label = quads.project(quads.homography(snapped), quads.UNIT_SQUARE * 0.92 + 0.04)
    trials = ((snapped, inverted), (quad, inverted), (within_label, not inverted))
    found = [guess for trial in trials for guess in finders.guesses(pyramid, *trial, SCREENED_VERSIONS)[:1]]
    best = max(found, key=lambda guess: guess.score, default=None)
    return polish(pyramid, best) if best and best.score > WORTH_POLISHING else []


def _from_triple(pyramid: Pyramid, triple: triples.Triple) -> list[Guess]:
    def matched(quad: Quad, version: int) -> list[Guess]:
        return finders.guesses(pyramid, quad, triple.inverted, [version])[:1] if quads.is_convex(quad) else []

    rough = [guess for version in triple.versions for guess in matched(triple.outline(version), version)]
    likely = [guess.version for guess in sorted(rough, key=lambda g: -g.score)[:3] if guess.score > 0.6]
    return [guess for v in likely for guess in matched(triples.best_outline(pyramid, triple, v), v)]


def polish(pyramid: Pyramid, guess: Guess) -> list[Guess]:
    """Match again from the corners that the last match gave, with the neighbouring versions too."""
    found = [guess]
    for _ in range(3):
        reach = 1 + guess.version // 6
        near = range(max(guess.version - reach, 1), min(guess.version + reach, 40) + 1)
        again = finders.guesses(pyramid, guess.corners, guess.inverted, near) or found
        improved = again[0].score > guess.score + 0.01
        guess, found = again[0], again[: 3 + reach]
        if not improved:
            break
    return [guess for guess in found if quads.is_convex(guess.corners)]


def alike(first: Guess, second: Guess) -> bool:
    """Whether two guesses would lead a fit to the same place."""
    if (first.version, first.inverted) != (second.version, second.inverted):
        return False
    module = quads.sides(first.corners).mean() / (17 + 4 * first.version)
    return bool(np.abs(first.corners - second.corners).max() < module)
