"""The blur of a camera that turns, approaches or tilts, and so differs from spot to spot.

At the moment t, from -1 to 1, the picture's point z shows the scene at  z + Σ number · P(t) · monomial(z),  where each
number has an x and a y, and P is one of Legendre's polynomials.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from qrdeblur.compiled import compiled
from qrdeblur.reader.deblur.blur import Blur, Match
from qrdeblur.reader.deblur.canvas import PITCH, Canvas, Plane, filtered
from qrdeblur.reader.deblur.kernel import Kernel
from qrdeblur.reader.fit.lighting import smooth
from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.pyramid import resample
from qrdeblur.reader.geometry.quads import Quad

# The numbers' likely sizes, in sides: a row for each polynomial, and a column for each of 1, x, y, x², xy and y².
SPREADS = np.array([[0.2, 0.2, 0.2, 0.02, 0.02, 0.02], [0.03, 0.02, 0.02, 0, 0, 0], [0.01, 0, 0, 0, 0, 0]])
POLYNOMIALS, MONOMIALS = np.nonzero(SPREADS)
LENS_REACH, LENS_DEVIATION = 3, 0.2  # modules
MOST_MOMENTS = 48
OVERSHOOT = 1.5  # The scene absorbs part of the path's error, so a plain step falls short.
LONGEST_STEP = 1.0  # modules


@dataclass(frozen=True, eq=False)
class Motion:
    """How the scene moves over a canvas.

    Attributes:
        frame: The place from whose middle, and in whose sides, the picture's points are measured.
        numbers: (terms, 2), in the order of POLYNOMIALS and MONOMIALS.
    """

    canvas: Canvas
    frame: Quad
    numbers: NDArray

    def moves(self, pixels: NDArray, clock: NDArray | None = None) -> Plane:
        """(..., moments, 2): how many pixels away each of the (..., 2) `pixels` looks, at each moment."""
        steps = (self.numbers @ self._scale.T).astype(np.float32)
        clock = self._clock if clock is None else clock
        terms = (clock[POLYNOMIALS, :, None] * steps[:, None]).reshape(len(steps), -1)
        return (self._monomials(pixels).reshape(-1, len(steps)) @ terms).reshape(*pixels.shape[:-1], -1, 2)

    def swept(self, scene: Plane) -> Plane:
        return (self.matrix @ scene.ravel()).reshape(scene.shape)

    def slopes(self, scene: Plane) -> Plane:
        """How the swept scene changes with each of the numbers."""
        seen = resample(
            np.dstack([np.gradient(scene, axis=axis) for axis in (1, 0)]),
            self._sources.reshape(scene.size, -1, 2),
        )
        means = np.tensordot(self._clock, seen, (1, 1)) @ self._scale / len(self._clock.T)
        changes = (
            self._monomials(self.canvas.pixels).reshape(scene.size, -1).T[..., None] * means[POLYNOMIALS]
        )
        return changes.swapaxes(1, 2).reshape(-1, *scene.shape)

    @cached_property
    def matrix(self) -> Any:
        """The sparse mean of the moments' bilinear samples."""
        pixels = self.canvas.side**2
        values, columns = (np.empty(2 * self._sources.size, kind) for kind in (np.float32, np.int32))
        ends = np.zeros(pixels + 1, np.int32)
        _interpolate(self._sources, values, columns, ends, np.full(pixels, -1, np.int32))
        return scipy.sparse.csr_array(
            (values[: ends[-1]].copy(), columns[: ends[-1]].copy(), ends), (pixels, pixels)
        )

    @cached_property
    def corners(self) -> NDArray:
        return self.canvas.from_picture(self.canvas.quad)

    @cached_property
    def _scale(self) -> Plane:
        """The matrix that takes a step in the frame's sides to one in the canvas's pixels."""
        return (np.linalg.inv(self.canvas.axes) * quads.sides(self.frame).mean()).astype(np.float32)

    @cached_property
    def _clock(self) -> Plane:
        """Within the place, these moments lie at most about a pixel apart."""
        steps = np.diff(self.moves(self.corners, _polynomials(8)), axis=1)
        return _polynomials(int(np.fmin(np.linalg.norm(steps, axis=2).sum(axis=1).max() + 3, MOST_MOMENTS)))

    def _monomials(self, pixels: NDArray) -> Plane:
        at = (self.canvas.to_picture(pixels) - self.frame.mean(axis=0)) / quads.sides(self.frame).mean()
        x, y = np.moveaxis(at.astype(np.float32), -1, 0)
        return np.stack([np.ones_like(x), x, y, x * x, x * y, y * y], axis=-1)[..., MONOMIALS]

    @property
    def _sources(self) -> Plane:
        at = self.canvas.pixels[..., None, :] + self.moves(self.canvas.pixels)
        return np.fmin(np.fmax(at, 0), self.canvas.side - 1.001)


