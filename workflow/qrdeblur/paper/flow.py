"""Step (i): denoising by the weighted TV flow  ∂u/∂t = μ(t) div(α ∇u / |∇u|),  with Neumann borders.

Each time step is implicit, which makes it the weighted ROF problem

    minimise  Σ α |∇u| + ‖u − u_previous‖² / (2 μ dt),

solved by projected gradients on its dual (Chambolle 2005), started from the last step's dual.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qrdeblur.compiled import compiled
from qrdeblur.paper.smoothing import gaussian
from qrdeblur.symbol import Image, RequiredPatterns

DUAL_STEP = 0.24  # The projected gradient converges below 1/4.
# A row of zeros above the dual and some columns to its left spare the divergence its special cases.
LEAD = 8  # columns, so that each row starts on a whole vector
EXACT_ROOTS = {"contract", "nnan", "ninf", "nsz"}  # Processors' approximate roots differ, and are no quicker.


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
    stiffness = edge_stiffness(current, beta, sigma)
    dual = np.zeros((2, 1 + len(image), LEAD + len(image)), np.float32)
    errors = [_distance(current[on_corner], corner)]
    for step in range(max_steps):
        duration = time_step * speed_base ** (step * time_step)
        current = _implicit_step(current, stiffness, dual, np.float32(duration), inner_iterations)
        errors.append(_distance(current[on_corner], corner))
        since_best = len(errors) - 1 - int(np.argmin(errors))
        if since_best == 0:
            best = current
        elif since_best >= patience:
            break
    return Flow(best, errors)


def edge_stiffness(image: Image, beta: float, sigma: float) -> Image:
    """1 / α² = 1 + |G_σ ∗ ∇f|² / β², with central differences."""
    smooth = gaussian(np.pad(image, 1, mode="edge"), sigma)
    across, down = smooth[1:-1, 2:] - smooth[1:-1, :-2], smooth[2:, 1:-1] - smooth[:-2, 1:-1]
    return 1 + (across**2 + down**2) / np.float32(2 * beta) ** 2


def _distance(a: NDArray, b: NDArray) -> float:
    return float(np.sqrt(np.mean((a - b) ** 2)))


@compiled(fastmath=EXACT_ROOTS, inline="always")
def _primal_row(out: NDArray, start: NDArray, dual: NDArray, row: int, duration: np.float32) -> None:
    own, left, right = start[row], dual[0, row + 1, LEAD - 1 :], dual[0, row + 1, LEAD:]
    above, below = dual[1, row, LEAD:], dual[1, row + 1, LEAD:]
    for j in range(len(own)):
        out[j] = own[j] + duration * (right[j] - left[j] + below[j] - above[j])


@compiled(fastmath=EXACT_ROOTS, error_model="numpy")
def _implicit_step(
    start: NDArray, stiffness: NDArray, dual: NDArray, duration: np.float32, iterations: int
) -> NDArray[np.float32]:
    """u = start + duration · div p, updating the dual p, with stiffness · |p|² ≤ 1, in place."""
    rows, columns = start.shape
    rate, one = np.float32(DUAL_STEP) / duration, np.float32(1)
    here, below = np.empty(columns + 1, np.float32), np.empty(columns + 1, np.float32)
    for _ in range(iterations):
        # Two rows of u are all that a row of p needs, so u stays in the cache and is never stored.
        _primal_row(below, start, dual, 0, duration)
        for i in range(rows):
            here, below = below, here
            if i + 1 < rows:
                _primal_row(below, start, dual, i + 1, duration)
            else:
                for j in range(columns):
                    below[j] = here[j]
            here[columns] = here[columns - 1]
            across, down, stiff = dual[0, i + 1, LEAD:], dual[1, i + 1, LEAD:], stiffness[i]
            for j in range(columns):
                x = across[j] + rate * (here[j + 1] - here[j])
                y = down[j] + rate * (below[j] - here[j])
                scale = one / np.sqrt(max((x * x + y * y) * stiff[j], one))
                across[j], down[j] = x * scale, y * scale
    result = np.empty_like(start)
    for i in range(rows):
        _primal_row(result[i], start, dual, i, duration)
    return result
