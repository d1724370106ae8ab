"""The fifth stage, for a blur that hides the outline: estimate it, deconvolve, outline, fit, and estimate again."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from qrdeblur.reader.deblur import echoes
from qrdeblur.reader.deblur.blur import Blur
from qrdeblur.reader.deblur.canvas import Canvas, pixels_for
from qrdeblur.reader.deblur.fit import LongFit
from qrdeblur.reader.deblur.outline import Outline, examiners_guesses
from qrdeblur.reader.deblur.path import Path
from qrdeblur.reader.deblur.spectrum import REACH, Spectrum
from qrdeblur.reader.decode.correction import correct
from qrdeblur.reader.fit import fitting as short_fit
from qrdeblur.reader.fit.starts import guess_of
from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.pyramid import Pyramid
from qrdeblur.reader.locate.guesses import Guess
from qrdeblur.reader.search import fitting, hinting
from qrdeblur.reader.search.agenda import Bid, Task
from qrdeblur.reader.search.candidate import Candidate
from qrdeblur.reader.search.chances import Clues, log_odds
from qrdeblur.reader.search.state import Search
from qrdeblur.reader.solution import Solution
from qrdeblur.symbol import size_of

LEAST_SIZE = 33  # modules that a place is taken to have, since blur makes the examiner count too few
MOST_SIZE = 97  # modules; the time and the memory grow with the area
LEAST_SIDE = 40  # pixels; a smaller code has too few to be deconvolved
# The examiner doubts a true code only so far as its blur explains: by these log odds for each module of it.
DOUBT_OF_BLUR, LEAST_BELIEF = 0.6, 3.3
CLEAR_ECHO, LONG_SHOT = 0.15, 0.05  # its clarity; and a chance that pays only while nothing has been read
# The examiner overlooks only a blur that spares part of the code, which no kernel does.
LEAST_BLUR = 1.5  # modules
NO_DISC = 0.2  # the chance that a blur which passes for a disc is another
MOST_NEIGHBOURS = 2
UNIFORM = 1.0  # modules by which a path may vary over the place, for a kernel to stand for it
# The work for each pixel of a canvas.
ECHO_WORK, SPECTRUM_WORK, OUTLINE_WORK, START_WORK = 1 / 250, 1 / 100, 1 / 150, 1 / 150
PLAIN_LIKENESS = 0.5  # A blur that leaves less of the required patterns than this is rough.
SHARP_LIKENESS = 0.9  # A look that sees more of them has no long blur before it.
MOST_ROUNDS, OUTLINED_AFTER = 10, (3, 7)


def deblur(search: Search, candidate: Candidate) -> None:
    if _can_pay(candidate):
        search.agenda.add(_by_echo(search, candidate))
        if candidate.pointed or candidate.detection.blur * candidate.detection.size > LEAST_BLUR:
            search.agenda.add(_by_spectrum(search, candidate))
        for solution in search.solutions[-1:]:
            search.agenda.add(_by_neighbour(search, candidate, solution))


@cache
def compile_once() -> None:
    """Have numba compile, or load from its cache, and SciPy load, outside any picture's budget."""
    short_fit.compile_once()
    canvas = Canvas(Pyramid(np.eye(8, dtype=np.uint8)), 7 * quads.UNIT_SQUARE, 1)
    echoes.echoes_in(canvas)[0].path.apply(canvas.light)


def _can_pay(candidate: Candidate) -> bool:
    detection = candidate.detection
    if quads.sides(candidate.quad).mean() <= LEAST_SIDE:
        return False
    if candidate.pointed or (belief := log_odds(detection.chance)) > LEAST_BELIEF:
        return True
    is_explained = belief + DOUBT_OF_BLUR * detection.blur * detection.size > LEAST_BELIEF
    return is_explained and not candidate.is_grainy


