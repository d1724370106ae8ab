"""A symbol as a canvas would show it with no blur: 0 for paper, and about -2 for ink."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader.deblur.canvas import PITCH, Canvas, Plane
from qrdeblur.reader.fit.warp import LONGEST_STEP, Bend, Warp
from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.pyramid import resample
from qrdeblur.reader.locate.guesses import Guess

KNOTS = 4
CUBICS = [(across, down) for across in range(KNOTS) for down in range(KNOTS - across)]  # powers of x and y
SHADINGS = [number for number, powers in enumerate(CUBICS) if 0 < sum(powers) <= 2]
BEND_PRECISION, SHADING_PRECISION = 10.0, 30.0
OVERSHOOT = 1.4  # The modules absorb part of any misalignment, so a plain step falls short.


class Drawing:
    """The label's bend, a cubic in modules, and its contrast, a quadratic.

    Attributes:
        places: Each pixel's (x, y) in modules from the symbol's corner.
        centres: Each module's middle, in the canvas's pixels.
    """

    def __init__(self, canvas: Canvas, guess: Guess) -> None:
        self.canvas, size = canvas, guess.size
        middles = (np.arange(size) + 0.5) / size
        bends = () if guess.shifts is None else (Bend.along(guess.shifts, middles, KNOTS),)
        self.warp = Warp(guess.corners, size, 0, (Bend.none((KNOTS, KNOTS), 1), *bends))
        self._flat = size * quads.project(
            np.linalg.inv(quads.homography(guess.corners)), canvas.to_picture(canvas.pixels)
        )
        self._cubics = _cubics((2 * self._flat / size - 1).clip(-1.3, 1.3))
        self._numbers = np.zeros(2 * len(CUBICS) + len(SHADINGS))
        self._polarity = -1 if guess.inverted else 1
        self._place()

    def of(self, modules: NDArray) -> Plane:
        """Each pixel is the mean of the modules that it covers."""
        return resample(np.pad(modules - 1, 1), self._covered) * self.contrast

    def slopes(self, drawn: Plane) -> Plane:
        """How a drawing changes with each of the numbers."""
        down, across = np.gradient(-PITCH * drawn)
        return np.concatenate([across * self._cubics, down * self._cubics, drawn * self._cubics[SHADINGS]])

    def improve(self, normal: NDArray, force: NDArray) -> None:
        """One Gauss-Newton step, from the normal equations of the `slopes`."""
        prior = np.repeat([BEND_PRECISION, SHADING_PRECISION], [2 * len(CUBICS), len(SHADINGS)])
        step = OVERSHOOT * np.linalg.solve(normal + np.diag(prior), force - prior * self._numbers)
        self._numbers += step / max(abs(_heights(step)).max() / LONGEST_STEP, 1)
        first, *rest = self.warp.bends
        self.warp = replace(self.warp, bends=(replace(first, heights=_heights(self._numbers)), *rest))
        self._place()

    def _place(self) -> None:
        size = self.warp.size
        shifts = np.sum([bend.at(np.arange(-2, size + 3) / size) for bend in self.warp.bends], axis=0)
        self.places = self._flat
        for _ in range(3):
            self.places = self._flat - resample(np.dstack(list(shifts)), self.places + 2)
        edges = np.rint(self.places)
        self._covered = edges + ((self.places - edges) * PITCH + 0.5).clip(0, 1)
        self.centres = self.canvas.from_picture(self.warp.points(np.arange(size) + 0.5))
        shading = np.tensordot(self._numbers[2 * len(CUBICS) :].astype(np.float32), self._cubics[SHADINGS], 1)
        self.contrast = self._polarity * (1 + shading).clip(0.2)


def _cubics(points: NDArray) -> Plane:
    x, y = np.moveaxis(points.astype(np.float32), -1, 0)
    return np.array([x**across * y**down for across, down in CUBICS])


def _heights(numbers: NDArray) -> NDArray[np.float64]:
    """The bend at its knots."""
    knots = _cubics(quads.lattice(np.linspace(-1, 1, KNOTS)))
    return np.tensordot(numbers[: 2 * len(CUBICS)].reshape(2, -1), knots, 1)
