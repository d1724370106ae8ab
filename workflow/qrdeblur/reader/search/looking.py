"""The lattice network's looks as the search sees them: what they cost, promise, and leave for the fit."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader.fit.surfaces import first_warp
from qrdeblur.reader.lattice.look import MARGIN, Look
from qrdeblur.reader.locate.detector import Finding
from qrdeblur.reader.locate.guesses import Guess

SMOOTHINGS = (4.0, 2.5, 1.5, 1.5)  # modules, of the mesh after each look; the first is the roughest
CLUTTER, PLAIN = 0.35, 0.7  # the likeness that clutter reaches, and the one that only a code does
PROGRESS = 0.015  # in likeness, without which the looks end
SURELY_FLAT, SURELY_BENT = 0.35, 0.8  # modules by which a mesh wavers
# Below this likeness, or for a dense code this clarity, a place keeps only a little of its chance.
UNLIKE, FEATURELESS, DISMISSED = 0.27, 0.1, 0.05
DENSE = 45  # modules
SURE = 0.8  # the examiner's chance, above which such a place is rather a code too blurred for the network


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
