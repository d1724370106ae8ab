"""Where a label lies before the camera, and how it is bent."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Pose:
    """A map from a label's points to the picture's pixels. Angles are in degrees.

    A label's points are (x, y) from the middle of its symbol, whose side is 1.

    Attributes:
        centre, side: Where the symbol's middle lies, and its side when seen face on, in pixels.
        turn: About the line of sight.
        tilt, tilt_axis: Away from the camera, which is `distance` sides off.
        wrap, wrap_axis: How much of a cylinder the symbol's width covers, and in which direction it curves.
        bow: The tangent of the angle from above at which that cylinder is seen.
        creases: For each, the direction across it, its distance from the middle, and how much the paper
            on either side is sheared along x and y.
        ripples: For each, the direction across it, its length, its phase, and its steepest shear along x and y.
        lens: The angle, in radians, that the symbol's side takes up before a fisheye lens.
    """

    centre: tuple[float, float]
    side: float
    turn: float = 0.0
    tilt: float = 0.0
    tilt_axis: float = 0.0
    distance: float = 4.0
    wrap: float = 0.0
    wrap_axis: float = 0.0
    bow: float = 0.0
    creases: tuple[tuple[float, float, float, float], ...] = ()
    ripples: tuple[tuple[float, float, float, float, float], ...] = ()
    lens: float = 0.0

    def to_picture(self, points: NDArray) -> NDArray[np.float64]:
        creased = points
        for _ in range(30 if self.creases or self.ripples else 0):
            creased = points - self._shear(creased)
        if self.lens:
            creased = self._through_lens(creased, np.arctan)
        if self.wrap:
            around, along = np.moveaxis(creased @ _turning(-self.wrap_axis), -1, 0)
            angle = np.clip(around * np.radians(self.wrap), -self._horizon, self._horizon)
            across, depth, shrink = self._on_cylinder(angle)
            creased = np.stack([across, (along + self.bow * depth) * shrink], -1) @ _turning(self.wrap_axis)
        return _project(self._matrix, creased)

    def to_label(self, pixels: NDArray) -> tuple[NDArray, NDArray | float]:
        """The label's point at each pixel, and the cosine by which a cylinder turns away there, or else 1."""
        points = _project(np.linalg.inv(self._matrix).astype(pixels.dtype), pixels)
        facing: NDArray | float = 1.0
        if self.wrap:
            across, along = np.moveaxis(points @ _turning(-self.wrap_axis), -1, 0)
            angles = np.linspace(-self._horizon, self._horizon, 400)
            angle = np.interp(across, self._on_cylinder(angles)[0], angles)
            _, depth, shrink = self._on_cylinder(angle)
            around = np.where(abs(angle) < self._horizon, angle / np.radians(self.wrap), 1e3)
            points = np.stack([around, along / shrink - self.bow * depth], -1) @ _turning(self.wrap_axis)
            facing = np.cos(angle)
        if self.lens:
            points = self._through_lens(points, lambda angle: np.tan(np.minimum(angle, 1.55)))
        return points + self._shear(points), facing

    @cached_property
    def _matrix(self) -> NDArray[np.float64]:
        tilt = np.radians(self.tilt)
        before, after = np.eye(3), np.eye(3)
        before[:2, :2] = _turning(-self.tilt_axis).T
        after[:2, :2], after[:2, 2] = self.side * _turning(self.turn + self.tilt_axis).T, self.centre
        return (
            after @ np.array([[np.cos(tilt), 0, 0], [0, 1, 0], [np.sin(tilt) / self.distance, 0, 1]]) @ before
        )

    @property
    def _horizon(self) -> float:
        """The angle at which the cylinder turns out of sight."""
        return float(np.arccos(1 / (1 + self.distance * np.radians(self.wrap))))

    def _on_cylinder(self, angle: NDArray) -> tuple[NDArray, NDArray, NDArray]:
        radius = 1 / np.radians(self.wrap)
        depth = radius * (1 - np.cos(angle))
        shrink = 1 / (1 + depth / self.distance)
        return radius * np.sin(angle) * shrink, depth, shrink

    def _through_lens(self, points: NDArray, bend: Callable[[NDArray], NDArray]) -> NDArray:
        radius = self.lens * np.linalg.norm(points, axis=-1, keepdims=True) + 1e-9
        return points * bend(radius) / radius

    def _shear(self, points: NDArray) -> NDArray | float:
        total: NDArray | float = 0.0
        for direction, offset, *shear in self.creases:
            total = total + (abs(points @ _turning(direction)[0] - offset) - abs(offset))[..., None] * shear
        for direction, length, phase, *shear in self.ripples:
            wave = np.sin(points @ _turning(direction)[0] * 2 * np.pi / length + phase) * length / (2 * np.pi)
            total = total + wave[..., None] * shear
        return total


def _turning(degrees: float) -> NDArray[np.float64]:
    """Turns row vectors clockwise on the screen."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[cos, sin], [-sin, cos]])


def _project(matrix: NDArray, points: NDArray) -> NDArray:
    x, y = points[..., 0], points[..., 1]
    across, down, depth = (row[0] * x + row[1] * y + row[2] for row in matrix)
    depth = np.maximum(depth, 1e-6)
    return np.stack([across / depth, down / depth], -1)
