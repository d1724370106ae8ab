"""Search one picture: the cheap and likely attempts first, until all are tried or the time is up."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from qrdeblur.photo import locating, quads, zxing
from qrdeblur.photo.clock import Clock, OutOfTimeError
from qrdeblur.photo.correction import correct
from qrdeblur.photo.finders import Guess
from qrdeblur.photo.fitting import Fit, Style, compile_once
from qrdeblur.photo.pixels import Grey
from qrdeblur.photo.pyramid import Pyramid
from qrdeblur.photo.quads import Quad
from qrdeblur.photo.results import Code
from qrdeblur.symbol import Modules

# Finder scores: what clutter seldom reaches, and what a code seldom falls below.
CONVINCING, POSSIBLE = 0.78, 0.62
# Misfits beyond which a fit is given up, for a convincing guess and for a merely possible one.
LOST, DOUBTFUL = 1.0**2, 0.4**2
LARGEST_DOUBTFUL_VERSION = 9  # larger fits are too slow to spend on clutter


@dataclass(frozen=True)
class Effort:
    """One pass: the best few guesses at each place that score well enough, fitted in one style."""

    least_score: float
    guesses: int
    rounds: int
    style: Style


GLANCE = Effort(CONVINCING, 2, 2, Style())
EFFORTS = (
    Effort(POSSIBLE, 3, 5, Style()),
    Effort(POSSIBLE, 3, 10, Style(radius=2, gamma=1.0, bend=0.5, shadows=True)),
    Effort(0.7, 2, 16, Style(radius=4, bend=0.15)),
    Effort(0.7, 3, 20, Style(radius=1, gamma=1.0, bend=0.7, knots=7, shadows=True)),
    Effort(0.7, 8, 10, Style(bend=0.3, shadows=True)),
)


@dataclass
class Findings:
    """What a search found. `fits` has GRID's best fit at each place, with its corrected symbol if it was read."""

    codes: list[Code] = field(default_factory=list)
    unrecovered: list[Guess] = field(default_factory=list)
    fits: list[tuple[Fit, Modules | None]] = field(default_factory=list)
    timed_out: bool = False


def search(picture: Grey, budget: float, corners: Quad | None = None, *, fit_all: bool = False) -> Findings:
    """Read what can be read in `budget` seconds: everywhere, or only the code at `corners`.

    With `fit_all`, zxing-cpp only points to codes, and GRID reads even the easy ones.
    """
    return _Search(picture, budget).run(corners, fit_all)


class _Search:
    def __init__(self, picture: Grey, budget: float) -> None:
        self.clock = Clock(budget)
        self.picture = picture
        self.pyramid = Pyramid(picture)
        self.findings = Findings()
        self.guesses: list[Guess] = []
        self.vouched_for: set[Guess] = set()  # by the user or by zxing-cpp, so tried whatever they score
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
            for quad in filter(self._is_open, certain):
                self._vouch_for(locating.guesses_at(self.pyramid, quad))
            if corners is None:
                self._look_everywhere(failed)
            for effort in EFFORTS:
                self._attempt(effort, self.guesses)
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

    def _look_everywhere(self, failed: list[Quad]) -> None:
        for quad in filter(self._is_open, failed):
            if quads.is_convex(quad):
                self._add(locating.guesses_at(self.pyramid, quad))
        for guesses in locating.guesses_in_batches(self.pyramid, self._is_open):
            self.clock.check()
            self._add(guesses)

    def _vouch_for(self, guesses: list[Guess]) -> None:
        self.vouched_for.update(guesses)
        self._add(guesses)

    def _add(self, guesses: list[Guess]) -> None:
        """Glance at guesses that beat all earlier ones at their place: a code read needs no more searching."""
        earlier = [guess for guess in self.guesses if guess.score >= CONVINCING] if guesses else []
        self.guesses += guesses
        better = [g for g in guesses if not any(e.score >= g.score and _same_place(g, e) for e in earlier)]
        self._attempt(GLANCE, better)

    def _attempt(self, effort: Effort, guesses: list[Guess]) -> None:
        for guess in self._shortlist(guesses, effort.least_score, effort.guesses):
            if self._is_open(guess.corners):
                self._fit(guess, effort)

    def _fit(self, guess: Guess, effort: Effort) -> None:
        trusted = guess.score >= CONVINCING or guess in self.vouched_for
        if not trusted and guess.version > LARGEST_DOUBTFUL_VERSION:
            return
        with self.clock.paused():
            compile_once()
        fit = Fit(self.pyramid, guess, effort.style)
        for _ in range(effort.rounds):
            self.clock.check()
            if not fit.misfit < (LOST if trusted else DOUBTFUL):
                return
            fit.step()
            symbol = correct(fit.evidence, guess.version)
            if symbol is not None and (code := zxing.parse(symbol, fit.warp.corners)):
                if not self._is_read(fit.warp.corners):
                    self._keep(code)
                    self.findings.fits.append((fit, symbol))
                return
        if trusted or fit.looks_like_a_code:
            self.failures.append(fit)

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
        likely = {fit.guess for fit in self.failures if fit.looks_like_a_code}
        likely.update(guess for guess in self.guesses if guess.score >= CONVINCING)
        self.findings.unrecovered = self._shortlist((g for g in self.guesses if g in likely), -1, 1)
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
