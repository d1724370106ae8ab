"""A picture at every scale, so that a region of any size is sampled without aliasing and at the same cost."""

import math
from collections.abc import Callable

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.quads import Quad

GAMMA = 2.2  # the power of a picture's values that gives the light, for most cameras
SMALLEST_LEVEL = 16
LARGEST_IN_FLOATS = 4e6  # pixels; dark pictures need the fractions of a grey level that averaging gives
LARGEST_REMAP = 32766  # OpenCV's limit on a side


def resample(image: NDArray, points: NDArray, *, cubic: bool = False) -> NDArray[np.float32]:
    """Interpolate at (rows, columns, 2) points. Outside the image lies its nearest pixel."""
    for axis in (0, 1):
        if points.shape[axis] > LARGEST_REMAP:
            halves = np.array_split(points, 2, axis)
            return np.concatenate([resample(image, half, cubic=cubic) for half in halves], axis)
    # Near a warp's horizon points fly off to infinity, and OpenCV is not to be trusted with those.
    planes = cv2.split(np.asarray(points, np.float32))
    x, y = (np.fmin(np.fmax(at, 0), side - 1) for at, side in zip(planes, image.shape[1::-1], strict=True))
    (left, right), (top, bottom) = ((max(int(at.min()) - 2, 0), int(at.max()) + 3) for at in (x, y))
    region = np.asarray(image[top:bottom, left:right][:LARGEST_REMAP, :LARGEST_REMAP], np.float32)
    how = cv2.INTER_CUBIC if cubic else cv2.INTER_LINEAR
    return np.asarray(cv2.remap(region, x - left, y - top, how, None, cv2.BORDER_REPLICATE), np.float32)


def halved(image: NDArray, times: int) -> NDArray:
    """OpenCV halves much faster than it shrinks by other factors."""
    for _ in range(times):
        image = cv2.resize(image, [-(-side // 2) for side in image.shape[::-1]])
    return image


def to_rgb(planes: NDArray) -> NDArray[np.float32]:
    """From 0 to 1, from Y, Cb and Cr as JPEG defines them."""
    matrix = np.array([[1, 1, 1], [0, -0.344136, 1.772], [1.402, -0.714136, 0]], np.float32) / 255
    return np.asarray(((planes - np.array([0, 128, 128], np.float32)) @ matrix).clip(0, 1), np.float32)


class Pyramid:
    """Level i is `image`, which runs from 0 to 255, shrunk by 2 ** i.

    The image may show only a part of the picture: its pixels are then `scale` of the picture's wide, and its
    upper left corner lies at `origin`. Points are always the picture's.
    """

    def __init__(self, image: NDArray, origin: ArrayLike = (0, 0), scale: float = 1.0) -> None:
        self.origin, self.scale = np.array(origin, float), scale
        self.levels: list[NDArray] = [image]
        while min(image.shape[:2]) >= 2 * SMALLEST_LEVEL:
            height, width = (side // 2 for side in image.shape[:2])
            image = image[: 2 * height, : 2 * width]
            if image.size < LARGEST_IN_FLOATS:
                image = np.asarray(image, np.float32)
            image = cv2.resize(image, (width, height), interpolation=cv2.INTER_AREA)
            self.levels.append(image)

    def to_level(self, points: NDArray, index: int) -> NDArray:
        size = self.scale * 2**index
        matrix = np.hstack([np.eye(2), (0.5 - self.origin)[:, None] - size / 2]) / size
        return np.asarray(cv2.transform(points.reshape(1, -1, 2), matrix)).reshape(points.shape)

    def from_level(self, points: NDArray, index: int) -> NDArray:
        return (points + 0.5) * (self.scale * 2**index) + (self.origin - 0.5)

    def level_for(self, spacing: float) -> int:
        """The coarsest level that still resolves points `spacing` pixels apart."""
        return min(int(math.log2(max(spacing / self.scale, 1) * 1.2)), len(self.levels) - 1)

    def sample(self, points_at: Callable[[int], NDArray], spacing: float) -> NDArray[np.float32]:
        """Values in [0, 1] on a lattice whose points lie about `spacing` pixels apart.

        `points_at(n)` gives the lattice as (rows, columns, 2), with n × n points for each of its own.
        """
        split = 1 if spacing < 1.2 * self.scale else 2
        index = self.level_for(spacing / split)
        at = self.to_level(points_at(split), index)
        values = resample(self.levels[index], at, cubic=spacing < 0.8 * self.scale) / np.float32(255)
        if split == 1:
            return values
        return np.asarray(cv2.resize(values, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA), np.float32)

    def square(self, quad: Quad, side: int, margin: int) -> NDArray[np.float32]:
        """The quad as an upright square of `side` pixels, with `margin` more pixels around it."""
        spacing = float(quads.sides(quad).mean()) / side
        return self.sample(lambda split: quads.raster(quad, side * split, margin * split), spacing)

    def through(self, mesh: NDArray, pitch: int) -> NDArray[np.float32]:
        """An upright image with `pitch` × `pitch` pixels around each point of a (rows, columns, 2) mesh."""
        spacing = float(quads.sides(mesh[[0, 0, -1, -1], [0, -1, -1, 0]]).mean()) / (len(mesh) - 1)
        # A mesh is all but straight between its points, and for one point beyond them.
        wider = np.pad(mesh.astype(np.float32), ((1, 1), (1, 1), (0, 0)), "reflect", reflect_type="odd")

        def fine(split: int) -> NDArray:
            factor = split * pitch
            return cv2.resize(wider, None, fx=factor, fy=factor)[factor:-factor, factor:-factor].copy()

        return self.sample(fine, spacing / pitch)

    def around(self, quad: Quad, largest: float = 400) -> "Pyramid":
        """A place and its surroundings, from the finest level at which it spans at most `largest` pixels."""
        index = self.level_for(float(quads.sides(quad).mean()) / largest * 2 / 1.2)
        level, at = self.levels[index], self.to_level(quad, index)
        reach, last = 0.35 * np.ptp(at, axis=0), np.array(level.shape[1::-1]) - 1
        (left, top), (right, bottom) = np.clip(
            [at.min(axis=0) - reach, at.max(axis=0) + reach], 0, last
        ).astype(int)
        origin = self.from_level(np.array([left, top]) - 0.5, index) + 0.5
        return Pyramid(
            level[top : bottom + 1, left : right + 1].astype(np.float32), origin, self.scale * 2**index
        )

    def resized(self, shape: tuple[int, ...]) -> NDArray:
        """The whole image at another size, which is no larger than its own."""
        level = self.levels[self.level_for(self.scale * len(self.levels[0]) / shape[0])]
        return level if level.shape == shape else cv2.resize(level, shape[::-1])

    @property
    def frame(self) -> Quad:
        return self.from_level(quads.UNIT_SQUARE * self.levels[0].shape[1::-1] - 0.5, 0)

    def contains(self, points: NDArray) -> NDArray[np.bool_]:
        (left, top), _, (right, bottom), _ = self.frame
        x, y = points[..., 0], points[..., 1]
        return (x >= left) & (x <= right) & (y >= top) & (y <= bottom)
