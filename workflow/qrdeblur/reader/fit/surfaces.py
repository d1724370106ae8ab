"""The bends that a fit allows a label: at first as few as its guess needs, and more if it proves wrinkled.

Spreads are in the symbol's sides. A bend that the label does not have follows the unknown modules instead.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from qrdeblur.grid.joint import Joint
from qrdeblur.reader.fit.warp import Bend, Warp, resampled_kernel
from qrdeblur.reader.locate.guesses import Guess
from qrdeblur.symbol import FINDER

FLAT, LOOSE = 0.002, 0.015
SQUEEZE, BOW = 0.02, 0.08  # of a cylinder, around it and along it
WRINKLE = 0.15  # modules
AROUND = 5  # blurs around a cylinder
HALF_WRAP = np.radians(60)
KNOT_SPACING = 3  # modules, for a bend that the lattice network has seen


def first_warp(guess: Guess, margin: int) -> Warp:
    """A flat label, or one that is bent as the network's mesh is, or as the examiner has it."""
    bends = [Bend.none((4, 4), FLAT * guess.size)]
    if guess.shifts is not None:
        places = (np.arange(guess.size) + 0.5) / guess.size
        bends.append(Bend.along(guess.shifts, places, guess.size // KNOT_SPACING))
    elif guess.bend is not None:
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


def wrap_blur(joint: Joint, warp: Warp) -> None:
    """A blur covers more modules where a cylinder turns away, which is where the finders showed it."""
    steps = warp.steps(1)
    down, across = np.gradient(warp.points(steps), axis=(0, 1))
    axes = np.stack([across, down], axis=-1)
    near, far = warp.margin + FINDER // 2, -1 - warp.margin - FINDER // 2
    blur, at_finders = joint.blur, axes[[near, near, far], [near, far, near]].mean(axis=0)
    spreads = [
        np.linalg.norm(along, axis=2).mean(axis=other).std() for along, other in ((down, 1), (across, 0))
    ]
    joint.vary(*((AROUND, 1) if spreads[0] > spreads[1] else (1, AROUND)))
    local = (np.tensordot(share[..., 0], axes) / share.sum() for share in joint.shares)
    joint.blurs = [
        replace(blur, kernel=resampled_kernel(blur.kernel, at_finders, at).astype(float)) for at in local
    ]


def cylinders() -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """A guess's bend on an upright can and on a lying one. Both narrow the modules near two of the sides."""
    along = np.linspace(-1, 1, 4)
    shifts = np.zeros((4, 4, 2))
    shifts[..., 0] = (np.sin(along * HALF_WRAP) / np.sin(HALF_WRAP) - along) / 2
    return shifts, shifts.swapaxes(0, 1)[..., ::-1]
