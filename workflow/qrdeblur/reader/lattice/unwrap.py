"""From phases, which tell a place only within its module, to how far the lattice has moved everywhere."""

from functools import lru_cache

import cv2
import numpy as np
from numpy.typing import NDArray

NEAR, FAR = 0.9, 4.0  # cells, over which sure phases and unsure ones are averaged
FALLBACK = 0.03  # the weight of the far average, which counts only where the near one has next to none
LEAST_WEIGHT = 2e-3  # of a step between two cells, so that the surroundings follow the symbol smoothly
ITERATIONS = 10


def unwrapped(phases: NDArray) -> NDArray[np.float32]:
    """(2, n, n) shifts in modules, from complex phases whose sizes say how sure they are.

    The steps between neighbouring cells have no ambiguity, so they are summed up by weighted least squares
    (Ghiglia and Romero 1994). That drifts, and the phases themselves then take the drift out.
    """
    return np.array([_unwrapped(phase) for phase in phases], np.float32) / np.float32(2 * np.pi)


def _unwrapped(phase: NDArray) -> NDArray:
    steps = [
        _averaged(step * abs(step))
        for step in (phase[1:] * phase[:-1].conj(), phase[:, 1:] * phase[:, :-1].conj())
    ]
    angle = _integrated([np.angle(step) for step in steps], [abs(step) + LEAST_WEIGHT for step in steps])
    weighted = phase * abs(phase)
    angle += np.angle((weighted * np.exp(-1j * angle)).sum())
    for reach in (FAR, NEAR):
        angle += np.angle(_averaged(weighted * np.exp(-1j * angle), reach) + 1e-4)
    return angle


def _averaged(values: NDArray, reach: float = NEAR) -> NDArray[np.complex64]:
    pairs = np.ascontiguousarray(values, np.complex64)[..., None].view(np.float32)
    near, far = (cv2.GaussianBlur(pairs, (0, 0), deviation) for deviation in (reach, FAR))
    return (near + np.float32(FALLBACK) * far).view(np.complex64)[..., 0]


def _integrated(steps: list[NDArray], weights: list[NDArray]) -> NDArray:
    """The field whose steps down and across are nearest to these, by preconditioned conjugate gradients."""

    def inflow(down: NDArray, across: NDArray) -> NDArray:
        total = np.zeros((len(across),) * 2, np.float32)
        down, across = down * weights[0], across * weights[1]
        total[1:] += down
        total[:-1] -= down
        total[:, 1:] += across
        total[:, :-1] -= across
        return total

    residual = inflow(*steps)
    basis, inverse = _poisson(len(residual))
    field, heading, before = np.zeros_like(residual), np.zeros_like(residual), 1.0
    for _ in range(ITERATIONS):
        slope = basis @ (basis.T @ residual @ basis * inverse) @ basis.T
        size = float(np.vdot(slope, residual))
        heading, before = slope + size / before * heading, size + 1e-20
        change = inflow(heading[1:] - heading[:-1], heading[:, 1:] - heading[:, :-1])
        length = size / (float(np.vdot(heading, change)) + 1e-20)
        field += length * heading
        residual -= length * change
    return field


@lru_cache(maxsize=16)
def _poisson(side: int) -> tuple[NDArray, NDArray]:
    """The cosines that diagonalise the problem without weights, and its inverse eigenvalues."""
    waves = np.pi * np.arange(side) / side
    basis = np.cos(np.outer(np.arange(side) + 0.5, waves))
    values = np.add.outer(*[2 - 2 * np.cos(waves)] * 2)
    values[0, 0] = np.inf
    return (basis / np.linalg.norm(basis, axis=0)).astype(np.float32), (1 / values).astype(np.float32)
