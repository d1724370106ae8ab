"""Every way of guessing where a code is, the cheap and common ones first."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader import quads
from qrdeblur.reader.locate import finders, outlines, regression, triples
from qrdeblur.reader.locate.finders import Guess
from qrdeblur.reader.pyramid import Pyramid
from qrdeblur.reader.quads import Quad

ALL_VERSIONS = range(1, 41)
# Neighbouring versions' finders differ less and less in size, so a few stand for the rest at first.
SMALL_VERSIONS = (1, 2, 3, 4, 6, 8)
SCREENED_VERSIONS = (*SMALL_VERSIONS, 11, 15, 20, 27, 36)
WORTH_POLISHING = 0.45
MOST_SPOTS, MOST_REFILLS = 600, 10
LEAST_REPEATS = 5  # clutter seldom gives one outline at so many scales and thresholds


class Locator:
    """Guesses for one picture, made only at places for which `is_open` still says yes."""

    def __init__(self, pyramid: Pyramid, is_open: Callable[[Quad], bool]) -> None:
        self.pyramid, self.is_open = pyramid, is_open
        self.outlines: list[tuple[Quad, bool]] = []

    def everywhere(self) -> Iterator[list[Guess]]:
        """Small batches of guesses, so that a code read from one is not searched for again."""
        spots, busy = [np.empty((0, 4))], []
        for picture, scale in outlines.scales(self.pyramid):
            for inverted in (False, True):
                patches = outlines.ink_patches(255 - picture if inverted else picture)
                places = filter(self.is_open, ((patch + 0.5) * scale - 0.5 for patch in patches))
                yield [guess for quad in places for guess in self._from_outline(quad, inverted)]
            spots.append(triples.finder_spots(picture, scale))
            busy += [(patch + 0.5) * scale - 0.5 for patch in outlines.busy_patches(picture)]
            yield []
        yield from self._from_spots(np.concatenate(spots))
        for quad in filter(self.is_open, busy):
            yield self.near(quad, SMALL_VERSIONS)

    def near(self, quad: Quad, versions: tuple[int, ...] = SCREENED_VERSIONS) -> list[Guess]:
        """Guesses for an outline that may be a few modules out."""
        found = []
        for inverted in (False, True):
            first = finders.guesses(self.pyramid, quads.clockwise(quad), inverted, versions, rough=True)
            found += self._polish(first[0]) if first else []
        return found

    def pointed_at(self, quad: Quad) -> list[Guess]:
        """Guesses of every kind, for an outline that is known to hold a code."""
        found = self.near(quad)
        for inverted in (False, True):
            found += self._from_outline(quads.clockwise(quad), inverted)
            found += finders.guesses(self.pyramid, quads.clockwise(quad), inverted, ALL_VERSIONS)[:2]
        return found

    def as_a_whole(self) -> list[Guess]:
        """Guesses for a picture cropped to the symbol, where no outline shows."""
        frame = self.pyramid.frame
        width, height = quads.sides(frame)[:2]
        if not (0.75 < width / height < 1.33 and outlines.is_busy(self.pyramid.square(frame, 40, 4), 0.45)):
            return []
        found = [
            g
            for inverted in (False, True)
            for g in finders.guesses(self.pyramid, frame, inverted, ALL_VERSIONS)
        ]
        return sorted((guess for guess in found if guess.score > 0.55), key=lambda guess: -guess.score)[:2]

    def by_regression(self, least_repeats: int = LEAST_REPEATS) -> Iterator[list[Guess]]:
        """For each outline seen again and again, guesses that need no template to match its blur."""
        left = [(quad, inverted) for quad, inverted in self.outlines if self.is_open(quad)]
        while left:
            first, inverted = left[0]
            repeats = [pair for pair in left if pair[1] == inverted and quads.overlap(pair[0], first) > 0.85]
            left = [pair for pair in left[1:] if not any(pair is repeat for repeat in repeats)]
            if len(repeats) >= least_repeats and self.is_open(first):
                same = np.array([_turned_like(quad, first) for quad, _ in repeats])
                found = regression.guesses(self.pyramid, np.median(same, axis=0), inverted)[:4]
                if found and found[0].score > WORTH_POLISHING:
                    for quad in same[:: 1 + len(same) // 4]:
                        found += regression.guesses(self.pyramid, quad, inverted)[:4]
                yield found

    def _from_outline(self, quad: Quad, inverted: bool) -> list[Guess]:
        snapped = outlines.snap(self.pyramid, quad, inverted)
        repeated = any(
            i == inverted and quads.overlap(snapped, seen) > 0.97 for seen, i in self.outlines[-40:]
        )
        self.outlines.append((snapped, inverted))
        if repeated:
            return []
        # With a thin quiet zone on a contrasting ground, what stands out is the label and not the code.
        within_label = quads.project(quads.homography(snapped), quads.UNIT_SQUARE * 0.92 + 0.04)
        found = [
            *finders.guesses(self.pyramid, snapped, inverted, SCREENED_VERSIONS),
            *finders.guesses(self.pyramid, quad, inverted, SMALL_VERSIONS),
            *finders.guesses(self.pyramid, within_label, not inverted, SMALL_VERSIONS),
        ]
        best = max(found, key=lambda guess: guess.score, default=None)
        return self._polish(best) if best else []

    def _from_spots(self, spots: NDArray) -> Iterator[list[Guess]]:
        spots = spots[np.argsort(-np.abs(spots[:, 3]))[:MOST_SPOTS]]
        for refill in range(MOST_REFILLS):
            # Each code read frees its finders' places in the short list for those of another.
            free = [self.is_open(spot[:2] + (quads.UNIT_SQUARE - 0.5) * spot[2]) for spot in spots]
            if refill and all(free):
                return
            spots = spots[free]
            for triple in triples.triples(spots):
                if triple.versions and self.is_open(triple.outline(triple.versions[0])):
                    yield self._from_triple(triple)

    def _from_triple(self, triple: triples.Triple) -> list[Guess]:
        def matched(quad: Quad, version: int) -> list[Guess]:
            return (
                finders.guesses(self.pyramid, quad, triple.inverted, [version])[:1]
                if quads.is_convex(quad)
                else []
            )

        middle = triple.versions[len(triple.versions) // 2]
        if not any(guess.score > WORTH_POLISHING for guess in matched(triple.outline(middle), middle)):
            return []
        rough = [guess for version in triple.versions for guess in matched(triple.outline(version), version)]
        likely = [guess.version for guess in sorted(rough, key=lambda g: -g.score)[:3] if guess.score > 0.6]
        return [guess for v in likely for guess in matched(triples.best_outline(self.pyramid, triple, v), v)]

    def _polish(self, guess: Guess) -> list[Guess]:
        """Match again from the corners that the last match gave, with the neighbouring versions too."""
        if guess.score < WORTH_POLISHING + min(0.01 * guess.version, 0.15):  # tiny finders match more clutter
            return []
        found = [guess]
        for _ in range(3):
            if not quads.is_convex(guess.corners):
                break
            reach = 1 + guess.version // 6
            versions = range(max(guess.version - reach, 1), min(guess.version + reach, 40) + 1)
            again = finders.guesses(self.pyramid, guess.corners, guess.inverted, versions) or found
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


def _turned_like(quad: Quad, model: Quad) -> Quad:
    return np.roll(quad, -int(np.hypot(*(quad - model[0]).T).argmin()), axis=0)
