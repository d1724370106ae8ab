"""The bends that a fit allows a label: at first as few as its guess needs, and more if it proves wrinkled.

Spreads are in the symbol's sides. A bend that the label does not have follows the unknown modules instead.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader.locate.guesses import Guess
from qrdeblur.reader.warp import Bend, Warp

FLAT, LOOSE = 0.002, 0.015
SQUEEZE, BOW = 0.03, 0.15  # of a cylinder, around it and along it
WRINKLE = 0.15  # modules
HALF_WRAP = np.radians(60)


def first_warp(guess: Guess, margin: int) -> Warp:
    bends = [Bend.none((4, 4), FLAT * guess.size)]
    if guess.bend is not None:
        upright = guess.bend.std(axis=1).sum() > guess.bend.std(axis=0).sum()
        bends = [
            Bend.through(guess.bend * guess.size, 2 * FLAT * guess.size),
            Bend.none((1, 4) if upright else (4, 1), SQUEEZE * guess.size),
            Bend.none((2, 3) if upright else (3, 2), BOW * guess.size),
        ]
    return Warp(guess.corners, guess.size, margin, tuple(bends))


def wrinkled(warp: Warp) -> Warp:
    """With room for creases, and for rows or columns that a printer or a rolling shutter has moved."""
    first, *rest = warp.bends
    lines = min(warp.size // 2, 24)
    fine = (Bend.none(shape, WRINKLE) for shape in ((7, 7), (lines, 1), (1, lines)))
    return replace(warp, bends=(replace(first, spread=LOOSE * warp.size), *rest, *fine))


def cylinders() -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """A guess's bend on an upright can and on a lying one. Both narrow the modules near two of the sides."""
    along = np.linspace(-1, 1, 4)
    shifts = np.zeros((4, 4, 2))
    shifts[..., 0] = (np.sin(along * HALF_WRAP) / np.sin(HALF_WRAP) - along) / 2
    return shifts, shifts.swapaxes(0, 1)[..., ::-1]
