"""A fit as the search sees it: what its next step costs, and how likely it still is to give a code."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader.decode.correction import format_agreement, version_agreement
from qrdeblur.reader.fit.fitting import LONG_RADIUS, Fit
from qrdeblur.reader.fit.surfaces import cylinders, first_warp
from qrdeblur.reader.geometry import quads
from qrdeblur.reader.lattice.look import MARGIN, Look
from qrdeblur.reader.locate.detector import Finding
from qrdeblur.reader.locate.guesses import Guess

FADING, STALLING = 0.86, 0.5  # of the chance, with each round; and with each that changes nothing
WRONG_TIMING = 2.3
CLEAR_WORD = 0.7  # the agreement of a version word that is believed


CLUTTER, PLAIN = 0.35, 0.7  # the likeness that clutter reaches, and the one that only a code does
SURELY_FLAT, SURELY_BENT = 0.35, 0.8  # modules by which a mesh wavers
# Among simulated scenes, none of some 400 places that looked less like a symbol than this gave a code to a fit.
UNLIKE, FEATURELESS, DISMISSED = 0.27, 0.1, 0.05
SURE = 0.8  # the examiner's chance for a code that is only too blurred for the network
DENSE = 45  # modules
PROGRESS = 0.015  # in likeness, without which the looks end


def first_mesh(finding: Finding, version: int) -> tuple[NDArray, int]:
    """The mesh of the examiner's outline and bend, and its margin. A dense code's outline is out by more modules."""
    guess = finding.guess(finding.quad, version, False, 0)
    warp = first_warp(guess, MARGIN + 1 + guess.size // 30)
    return warp.points(warp.steps(1)), warp.margin


def work_to_look(mesh: NDArray) -> float:
    return 2 + 0.005 * len(mesh) ** 2


def chance_of_first_look(finding: Finding) -> float:
    """The examiner thinks too little of a code that is bent or marked."""
    return finding.chance**0.6


def chance_of_next_look(finding: Finding, looks: list[Look]) -> float:
    """That of a lattice which is there, and has not yet been followed as well as it can be."""
    if len(looks) > 1 and looks[-1].likeness < looks[-2].likeness + PROGRESS:
        return 0.0
    clear = float(np.interp(looks[-1].clarity, (0.15, 0.5), (0, 0.7)))
    return clear * max(finding.chance**0.3, _chance_of_symbol(looks[-1]))


def unexplained(looks: list[Look]) -> float:
    """The chance that none of the looks has found the symbol."""
    return 1 - max(map(_chance_of_symbol, looks), default=0)


def trust(finding: Finding, looks: list[Look]) -> float:
    """How much of the examiner's chance is left after the looks. A dense code can be miscounted, but not unseen."""
    if not looks or finding.chance > SURE:
        return 1.0
    if finding.size > DENSE:
        return 1.0 if max(seen.clarity for seen in looks) > FEATURELESS else DISMISSED
    return 1.0 if max(seen.likeness for seen in looks) > UNLIKE else DISMISSED


def guess_of(seen: Look, finding: Finding) -> Guess:
    blur = finding.blur * len(seen.evidence)
    return Guess(seen.corners, seen.version, seen.inverted, _chance_of_symbol(seen), blur, shifts=seen.shifts)


def guesses_of(looks: list[Look], finding: Finding) -> list[Guess]:
    """Those of the best look. Under blur its mesh wavers, and a flat label is better fitted as flat."""
    if not looks:
        return []
    best = max(looks, key=_chance_of_symbol)
    bent, (corners, waver) = guess_of(best, finding), best.flattened()
    flat = replace(bent, corners=corners, shifts=None)
    return [flat] * (waver < SURELY_BENT) + [bent] * (waver > SURELY_FLAT)


def _chance_of_symbol(seen: Look) -> float:
    return float(np.interp(seen.likeness, (CLUTTER, PLAIN, 1), (0, 0.9, 0.95)))


def work_to_start(guess: Guess) -> float:
    return 8 + 0.005 * (guess.size + 4) ** 2 * (max(guess.blur, 4) / 4) ** 2


def work_of_round(fit: Fit) -> float:
    taps = (2 * fit.joint.blurs[0].radius + 1) ** 2
    return 3 + 0.005 * fit.joint.ink.size * (taps / 25) ** 1.1 * (0.6 + 0.4 * len(fit.joint.blurs))


def agreement(fit: Fit) -> float:
    """Near 1 if the format and version words are valid ones. The fit is not told them, so clutter's are not."""
    formats = float(format_agreement(fit.evidence, fit.guess.version).max())
    if fit.guess.version < 7:
        return formats
    return (formats + float(version_agreement(fit.evidence)[fit.guess.version - 7])) / 2


def chance_of(fit: Fit) -> float:
    """The guess's chance, after what the fit has seen."""
    prior = min(fit.guess.chance, 0.9)
    log_odds = math.log(prior / (1 - prior)) - 8 * max(fit.misfit - 0.3, 0)
    if fit.rounds:
        # Any fit grows surer of its modules, and so of some format word, as it goes on.
        log_odds += 12 * (agreement(fit) - min(0.35 + 0.07 * fit.rounds, 0.7))
        log_odds -= 4 * (fit.timing_misfit > WRONG_TIMING)
    if not math.isfinite(log_odds):
        return 0.0
    return (1 + math.tanh(log_odds / 2)) / 2 * FADING**fit.rounds * STALLING**fit.stalls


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
    guess, chance = fit.guess, fit.guess.chance * min(chance_of(fit) + 0.2, 0.5)
    if fit.joint.blur.radius >= LONG_RADIUS or guess.shifts is not None:
        return []
    rivals = []
    if guess.bend is None and fit.misfit > 0.06:
        rivals += [replace(guess, bend=bend, chance=chance) for bend in cylinders()]
    if fit.timing_misfit > WRONG_TIMING and guess.version < 7 and agreement(fit) > 0.7:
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
