"""A picture at every scale, so that a region of any size is sampled without aliasing and at the same cost."""

import math
from functools import cached_property

import cv2
import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader import quads
from qrdeblur.reader.load.pixels import Grey
from qrdeblur.reader.quads import Quad

WHITE = 65535  # dark pictures need the fractions of a grey level that averaging gives
SMALLEST_LEVEL = 24
LARGEST_REMAP = 32766  # OpenCV's limit on a side


def resample(image: NDArray, points: NDArray, beyond: float | None = None) -> NDArray:
    """Interpolate at (rows, columns, 2) points. Outside lies the value `beyond`, or else the nearest pixel's."""
    # Near a warp's horizon points fly off to infinity, and OpenCV is not to be trusted with those.
    x, y = (
        np.fmin(np.fmax(points[..., axis], -1), image.shape[1 - axis]).astype(np.float32) for axis in (0, 1)
    )
    if max(image.shape) > LARGEST_REMAP:
        top, left = np.clip([y.min(), x.min()], 0, np.array(image.shape) - 1).astype(int).tolist()
        image, x, y = image[top : top + LARGEST_REMAP, left : left + LARGEST_REMAP], x - left, y - top
    border = cv2.BORDER_REPLICATE if beyond is None else cv2.BORDER_CONSTANT
    return cv2.remap(image, x, y, cv2.INTER_LINEAR, None, border, beyond or 0)


class Pyramid:
    """Level i is the picture shrunk by 2 ** i, in 16 bits."""

    def __init__(self, picture: Grey) -> None:
        self.levels: list[NDArray] = [np.multiply(picture, WHITE // 255, dtype=np.uint16)]
        while min(self.levels[-1].shape) >= 2 * SMALLEST_LEVEL:
            height, width = (side // 2 for side in self.levels[-1].shape)
            even = self.levels[-1][: 2 * height, : 2 * width]
            self.levels.append(cv2.resize(even, (width, height), interpolation=cv2.INTER_AREA))

    def sample(self, points: NDArray, spacing: float, beyond: float | None = None) -> NDArray[np.float32]:
        """Grey values in [0, 1] at (rows, columns, 2) points that lie about `spacing` pixels apart.

        Outside the picture lies the value `beyond`, or else the nearest pixel's.
        """
        index = min(int(math.log2(max(spacing, 1) * 1.2)), len(self.levels) - 1)
        level = self.levels[index]
        at = (points.astype(np.float32) + 0.5) / 2**index - 0.5
        values = resample(level, at, None if beyond is None else beyond * WHITE)
        return np.divide(values, WHITE, dtype=np.float32)

    @cached_property
    def extremes(self) -> tuple[float, float]:
        """The picture's darkest and lightest values, but for a few specks."""
        level = next((level for level in self.levels if level.size < 3e5), self.levels[-1])
        darkest, lightest = np.quantile(level, (0.03, 0.97)) / WHITE
        return float(darkest), float(lightest)

    @property
    def frame(self) -> Quad:
        return quads.UNIT_SQUARE * self.levels[0].shape[::-1] - 0.5

    def contains(self, points: NDArray) -> NDArray[np.bool_]:
        height, width = self.levels[0].shape
        x, y = points[..., 0], points[..., 1]
        return (x >= -0.5) & (x <= width - 0.5) & (y >= -0.5) & (y <= height - 0.5)

    def square(self, quad: Quad, side: int, margin: int) -> NDArray[np.float32]:
        """The quad as an upright square of `side` pixels, with `margin` more pixels around it."""
        steps = (np.arange(-margin, side + margin) + 0.5) / side
        points = quads.project(quads.homography(quad), quads.lattice(steps))
        return self.sample(points, float(quads.sides(quad).mean()) / side)
