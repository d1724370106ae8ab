"""Step (i): denoising by the weighted TV flow  ∂u/∂t = μ(t) div(α ∇u / |∇u|),  with Neumann borders.

Each time step is implicit, which makes it the weighted ROF problem

    minimise  Σ α |∇u| + ‖u − u_previous‖² / (2 μ dt),

solved by projected gradients on its dual (Chambolle 2005), started from the last step's dual.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qrdeblur.compiled import compiled
from qrdeblur.symbol import Image, RequiredPatterns

DUAL_STEP = 0.24  # The projected gradient converges below 1/4.


@dataclass(frozen=True)
class Flow:
    """The image at the stop, and the root-mean-square error on C1 at every step taken, from t = 0."""

    image: Image
    errors: list[float]


def denoise(
    image: Image,
    patterns: RequiredPatterns,
    *,
    beta: float = 0.05,
    sigma: float = 1.0,
    speed_base: float = 1.1,
    time_step: float = 0.02,
    inner_iterations: int = 8,
    max_steps: int = 200,
    patience: int = 1,
) -> Flow:
    """Run the flow until `patience` steps in a row fail to bring C1 closer to the clean corner."""
    corner = patterns.corner(patterns.pitch(image))
    on_corner = np.s_[: len(corner), : len(corner)]
    best = current = np.ascontiguousarray(image, np.float32)
    weight = edge_weight(current, beta, sigma)
    # One row and one column of zeros in front spare the divergence its special cases.
    across, down = np.zeros((2, len(image) + 1, len(image) + 1), np.float32)
    errors = [_distance(current[on_corner], corner)]
    for step in range(max_steps):
        duration = time_step * speed_base ** (step * time_step)
        current = _implicit_step(current, weight, across, down, np.float32(duration), inner_iterations)
        errors.append(_distance(current[on_corner], corner))
        since_best = len(errors) - 1 - int(np.argmin(errors))
        if since_best == 0:
            best = current
        elif since_best >= patience:
            break
    return Flow(best, errors)


def edge_weight(image: Image, beta: float, sigma: float) -> NDArray[np.float32]:
    """α = 1 / sqrt(1 + |G_σ ∗ ∇f|² / β²), with central differences."""
    reach = int(4 * sigma + 0.5)
    bell = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    taps = (bell / bell.sum()).astype(np.float32)
    smooth = np.pad(image, reach + 1, mode="edge")
    smooth = sum(tap * smooth[i : len(smooth) - 2 * reach + i] for i, tap in enumerate(taps))
    smooth = sum(tap * smooth[:, i : smooth.shape[1] - 2 * reach + i] for i, tap in enumerate(taps))
    across, down = smooth[1:-1, 2:] - smooth[1:-1, :-2], smooth[2:, 1:-1] - smooth[:-2, 1:-1]
    return 1 / np.sqrt(1 + (across**2 + down**2) / (2 * beta) ** 2)


def _distance(a: NDArray, b: NDArray) -> float:
    return float(np.sqrt(np.mean((a - b) ** 2)))


@compiled(fastmath=True, inline="always")
def _primal_row(
    out: NDArray, start: NDArray, across: NDArray, below: NDArray, above: NDArray, duration: np.float32
) -> None:
    for j in range(len(out)):
        out[j] = start[j] + duration * (across[j + 1] - across[j] + below[j + 1] - above[j + 1])


@compiled(fastmath=True, error_model="numpy")
def _implicit_step(
    start: NDArray, weight: NDArray, across: NDArray, down: NDArray, duration: np.float32, iterations: int
) -> NDArray[np.float32]:
    """u = start + duration · div p, updating the dual p = (across, down), with |p| ≤ weight, in place."""
    rows, columns = start.shape
    rate = np.float32(DUAL_STEP) / duration
    here, below = np.empty(columns + 1, np.float32), np.empty(columns + 1, np.float32)
    for _ in range(iterations):
        # Two rows of u are all that a row of p needs, so u stays in the cache and is never stored.
        _primal_row(below[:columns], start[0], across[1], down[1], down[0], duration)
        for i in range(rows):
            here, below = below, here
            if i + 1 < rows:
                _primal_row(below[:columns], start[i + 1], across[i + 2], down[i + 2], down[i + 1], duration)
            else:
                for j in range(columns):
                    below[j] = here[j]
            here[columns] = here[columns - 1]
            px, py, limit = across[i + 1, 1:], down[i + 1, 1:], weight[i]
            for j in range(columns):
                x = px[j] + rate * (here[j + 1] - here[j])
                y = py[j] + rate * (below[j] - here[j])
                scale = limit[j] / np.sqrt(max(x * x + y * y, limit[j] * limit[j]))
                px[j], py[j] = x * scale, y * scale
    result = np.empty_like(start)
    for i in range(rows):
        _primal_row(result[i], start[i], across[i + 1], down[i + 1], down[i], duration)
    return result