def _by_echo(search: Search, candidate: Candidate) -> Task:
    # The echo is the quickest test of a doubtful place, and a clear one outweighs the examiner's doubt.
    yield _bid(candidate, "echo", ECHO_WORK)._replace(interest=LONG_SHOT, persistent=True)
    if candidate.likeness > SHARP_LIKENESS:
        return
    found = echoes.echoes_in(_canvas(search, candidate))
    candidate.deblurring.echoes.append(found[0].clarity)
    for echo in (echo for echo in found if echo.clarity > echoes.AUDIBLE):
        clues = {"echoed": 1, "own_echo": echo.clarity, "length": echo.length, "second": echo is not found[0]}
        is_uniform = echo.path.variation < UNIFORM
        # A kernel is fitted more freely than a path, and so takes up more of what the model lacks.
        if is_uniform:
            search.agenda.add(_outline(search, candidate, echo.path.in_the_middle(REACH), clues, first=True))
        clues = clues | {"path": 1, "uniform": is_uniform}
        search.agenda.add(_outline(search, candidate, echo.path, clues, first=True))


def _by_spectrum(search: Search, candidate: Candidate) -> Task:
    # A wrong path can look promising for long, so how the paths fare does not count against the kernel.
    own = {"given": candidate.pointed}
    bid = _bid(candidate, "spectrum", SPECTRUM_WORK)._replace(clues=lambda: candidate.clues() | own)
    yield bid
    if candidate.likeness > SHARP_LIKENESS:
        return
    candidate.deblurring.spectra += 1
    spectrum = Spectrum(_canvas(search, candidate))
    if disc := spectrum.defocus():
        search.agenda.add(_outline(search, candidate, disc, {"disc": 1}, first=True))
        yield bid._replace(chance=NO_DISC * bid.renewed().chance, clues=None)
    kernel = spectrum.kernel()
    search.agenda.add(_outline(search, candidate, kernel.turned(), {"turned": 1}))
    yield from _outline(search, candidate, kernel, {}, first=True)


def _by_neighbour(search: Search, candidate: Candidate, solution: Solution) -> Task:
    """The codes of one picture share its camera's motion, so a neighbour's blur is worth trying at any other."""
    is_plausible = candidate.is_likely or candidate.detection.is_smeared
    if solution.blur and is_plausible and quads.covered(candidate.quad, solution.corners) < 0.5:
        yield _bid(candidate, "", OUTLINE_WORK)._replace(
            chance=candidate.detection.chance / 2, clues=None, rare=False
        )
        candidate.deblurring.neighbours += 1
        if candidate.deblurring.neighbours <= MOST_NEIGHBOURS:
            _outlined(search, candidate, solution.blur.on(_canvas(search, candidate)), {}, first=True)


def _outline(search: Search, candidate: Candidate, blur: Blur, clues: Clues, *, first: bool = False) -> Task:
    bid = _bid(candidate, "outline", OUTLINE_WORK, clues, blur.canvas.size)
    is_clear = clues.get("own_echo", 0) > CLEAR_ECHO and not (clues["second"] or clues.get("uniform"))
    yield bid._replace(interest=LONG_SHOT, persistent=True) if is_clear else bid
    _outlined(search, candidate, blur, clues, first=first)


def _outlined(search: Search, candidate: Candidate, blur: Blur, clues: Clues, *, first: bool) -> None:
    """With the `first` estimate of a kind, the guesses from before deconvolving are worth a fit too."""
    outline = Outline(blur)
    for seen in outline.looks:
        guess, symbol = guess_of(seen, outline.detection), correct(seen.evidence, seen.version)
        if _reads(search, candidate, Solution(candidate.view, guess, seen.evidence, symbol, blur=blur)):
            return
    candidate.deblurring.likeness = max(candidate.deblurring.likeness, outline.likeness)
    origins = outline.guesses() | {"blurred": examiners_guesses(candidate.detection) if first else []}
    origins["pointed"] = [
        at for each in origins.values() for guess in each for at in _as_given(candidate, guess)
    ]
    known = {name: clues.get(name, 0) for name in ("disc", "refitted", "own_echo", "uniform")} | {
        "path": isinstance(blur, Path),
        "own_likeness": outline.likeness,
        "own_doubt": math.log(outline.detection.doubt),
        "own_examiner": log_odds(outline.detection.chance),
    }
    if outline.likeness > PLAIN_LIKENESS:  # The examiner's view of the deconvolved place is then the better.
        known["examiner"] = max(known["own_examiner"], candidate.clues()["examiner"])
    for origin, guesses in origins.items():
        for guess in guesses:
            own = {
                origin: 1,
                "guess": log_odds(guess.chance),
                "seen": outline.likeness * (origin == "looked_at"),
            }
            search.agenda.add(_fit(search, candidate, guess, blur, known | own))


