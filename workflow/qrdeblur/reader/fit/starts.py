"""What one stage leaves the next to start from: a detection's mesh, and a look's guesses."""

from dataclasses import replace

from numpy.typing import NDArray

from qrdeblur.reader.fit.surfaces import first_warp
from qrdeblur.reader.lattice.look import MARGIN, Look
from qrdeblur.reader.locate.detector import Detection
from qrdeblur.reader.locate.guesses import Guess

SURELY_FLAT, SURELY_BENT = 0.35, 0.8  # modules by which a mesh wavers


def first_mesh(detection: Detection) -> tuple[NDArray, int]:
    """The mesh of the examiner's outline and bend, and its margin. A dense code's outline is out by more modules."""
    guess = detection.guess(detection.quad, detection.scale, False, 0)
    warp = first_warp(guess, MARGIN + 1 + guess.size // 30)
    return warp.points(warp.steps(1)), warp.margin


def guess_of(seen: Look, detection: Detection) -> Guess:
    blur = detection.blur * len(seen.evidence)
    return Guess(seen.corners, seen.version, seen.inverted, seen.likeness, blur, shifts=seen.shifts)


def guesses_of(seen: Look, detection: Detection) -> list[Guess]:
    """Under blur a mesh wavers, and a flat label is better fitted as flat."""
    bent, (corners, waver) = guess_of(seen, detection), seen.flattened()
    flat = replace(bent, corners=corners, shifts=None)
    return [flat] * (waver < SURELY_BENT) + [bent] * (waver > SURELY_FLAT)
