"""The fourth stage: fit a guess, round by round. A round that gives no code may still point to a better guess."""

import math
from dataclasses import replace

import numpy as np

from qrdeblur.reader.decode.correction import correct, format_agreement, version_agreement
from qrdeblur.reader.fit.fitting import Fit, compile_once
from qrdeblur.reader.fit.surfaces import cylinders
from qrdeblur.reader.geometry import quads
from qrdeblur.reader.locate import matching
from qrdeblur.reader.locate.guesses import Guess
from qrdeblur.reader.search import hinting
from qrdeblur.reader.search.agenda import Steps, Task
from qrdeblur.reader.search.candidate import Candidate
from qrdeblur.reader.search.chances import Clues, log_odds
from qrdeblur.reader.search.state import Search
from qrdeblur.reader.solution import AnyFit, Solution

LEAST_GUESS = 0.01  # the examiner's chance of a version, a turn and a polarity together
MATCH_WORK = 30
# Persistence is for fresh tries. A fit that has settled on wrong modules goes on looking hopeful, and stays there.
FRESH_ROUNDS, MOST_ROUNDS = 4, 16
SHOWN_FITS = 3  # enough to choose among, for showing a code that cannot be read
WRONG_TIMING = 2.3  # the timing patterns' misfit, against the typical one, that points to another version
WRONG_SURFACE = 0.06  # the misfit that points to a cylinder
CLEAR_WORD = 0.7  # the agreement of a format or version word that is believed


def fit_finders(search: Search, candidate: Candidate) -> Steps[bool]:
    """Under blur the network miscounts a dense code, whose finders and timing patterns still tell its version.

    Says whether the place shows any finders.
    """
    yield candidate.bid("finders", MATCH_WORK)
    for guess in (guesses := matching.matched_guesses(candidate.view, candidate.detection)):
        search.agenda.add(fit_guess(search, candidate, guess, "matched"))
    return bool(guesses)


def fit_guess(search: Search, candidate: Candidate, guess: Guess, origin: str) -> Task:
    known = {origin: 1, "guess": log_odds(guess.chance), "meshed": guess.shifts is not None}

    def latest() -> Clues:  # A later look may have done better.
        behind = (candidate.likeness - guess.chance) * (origin == "looked_at")
        return candidate.clues() | known | {"behind": behind}

    # A first round is also wanted to advise it with a hint, and to show a code that cannot be read.
    is_plain = origin in ("examined", "looked_at") and guess.is_plain and len(candidate.fits) < SHOWN_FITS
    is_wanted = candidate.pointed or is_plain or (search.hint and candidate.is_likely)
    interest, spent = guess.chance * bool(is_wanted), work_to_start(guess)
    yield candidate.bid("start", spent, interest=interest)._replace(clues=latest)
    if any(alike(guess, other) for other in candidate.guesses):
        return
    with search.agenda.paused():
        compile_once()
    candidate.guesses.append(guess)
    candidate.fits.append(fit := Fit(candidate.view, guess))
    fit.align()
    candidate.best = candidate.best or (0.0, fit)
    while fit.rounds < MOST_ROUNDS:
        bid = candidate.bid("round", fit.work, known | clues(fit), interest * (not fit.rounds))
        yield bid if fit.rounds < FRESH_ROUNDS else bid._replace(persistent=False)
        spent += bid.work
        fit.step()
        if search.read(Solution.of_fit(fit, correct(fit.evidence, guess.version)), spent):
            return
        if corrected := corrected_guess(fit):
            search.agenda.add(fit_guess(search, candidate, corrected, "corrected"))
            return
        candidate.note(fit, agreement(fit))
        if fit.rounds == 1 and search.hint:
            search.agenda.add(hinting.with_hint(search, fit, search.hint))
        if fit.rounds == 2:
            for rival in rival_guesses(fit):
                search.agenda.add(fit_guess(search, candidate, rival, "rival"))


def work_to_start(guess: Guess) -> float:
    return 8 + 0.005 * (guess.size + 4) ** 2 * (max(guess.blur, 4) / 4) ** 2


def agreement(fit: AnyFit) -> float:
    """Near 1 if the format and version words are valid ones. The fit is not told them, so clutter's are not."""
    formats = float(format_agreement(fit.evidence, fit.guess.version).max())
    if fit.guess.version < 7:
        return formats
    return (formats + float(version_agreement(fit.evidence)[fit.guess.version - 7])) / 2


def clues(fit: Fit) -> Clues:
    """Any fit grows surer of its modules, and so of some format word, as it goes on."""
    return {
        "misfit": min(fit.misfit, 1),
        "unstarted": not fit.rounds,
        "rounds": math.log1p(fit.rounds),
        "stalls": fit.stalls,
        "agreement": agreement(fit),
        "sureness": float(np.tanh(abs(fit.evidence)).mean()) * bool(fit.rounds),
        "timing": math.log1p(fit.timing_misfit),
        "radius": fit.joint.blur.radius,
        "extensions": len(fit.extensions),
    }


def corrected_guess(fit: Fit) -> Guess | None:
    """The guess that a fit's version words call for, if they name another version than its own."""
    if fit.guess.version < 7:
        return None
    agreements = version_agreement(fit.evidence)
    version = 7 + int(agreements.argmax())
    if version == fit.guess.version or agreements.max() < CLEAR_WORD:
        return None
    return replace(fit.guess, version=version, corners=fit.warp.corners, chance=0.9)


def rival_guesses(fit: Fit) -> list[Guess]:
    """The guesses that a fit's residual suggests: a cylinder in place of a flat label, and the next versions."""
    guess, chance = fit.guess, fit.guess.chance / 2
    if guess.shifts is not None:
        return []
    rivals = []
    if guess.bend is None and fit.misfit > WRONG_SURFACE:
        rivals += [replace(guess, bend=bend, chance=chance) for bend in cylinders()]
    if fit.timing_misfit > WRONG_TIMING and guess.version < 7 and agreement(fit) > CLEAR_WORD:
        # A cylinder narrows the finders, so that the symbol seems a version larger than it is.
        chances = {-1: chance, 1: chance / 2} if guess.bend is None else {-1: 0.9, 1: chance / 4}
        rivals += [
            replace(guess, version=guess.version + step, chance=odds) for step, odds in chances.items()
        ]
    return [rival for rival in rivals if rival.version]


def alike(first: Guess, second: Guess) -> bool:
    """Whether two guesses would lead a fit to the same place."""
    if len({(each.version, each.inverted, each.shifts is None) for each in (first, second)}) > 1:
        return False
    bends = [np.zeros(1) if guess.bend is None else guess.bend for guess in (first, second)]
    if np.abs(bends[0] - bends[1]).max() * first.size > 0.5:
        return False
    return bool(
        np.abs(first.corners - second.corners).max() < 0.6 * quads.sides(first.corners).mean() / first.size
    )