def _fit(search: Search, candidate: Candidate, guess: Guess, blur: Blur, known: Clues) -> Task:
    yield _bid(candidate, "long_start", START_WORK, known, guess.size)
    if guess.size > MOST_SIZE or any(_alike(guess, blur, other) for other in candidate.deblurring.fits):
        return
    fit = LongFit(guess, blur, is_rough=known["own_likeness"] < PLAIN_LIKENESS and not known["disc"])
    candidate.deblurring.fits.append(fit)
    while fit.rounds < MOST_ROUNDS:
        fit.step()
        if _reads(search, candidate, Solution.of_fit(fit, correct(fit.evidence, guess.version))):
            return
        if not np.isfinite(fit.evidence).all():
            return
        candidate.note(fit, agreement := fitting.agreement(fit))
        progress = {"agreement": agreement, "misfit": math.log(fit.misfit), "rounds": math.log(fit.rounds)}
        progress |= {"sureness": float(np.tanh(abs(fit.evidence)).mean())}
        if fit.rounds == 1 and search.hint:
            search.agenda.add(hinting.with_hint(search, fit, search.hint))
        if fit.rounds in OUTLINED_AFTER:
            search.agenda.add(
                _outline(search, candidate, fit.blur, progress | {"refitted": 1, "path": known["path"]})
            )
        yield _bid(candidate, "long_round", 0, known | progress)._replace(work=fit.work)


def _reads(search: Search, candidate: Candidate, solution: Solution) -> bool:
    if not search.read(
        solution, (ECHO_WORK + SPECTRUM_WORK + OUTLINE_WORK) * pixels_for(solution.guess.size)
    ):
        return False
    for other in search.candidates:
        if other.view is candidate.view and _can_pay(other):
            search.agenda.add(_by_neighbour(search, other, solution))
    return True


def _bid(candidate: Candidate, step: str, work: float, clues: Clues | None = None, size: int = 0) -> Bid:
    def latest() -> Clues:
        return candidate.clues() | candidate.deblurring.clues() | {"given": candidate.pointed} | (clues or {})

    work *= pixels_for(size or _size(candidate))
    rare = not candidate.deblurring.neighbours  # A long blur is to be expected beside a code that had one.
    return candidate.bid(step, work)._replace(clues=latest, rare=rare, persistent=candidate.is_likely)


def _size(candidate: Candidate) -> int:
    return min(max(size_of(candidate.detection.scale), LEAST_SIZE), MOST_SIZE)


def _canvas(search: Search, candidate: Candidate) -> Canvas:
    with search.agenda.paused():
        compile_once()
    return Canvas(
        candidate.view, candidate.quad if candidate.given is None else candidate.given, _size(candidate)
    )


def _as_given(candidate: Candidate, guess: Guess) -> Iterator[Guess]:
    """In the guess's own turn, and as they were given, since people and programs tend to start between the finders."""
    if (given := candidate.given) is not None:
        for turn in {int(np.hypot(*(given - guess.corners[0]).T).argmin()), 0}:
            yield replace(guess, corners=np.roll(given, -turn, axis=0), shifts=None)


def _alike(guess: Guess, blur: Blur, fit: LongFit) -> bool:
    """A shift does not count, since the blur takes it up."""
    centred = guess.corners + (fit.guess.corners - guess.corners).mean(axis=0)
    flat = [replace(each, bend=None, shifts=None) for each in (replace(guess, corners=centred), fit.guess)]
    return type(blur) is type(fit.blur) and fitting.alike(*flat)