@dataclass(frozen=True, eq=False)
class Path(Blur):
    """The mean of the moved scenes, convolved with a small kernel for the `lens`."""

    canvas: Canvas
    motion: Motion
    lens: Kernel

    @classmethod
    def steady(cls, canvas: Canvas, velocity: NDArray) -> "Path":
        """The flow that moves a point by (1, x, y) · `velocity` in half the exposure, to second order."""
        numbers = np.zeros((*SPREADS.shape, 2))
        numbers[0, :3], numbers[1, :3] = velocity, velocity @ velocity[1:] / 3
        motion = Motion(canvas, canvas.quad, numbers[POLYNOMIALS, MONOMIALS])
        return cls(canvas, motion, Kernel.bell(canvas, LENS_REACH, LENS_DEVIATION))

    @property
    def transfer(self) -> NDArray[np.complex64]:
        return self.lens.transfer

    @cached_property
    def powers(self) -> Plane:
        x, y = np.moveaxis(self.motion.moves(self._spots(4)), -1, 0) * np.complex64(2j * np.pi / PITCH)
        waves = np.exp(y[:, None] * self.canvas.down) @ np.exp(x[..., None] * self.canvas.across)
        return self.lens.power * abs(waves / x.shape[1]) ** 2

    def apply(self, scene: Plane) -> Plane:
        return self.lens.apply(self.motion.swept(scene))

    def adjoint(self, picture: Plane) -> Plane:
        return (self.motion.matrix.T @ self.lens.adjoint(picture).ravel()).reshape(picture.shape)

    def on(self, canvas: Canvas) -> "Path":
        return Path(canvas, replace(self.motion, canvas=canvas), self.lens.on(canvas))

    @property
    def variation(self) -> float:
        """By how many modules the motion at a corner of the place differs from that in its middle."""
        moves = self.motion.moves(np.r_[self.motion.corners, [[self.canvas.middle] * 2]])
        return float(np.linalg.norm(moves - moves[-1], axis=-1).max()) / PITCH

    def in_the_middle(self, reach: int) -> Kernel:
        """The kernel of this `reach`, in modules, that it is in the middle of the place."""
        x, y = -self.motion.moves(np.full(2, self.canvas.middle), _polynomials(MOST_MOMENTS)).T
        steps = np.arange(-reach * PITCH, reach * PITCH + 1)[:, None]
        down, across = ((1 - abs(steps - at)).clip(0).astype(np.float32) for at in (y, x))
        return Kernel(
            self.canvas, smooth(down @ across.T, LENS_DEVIATION * PITCH) * (self.gain / MOST_MOMENTS)
        )

    def refitted(self, match: Match) -> "Path":
        """One Gauss-Newton step for the motion, and then the lens."""
        old = self.motion
        effects = filtered(old.slopes(match.scene), match.whitener * self.transfer).reshape(
            old.numbers.size, -1
        )
        weighted, prior = effects * match.weights.ravel(), SPREADS[POLYNOMIALS, MONOMIALS].repeat(2) ** -2
        force = weighted @ filtered(match.residual, match.whitener).ravel() - prior * old.numbers.ravel()
        step = OVERSHOOT * np.linalg.solve(weighted @ effects.T + np.diag(prior), force).reshape(-1, 2)
        furthest = abs(replace(old, numbers=step).moves(old.corners, _polynomials(8))).max() / PITCH
        motion = replace(old, numbers=old.numbers + step / max(furthest / LONGEST_STEP, 1))
        swept = motion.swept(match.scene)
        residual = match.residual + self.canvas.trust * self.lens.apply(old.swept(match.scene) - swept)
        doubt = match.doubt * self.power / (self.lens.power + 1e-12)
        lens = self.lens.refitted(replace(match, scene=swept, residual=residual, doubt=doubt))
        return Path(self.canvas, motion, lens)

    def spread(self) -> Plane:
        points = np.zeros_like(self.canvas.light)
        points[*self._spots(3).T[::-1].round().astype(int)] = 1
        return self.apply(points).clip(0)

    def _spots(self, across: int) -> NDArray:
        steps = np.linspace(-0.4, 0.4, across) * self.canvas.size * PITCH
        return self.canvas.middle + quads.lattice(steps).reshape(-1, 2)


def _polynomials(moments: int) -> Plane:
    """(polynomials, moments)"""
    times = (2 * np.arange(moments) + 1) / moments - 1
    return np.polynomial.legendre.legvander(times, len(SPREADS)).T[1:].astype(np.float32)


@compiled(fastmath=True)
def _interpolate(sources: NDArray, values: NDArray, columns: NDArray, ends: NDArray, slots: NDArray) -> None:
    """Fill the rows of a sparse matrix. `slots` remembers where each column was last written."""
    side, moments, used = len(sources), sources.shape[2], 0
    for row in range(side * side):
        for x, y in sources[row // side, row % side]:
            for down in range(int(y), int(y) + 2):
                for right in range(int(x), int(x) + 2):
                    column = down * side + right
                    if slots[column] < ends[row]:
                        slots[column], columns[used], values[used] = used, column, 0
                        used += 1
                    values[slots[column]] += (1 - abs(x - right)) * (1 - abs(y - down)) / moments
        ends[row + 1] = used
