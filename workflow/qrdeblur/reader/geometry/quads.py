"""Quadrilaterals in a picture: (4, 2) arrays of (x, y), with pixel centres at whole numbers."""

from functools import lru_cache

import cv2
import numpy as np
from numpy.typing import NDArray

Quad = NDArray[np.floating]

UNIT_SQUARE = np.array([[0, 0], [1, 0], [1, 1], [0, 1]], np.float64)


def homography(quad: Quad) -> NDArray[np.float64]:
    """The 3 × 3 matrix that takes the unit square's corners to the quad's."""
    matrix = cv2.getPerspectiveTransform(UNIT_SQUARE.astype(np.float32), quad.astype(np.float32))
    return np.asarray(matrix, np.float64)


def project(matrix: NDArray, points: NDArray) -> NDArray[np.float64]:
    """Apply a homography to points of shape (..., 2)."""
    flat = np.ascontiguousarray(points, np.float64).reshape(1, -1, 2)
    return np.asarray(cv2.perspectiveTransform(flat, matrix), np.float64).reshape(points.shape)


def lattice(steps: NDArray) -> NDArray[np.float64]:
    """The points (steps[column], steps[row]), as (rows, columns, 2)."""
    points = np.empty((len(steps), len(steps), 2))
    points[..., 0], points[..., 1] = steps, steps[:, None]
    return points


def raster(quad: Quad, side: int, margin: int) -> NDArray[np.float32]:
    """The centres of the pixels of an upright square of `side`, and of `margin` more around it, in the quad."""
    return np.asarray(cv2.perspectiveTransform(_unit_raster(side, margin), homography(quad)), np.float32)


@lru_cache(maxsize=16)
def _unit_raster(side: int, margin: int) -> NDArray[np.float32]:
    return lattice((np.arange(-margin, side + margin) + 0.5) / side).astype(np.float32)


def axes(quad: Quad) -> NDArray[np.float64]:
    """The 2 × 2 matrix of the affine map that takes the unit square nearest to the quad."""
    return quad.T @ (UNIT_SQUARE - 0.5)


def grown(quad: Quad, factor: float) -> Quad:
    """Scaled about its middle."""
    centre = quad.mean(axis=0)
    return centre + factor * (quad - centre)


def sides(quad: Quad) -> NDArray[np.floating]:
    return np.hypot(*(quad[[1, 2, 3, 0]] - quad).T)


def area(quad: Quad) -> float:
    """Positive if the corners run clockwise on the screen."""
    return float(cv2.contourArea(quad.astype(np.float32), oriented=True))


def clockwise(quad: Quad) -> Quad:
    """The same outline from the same first corner, running clockwise on the screen."""
    return quad if area(quad) > 0 else quad[[0, 3, 2, 1]]


def is_convex(quad: Quad) -> bool:
    return bool(np.isfinite(quad).all() and cv2.isContourConvex(quad.astype(np.float32)))


def shared_area(first: Quad, second: Quad) -> float:
    return float(cv2.intersectConvexConvex(first.astype(np.float32), second.astype(np.float32))[0])


def overlap(first: Quad, second: Quad) -> float:
    """Intersection over union."""
    shared = shared_area(first, second)
    return shared and shared / max(abs(area(first)) + abs(area(second)) - shared, 1e-9)


def covered(quad: Quad, by: Quad) -> float:
    """The share of `quad` that lies inside `by`."""
    return shared_area(quad, by) / max(abs(area(quad)), 1e-9)
