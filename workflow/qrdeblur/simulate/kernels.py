"""Blur kernels of unit mass. Gaussian and motion kernels are those of MATLAB's `fspecial`."""

import numpy as np
from numpy.typing import NDArray


def gaussian(size: int, sigma: float) -> NDArray[np.float64]:
    """A Gaussian cut off at `size` × `size` pixels."""
    profile = np.exp(-0.5 * ((np.arange(size) - (size - 1) / 2) / sigma) ** 2)
    return _unit_mass(np.outer(profile, profile))


def motion(length: float, angle: float) -> NDArray[np.float64]:
    """A straight streak, one pixel wide, at `angle` degrees counter-clockwise."""
    half = (max(length, 1) - 1) / 2
    cos, sin = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    reach_x, reach_y = (int(half * abs(part) + 1 - 1e-9) for part in (cos, sin))
    down, x = np.mgrid[-reach_y : reach_y + 1, -reach_x : reach_x + 1]
    along, across = x * cos - down * sin, x * sin + down * cos
    to_end = np.hypot(across, abs(along) - half)
    distance = np.where(np.hypot(x, down) >= half, to_end, abs(across))
    return _unit_mass(np.maximum(1 - distance, 0))


def defocus(diameter: float) -> NDArray[np.float64]:
    """A disc, each pixel weighted by the part of it that the disc covers."""
    fine = 8
    side = 2 * int(np.ceil(diameter / 2 - 0.5)) + 1
    at = (np.arange(side * fine) + 0.5) / fine - side / 2
    inside = np.hypot(*np.meshgrid(at, at)) <= diameter / 2
    return _unit_mass(inside.reshape(side, fine, side, fine).mean(axis=(1, 3)))


def shake(extent: float, *, rng: np.random.Generator) -> NDArray[np.float64]:
    """The trace of a shaking hand, `extent` pixels along its longer side and centred on its mean.

    The velocity is a random walk with drag, so the trace curves, and is brightest where it lingers.
    """
    steps = 400
    velocity = np.empty((steps, 2))
    velocity[0] = rng.standard_normal(2)
    for step in range(1, steps):
        velocity[step] = 0.99 * velocity[step - 1] + 0.14 * rng.standard_normal(2)
    path = velocity.cumsum(axis=0)
    path = (path - path.mean(axis=0)) * (extent - 1) / np.ptp(path, axis=0).max()
    reach = int(np.ceil(abs(path).max()))
    rows, columns = np.maximum(1 - abs(path.T[..., None] - np.arange(-reach, reach + 1)), 0)
    return _unit_mass(rows.T @ columns)


def _unit_mass(weights: NDArray) -> NDArray[np.float64]:
    return weights / weights.sum()
