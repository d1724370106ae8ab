"""A likelihood learned from the residuals, which turns pixels into Gaussian observations of the blurred code.

Impulses and clipping both leave pixels at the image's darkest or lightest value. So the pixels are read
either as one group or as two, the extremes and the rest, whichever carries more information. For each
group, the mean and the variance of a pixel are learned as functions of the level predicted for it.
"""

from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from qrdeblur.grid.model import Blur, to_cells

LEVELS = 8
WIDE_RADIUS = 3  # modules
MODEL_ERROR = 0.02  # No pixel is trusted to better than this part of the gain,
VARIANCE_FLOOR = 0.1  # nor far beyond its group's average.
PRIOR_PIXELS = 30  # How firmly a level with few pixels is drawn to that average.


@dataclass(frozen=True)
class NoiseLaw:
    """By predicted level, in units of the gain: the mean's departure from a straight line, and the variance."""

    bend: NDArray[np.float64]
    variance: NDArray[np.float64]

    @property
    def slope(self) -> NDArray[np.float64]:
        """Of the mean. Clipped pixels hardly vary, but their mean is flat, so they say little."""
        return np.clip(1 + np.gradient(self.bend, 2 / LEVELS), 0.1, 2)


@dataclass(frozen=True)
class Group:
    """Some of an image's pixels, pooled into the working pixels: how many fell in each, and their mean."""

    count: NDArray[np.float64]
    mean: NDArray[np.float64]

    @classmethod
    def pool(cls, image: NDArray, member: NDArray, factor: int, pitch: int) -> "Group":
        count, total = (to_cells(_block_sums(part, factor), pitch) for part in (member, image * member))
        return cls(count, total / np.maximum(count, 1))

    def residual(self, predicted: NDArray) -> NDArray[np.float64] | None:
        """What a straight line in `predicted` leaves, in its units; None if the group does not follow it."""
        total = self.count.sum()
        centred = predicted - np.vdot(self.count, predicted) / total
        weighted = self.count * centred
        covariance = np.vdot(weighted, self.mean)
        if not covariance > 1e-9:
            return None
        return (self.mean - np.vdot(self.count, self.mean) / total) * (
            np.vdot(weighted, centred) / covariance
        ) - centred

    def learn(self, residual: NDArray, level: NDArray) -> NoiseLaw:
        bend = _by_level(level, self.count * residual, self.count, 0.0)
        squares, used = self.count * (residual - bend[level]) ** 2, self.count > 0
        average = squares.sum() / used.sum()
        return NoiseLaw(
            bend, _by_level(level, squares, used, average) + MODEL_ERROR**2 + VARIANCE_FLOOR * average
        )


class Pixels:
    """An image, pooled `factor` × `factor` into cells of `pitch` working pixels a module.

    `laws` holds the noise law last learned for each group.
    """

    def __init__(self, image: NDArray, factor: int, pitch: int) -> None:
        extreme = (image == image.min()) | (image == image.max())
        self.groups = {"all": Group.pool(image, np.ones(image.shape, bool), factor, pitch)}
        if 0.01 < extreme.mean() < 0.999:
            self.groups["extreme"] = Group.pool(image, extreme, factor, pitch)
            self.groups["other"] = Group.pool(image, ~extreme, factor, pitch)
        self.laws: dict[str, NoiseLaw] = {}

    def observe(
        self, blur: Blur, modules: NDArray, given: dict[str, NoiseLaw] | None = None
    ) -> tuple[NDArray, NDArray]:
        """Cells and their inverse variances, calibrated against what `blur` and `modules` predict."""
        predicted = (blur.predict(modules) - blur.offset) / blur.gain
        level = np.clip((predicted + 1) * (LEVELS / 2), 0, LEVELS - 1).astype(np.intp)
        # Row 0 reads the pixels as one group, and row 1 as two.
        pull, weights = np.zeros((2, *level.shape)), np.full((2, *level.shape), 1e-9)
        for name, group in self.groups.items():
            if (residual := group.residual(predicted)) is not None:
                law = self.laws[name] = (given or {}).get(name) or group.learn(residual, level)
                trust = group.count * (law.slope / law.variance)[level]
                pull[int(name != "all")] += trust * (residual - law.bend[level])
                weights[int(name != "all")] += trust * law.slope[level]
        # The flat margin says nothing of the modules, so only pixels that are not plain light get a vote.
        best = (weights.reshape(2, -1) @ (level < LEVELS - 1).ravel()).argmax()
        # Under a wide blur a cell's pixels say much the same, so they share their mean weight. Each keeps its pull.
        weight = weights[best].mean(axis=2, keepdims=True) if blur.radius >= WIDE_RADIUS else weights[best]
        return blur.offset + blur.gain * (predicted + pull[best] / weight), weight / blur.gain**2


def _block_sums(image: NDArray, factor: int) -> NDArray[np.float64]:
    rows = reduce(np.add, (image[down::factor] for down in range(1, factor)), image[::factor].astype(float))
    return reduce(np.add, (rows[:, right::factor] for right in range(factor)))


def _by_level(level: NDArray, amounts: NDArray, counts: NDArray, prior: float) -> NDArray[np.float64]:
    amount, count = (np.bincount(level.ravel(), part.ravel(), LEVELS) for part in (amounts, counts))
    return (amount + PRIOR_PIXELS * prior) / (count + PRIOR_PIXELS)
