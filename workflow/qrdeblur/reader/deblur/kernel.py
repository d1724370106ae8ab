"""A blur that is the same everywhere: defocus, a streak or a shake."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np
import scipy
from numpy.typing import NDArray

from qrdeblur.reader.deblur.blur import Blur, Match
from qrdeblur.reader.deblur.canvas import PITCH, Canvas, Plane, filtered, image_of, spectrum_of
from qrdeblur.reader.fit.lighting import smooth
from qrdeblur.reader.fit.warp import resampled_kernel
from qrdeblur.reader.geometry import quads

SMOOTHNESS, COMPACTNESS = 2000.0, 80.0  # the weights of the two priors, against the whitened residual
MOST_ROUGHNESS = 10.0  # A narrow kernel is steep, so its smoothness is lowered until it costs about this.
USUAL_GAIN = 0.7  # that of black on white; a kernel with more mass has usually spread it into a haze
EVALUATIONS = 20
UNIT = 0.002  # about a tap's size, so that the optimiser's first step is of the right order

Cost = Callable[[NDArray], tuple[float, NDArray]]  # with its slope


@dataclass(frozen=True, eq=False)
class Kernel(Blur):
    """A convolution with a square of `taps`, which are not negative and whose middle is the origin."""

    canvas: Canvas
    taps: Plane

    @classmethod
    def bell(cls, canvas: Canvas, reach: int, deviation: float) -> "Kernel":
        """A Gaussian of unit mass. Both lengths are in modules."""
        profile = cv2.getGaussianKernel(2 * reach * PITCH + 1, deviation * PITCH)
        return cls(canvas, np.asarray(profile @ profile.T, np.float32))

    @classmethod
    def disc(cls, canvas: Canvas, reach: int, width: float) -> "Kernel":
        """A lens's defocus, which is round in the picture."""
        steps = quads.lattice(np.arange(-reach * PITCH, reach * PITCH + 1)) @ canvas.axes.T
        distance = np.linalg.norm(steps, axis=2) / abs(np.linalg.det(canvas.axes)) ** 0.5
        taps = smooth((width * PITCH / 2 + 0.5 - distance).clip(0, 1), 0.5)
        return cls(canvas, taps / taps.sum())

    @cached_property
    def transfer(self) -> NDArray[np.complex64]:
        wrapped = np.zeros_like(self.canvas.light)
        wrapped[self._places] = self.taps
        return spectrum_of(wrapped)

    @cached_property
    def powers(self) -> Plane:
        return abs(self.transfer)[None] ** 2

    def apply(self, scene: Plane) -> Plane:
        return filtered(scene, self.transfer)

    def adjoint(self, picture: Plane) -> Plane:
        return filtered(picture, self.transfer.conj())

    def on(self, canvas: Canvas) -> "Kernel":
        return Kernel(canvas, resampled_kernel(self.taps, self.canvas.axes, canvas.axes))

    def refitted(self, match: Match) -> "Kernel":
        scene = match.whitener * spectrum_of(match.scene)
        seen = scene * self.transfer + match.whitener * spectrum_of(match.residual)
        doubt = abs(match.whitener) ** 2 * match.doubt
        smoothness = min(SMOOTHNESS, MOST_ROUGHNESS / (float(np.vdot(self.taps, self.taps)) + 1e-9))
        penalty = self.penalty(smoothness, COMPACTNESS / min(self.gain, USUAL_GAIN))

        def cost(values: NDArray) -> tuple[float, NDArray]:
            other = self.with_taps(UNIT * values)
            error = image_of(seen - scene * other.transfer)
            weighted, (prior, slope) = match.weights * error, penalty(other.taps)
            doubted = self.at_taps(doubt * other.transfer)
            slope = slope + 2 * (doubted - self.at_taps(scene.conj() * spectrum_of(weighted)))
            return float(
                np.vdot(weighted, error) + np.vdot(doubted, other.taps)
            ) + prior, UNIT * slope.ravel()

        return self.with_taps(UNIT * minimised(cost, self.taps.ravel() / UNIT, 0.0, EVALUATIONS))

    def spread(self) -> Plane:
        return self.taps

    def with_taps(self, values: NDArray) -> "Kernel":
        return Kernel(self.canvas, values.reshape(self.taps.shape).astype(np.float32))

    def turned(self) -> "Kernel":
        """By a half turn, which leaves its power as it is."""
        return self.with_taps(self.taps[::-1, ::-1])

    def at_taps(self, spectrum: NDArray) -> Plane:
        """The part of a spectrum's image that the taps cover."""
        return image_of(spectrum)[self._places]

    def penalty(self, smoothness: float, compactness: float) -> Cost:
        """The prior on other taps. Mass costs little near this kernel's trace, and much elsewhere."""
        near = smooth(self.taps, 0.8 * PITCH)
        price = compactness / (near / (near.max() + 1e-12) + 0.007)

        def cost(taps: NDArray) -> tuple[float, NDArray]:
            rough = cv2.Laplacian(taps, -1, ksize=1, scale=-smoothness, borderType=cv2.BORDER_CONSTANT)
            return float(np.vdot(taps, rough + price)), 2 * rough + price

        return cost

    @property
    def _places(self) -> tuple[NDArray, NDArray]:
        steps = np.arange(len(self.taps)) - len(self.taps) // 2
        return steps[:, None], steps


def minimised(cost: Cost, start: NDArray, least: NDArray | float, evaluations: int) -> NDArray:
    """A few steps of L-BFGS. Many more would fit the noise."""
    return scipy.optimize.minimize(
        cost,
        start.astype(float),
        jac=True,
        method="L-BFGS-B",
        bounds=scipy.optimize.Bounds(least),
        options={"maxfun": evaluations, "maxcor": 4},
    ).x
