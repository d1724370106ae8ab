"""Search one picture: the cheap and likely attempts first, until all are tried or the time is up."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from qrdeblur.reader import quads
from qrdeblur.reader.clock import Clock, OutOfTimeError
from qrdeblur.reader.decode import zxing
from qrdeblur.reader.decode.correction import correct
from qrdeblur.reader.fit.fitting import Fit, Style, compile_once
from qrdeblur.reader.load.pixels import Picture
from qrdeblur.reader.locate import locating, outlines
from qrdeblur.reader.locate.finders import Guess
from qrdeblur.reader.pyramid import Pyramid
from qrdeblur.reader.quads import Quad
from qrdeblur.reader.results import Code
from qrdeblur.symbol import Modules

# Finder scores: what clutter all but never reaches, what it seldom does, and what a code seldom falls below.
UNMISTAKABLE, CONVINCING, POSSIBLE = 0.83, 0.78, 0.6
# Clutter's format words agree with a valid one up to about this; a code's do better within a few rounds.
BY_CHANCE, PATIENCE = 0.55, 5
# Misfits beyond which a fit is given up, for a convincing guess and for a merely possible one.
LOST, DOUBTFUL = 1.0, 0.35
LARGEST_DOUBTFUL_VERSION = 9  # larger fits are too slow to spend on clutter


@dataclass(frozen=True)
class Effort:
    """One pass: the best few guesses at each place that score well enough, fitted in one style."""

    least_score: float
    guesses: int
    rounds: int
    style: Style
    doubtful: int = 5  # the most guesses tried that are not convincing
    any_version: bool = False


GLANCE = Effort(CONVINCING, 2, 2, Style())
FIRST = Effort(POSSIBLE, 3, 6, Style(), doubtful=20)
BLIND = Effort(0.5, 5, 5, Style(radius=3, bend=0, shadows=False, quiet_zone=2), any_version=True)
CROPPED = Effort(0, 2, 8, Style(radius=3, bend=0, shadows=False, quiet_zone=0))
LATER = (
    Effort(POSSIBLE, 2, 8, Style(radius=3, bend=0, shadows=False, quiet_zone=0)),
    Effort(0.7, 2, 12, Style(gamma=1.0, quiet_zone=2)),
    Effort(0.7, 2, 16, Style(radius=4, bend=0.15, shadows=False, quiet_zone=2)),
    Effort(0.7, 2, 20, Style(radius=1, gamma=1.0, bend=0.7, knots=7)),
    Effort(CONVINCING, 6, 16, Style(radius=3, gamma=1.5, bend=1.0, knots=5)),
)


@dataclass
class Findings:
    """What a search found. `fits` has GRID's best fit at each place, and its corrected symbol if any."""

    codes: list[Code] = field(default_factory=list)
    unrecovered: list[Guess] = field(default_factory=list)
    fits: list[tuple[Fit, Modules | None]] = field(default_factory=list)
    timed_out: bool = False


def search(
    picture: Picture,
    budget: float,
    corners: Quad | None = None,
    *,
    max_codes: int | None = None,
    fit_all: bool = False,
) -> Findings:
    """Read what can be read in `budget` seconds: everywhere, or only the code at `corners`.

    It may stop once it has `max_codes` codes.
    With `fit_all`, zxing-cpp only points to codes, and GRID reads even the easy ones.
    """
    return _Search(picture, budget).run(corners, fit_all)


class _Search:
    def __init__(self, picture: Picture, budget: float) -> None:
        self.clock = Clock(budget)
        self.picture = picture.grey
        self.pyramid = Pyramid(picture.grey)
        self.findings = Findings()
        self.guesses: list[Guess] = []
        self.vouched_for: set[Guess] = set()  # by the user or by zxing-cpp, so tried whatever they score
        self.strikes: Counter[Guess] = Counter()  # two end a guess
        self.failures: list[Fit] = []
        self.solved: list[Quad] = []

    def run(self, corners: Quad | None, fit_all: bool) -> Findings:
        ordinary, relatives, failed = zxing.scan(self.picture)
        certain = []
        if corners is not None:
            ordinary, relatives = (
                [code for code in codes if quads.overlap(np.array(code.corners), corners) > 0.3]
                for codes in (ordinary, relatives)
            )
            certain.append(corners)
        if fit_all:
            certain += [np.array(code.corners) for code in ordinary]
            ordinary = relatives = []
        for code in ordinary:
            self._keep(code)
        try:
            if not (ordinary and outlines.is_blank_outside(self.picture, self.solved)):
                self._work(certain, failed if corners is None else None)
        except OutOfTimeError:
            self.findings.timed_out = True
        # A Micro QR code is most often imagined from one finder of an ordinary code.
        taken = self.solved + [guess.corners for guess in self.guesses if guess.score >= CONVINCING]
        for code in relatives:
            if not any(quads.covered(np.array(code.corners), quad) > 0.3 for quad in taken):
                self._keep(code)
        self._list_unrecovered()
        self.findings.codes.sort(key=lambda code: tuple(np.mean(code.corners, axis=0)[::-1]))
        return self.findings

    def _work(self, certain: list[Quad], failed: list[Quad] | None) -> None:
        """Look at the `certain` places and, unless `failed` is None, at zxing-cpp's failures and all else."""
        # Kept off `self`: the cycle would hold every picture of a batch until a full garbage collection.
        locator = locating.Locator(self.pyramid, self._is_open)
        for quad in filter(self._is_open, certain):
            guesses = locator.pointed_at(quad)
            self.vouched_for.update(guesses)
            self._add(guesses)
        if failed is not None:
            self._look_everywhere(locator, failed)
        self._attempt(FIRST, self.guesses)
        for guesses in locator.by_regression(1 if failed is None else locating.LEAST_REPEATS):
            count = len(self.guesses)
            self._attempt(BLIND, guesses)
            self._attempt(FIRST, self.guesses[count:])
            # Regression also explains much clutter, so its scores rank guesses but convince of nothing.
            self.guesses += [replace(guess, score=min(guess.score, 0.75)) for guess in guesses]
        for effort in LATER:
            self._attempt(effort, self.guesses)

    def _look_everywhere(self, locator: locating.Locator, failed: list[Quad]) -> None:
        for quad in filter(self._is_open, failed):
            if quads.is_convex(quad):
                self._add(locator.near(quad))
        for guesses in locator.everywhere():
            self.clock.check()
            self._add(guesses)
        if self._is_open(self.pyramid.frame):
            for guess in locator.as_a_whole():
                if self._is_open(guess.corners):
                    self._fit(guess, CROPPED, trusted=True)

    def _add(self, guesses: list[Guess]) -> None:
        """Glance at guesses that beat all earlier ones at their place: a code read is searched no more."""
        earlier = [guess for guess in self.guesses if guess.score >= CONVINCING] if guesses else []
        self.guesses += guesses
        better = [g for g in guesses if not any(e.score >= g.score and _same_place(g, e) for e in earlier)]
        self._attempt(GLANCE, better)

    def _attempt(self, effort: Effort, guesses: list[Guess]) -> None:
        doubtful = 0
        for guess in self._shortlist(guesses, effort.least_score, effort.guesses):
            trusted = guess.score >= CONVINCING or guess in self.vouched_for
            affordable = guess.version <= LARGEST_DOUBTFUL_VERSION or effort.any_version
            if (trusted or (affordable and doubtful < effort.doubtful)) and self._is_open(guess.corners):
                doubtful += not trusted
                self._fit(guess, effort, trusted)

    def _fit(self, guess: Guess, effort: Effort, trusted: bool) -> None:
        if self.strikes[guess] >= 2:
            return
        limit = LOST if trusted else float(np.interp(guess.score, (0.7, CONVINCING), (DOUBTFUL, LOST)))
        beyond_doubt = guess.score >= UNMISTAKABLE or guess in self.vouched_for
        with self.clock.paused():
            compile_once()
        fit = Fit(self.pyramid, guess, effort.style, limit)
        for _ in range(effort.rounds):
            self.clock.check()
            lost = not fit.misfit < (LOST if fit.format_agreement > CONVINCING else limit)
            if lost or (fit.rounds >= PATIENCE and fit.format_agreement < BY_CHANCE and not beyond_doubt):
                if not beyond_doubt:
                    self.strikes[guess] += 1 if fit.rounds else 2
                break
            fit.step()
            symbol = correct(fit.evidence, guess.version)
            if symbol is not None and (code := zxing.parse(symbol, fit.warp.corners)):
                if not self._is_read(fit.warp.corners):
                    self._keep(code)
                    self.findings.fits.append((fit, symbol))
                return
        if trusted or fit.format_agreement > CONVINCING:
            self.failures.append(fit)
        if fit.format_agreement > CONVINCING:
            # Later efforts start where this one ended, ahead of its rivals.
            self.guesses.append(replace(guess, corners=fit.warp.corners, score=fit.format_agreement))

    def _shortlist(self, guesses: Iterable[Guess], least_score: float, count: int) -> list[Guess]:
        """Up to `count` unlike guesses at each unread place: every place's best, then every second best."""
        places: list[list[Guess]] = []
        for guess in sorted(guesses, key=lambda guess: -guess.score):
            if (guess.score < least_score and guess not in self.vouched_for) or self._is_read(guess.corners):
                continue
            place = next((place for place in places if _same_place(guess, place[0])), None)
            if place is None:
                places.append([guess])
            elif len(place) < count and not any(locating.alike(guess, other) for other in place):
                place.append(guess)
        return [place[rank] for rank in range(count) for place in places if rank < len(place)]

    def _list_unrecovered(self) -> None:
        likely = (guess for guess in self.guesses if guess.score >= CONVINCING and not self.strikes[guess])
        self.findings.unrecovered = self._shortlist(likely, CONVINCING, 1)
        for guess in self._shortlist([*self.findings.unrecovered, *self.vouched_for], -1, 1):
            if there := [fit for fit in self.failures if _same_place(fit.guess, guess)]:
                self.findings.fits.append((max(there, key=lambda fit: fit.format_agreement), None))

    def _keep(self, code: Code) -> None:
        self.findings.codes.append(code)
        self.solved.append(np.array(code.corners))

    def _is_read(self, quad: Quad) -> bool:
        return any(quads.covered(quad, solved) > 0.5 for solved in self.solved)

    def _is_open(self, quad: Quad) -> bool:
        """Whether a place is still worth work. Every loop asks, so the clock is checked here."""
        self.clock.check()
        return not self._is_read(quad)


def _same_place(guess: Guess, other: Guess) -> bool:
    return quads.overlap(guess.corners, other.corners) > 0.4
