"""The kernel step: non-negative least squares in expectation over the modules.

minimise over k ≥ 0 and c:   E Σ w (y − c − k ∗ upsample(x))²  +  smoothness · |∇k|² / gain²
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from qrdeblur.compiled import compiled
from qrdeblur.grid.model import Blur, footprint_index, patches


def fit_blur(
    cells: NDArray,
    weights: NDArray,
    means: NDArray,
    start: Blur,
    *,
    covariance: NDArray | None = None,
    smoothness: float = 2000.0,
    iterations: int = 100,
) -> Blur:
    """Improve `start`, keeping its support. `weights` are the inverse variances of `cells`, for each pixel or for
    each whole cell.

    `covariance` is the modules' covariance, times their pixels' weight and summed by displacement. The
    arithmetic has the precision of `weights`.
    """
    radius, real = start.radius, weights.dtype
    used = weights[..., 0] > 0
    x = patches(means.astype(real), radius)[used]
    w, y = weights[used].T, cells[used].T.astype(real)
    normal = np.array([(scaled := x * root[:, None]).T @ scaled for root in np.sqrt(w)])
    w = np.broadcast_to(w, y.shape).copy()
    total = w.sum()
    level = float((w * y).sum() / total)
    if covariance is not None:
        normal += _between_taps(covariance, radius).astype(real)
    sums = w @ x
    target, penalty = (w * (y - level)) @ x, smoothness / max(start.gain, 1e-4) ** 2
    kernel = _accelerated_projection(normal, sums / np.sqrt(total), target, start, penalty, iterations)
    if not kernel.sum() > 0:  # No code explains the image; any kernel is as good as the last.
        return start
    response = Blur(kernel, 0.0, start.pitch).response
    return Blur(kernel, level - float((sums * response).sum() / total), start.pitch)


def _between_taps(covariance: NDArray, radius: int) -> NDArray:
    """Spread covariances, stored by displacement as a Gram matrix is, over all pairs of a patch's modules."""
    missing = 2 * radius + 1 - len(covariance)
    half = np.pad(covariance, ((0, missing), (missing, missing))) if missing else covariance
    return np.concatenate([half[:0:-1, ::-1], half]).ravel()[_displacements(radius)]


@cache
def _displacements(radius: int) -> NDArray[np.intp]:
    down, right = np.divmod(np.arange((2 * radius + 1) ** 2), 2 * radius + 1)
    return (down - down[:, None] + 2 * radius) * (4 * radius + 1) + right - right[:, None] + 2 * radius


def _accelerated_projection(
    normal: NDArray, sums: NDArray, target: NDArray, start: Blur, penalty: float, steps: int
) -> NDArray[np.float64]:
    """FISTA (Beck and Teboulle 2009), with the step from a power iteration."""
    # A kernel is held flat, between two rows of zeros, in rows that end in zeros. Shifts along both axes are
    # then shifts of one array.
    side, wide = len(start.kernel), len(start.kernel) + start.pitch
    support, kernel, *scratch = np.zeros((5, (wide + 2) * wide), normal.dtype)
    inside = np.s_[1 : side + 1, :side]
    support.reshape(-1, wide)[inside], kernel.reshape(-1, wide)[inside] = 1, start.kernel
    index = footprint_index(start.pitch, start.radius)
    problem = normal, sums, index + index // (wide - 1), support, wide, float(penalty), *scratch
    probe, nothing, length = support, np.zeros_like(target), float(side)
    for _ in range(6):
        _gradient(probe / length, nothing, *problem)
        probe = scratch[-1]
        length = float(np.linalg.norm(probe.astype(float))) + 1e-20
    _descend(kernel, kernel.copy(), 1 / (1.1 * length + 8 * penalty), steps, target, problem)
    return kernel.reshape(-1, wide)[inside].astype(float)


@compiled(fastmath=True)
def _descend(
    kernel: NDArray, ahead: NDArray, step: float, steps: int, target: NDArray, problem: tuple
) -> None:
    gradient = problem[-1]
    for count in range(steps):
        _gradient(ahead, target, *problem)
        for t in range(len(kernel)):
            value = max(ahead[t] - step * gradient[t], 0)
            ahead[t] = value + count / (count + 3) * (value - kernel[t])
            kernel[t] = value


@compiled(fastmath=True)
def _gradient(
    kernel: NDArray,
    target: NDArray,
    normal: NDArray,
    sums: NDArray,
    index: NDArray,
    support: NDArray,
    wide: int,
    penalty: float,
    first: NDArray,
    second: NDArray,
    out: NDArray,
) -> None:
    """Half the objective's gradient. `sums` carries the rank-one term left by eliminating the offset."""
    pixels, taps = target.shape
    pitch, count = int(pixels**0.5), len(kernel) - 2 * wide
    still, step = 0 * wide, wide // wide  # numba would compile `_smear` again for each constant
    _smear(first, kernel[wide:], count, pitch, step, still)
    _smear(second, first, count, pitch, wide, still)
    mean = 0.0
    for p in range(pixels):
        response = first[p * taps :]
        for u in range(taps):
            response[u] = second[np.uintp(index[p, u])]
            mean += sums[p, u] * response[u]
    for p in range(pixels):
        response, own = first[p * taps :], p % len(normal)
        for u in range(taps):
            value = -target[p, u]
            for v in range(taps):
                value += normal[own, u, v] * response[v]
            second[np.uintp(index[p, u])] = value - mean * sums[p, u]
    _smear(first, second, count, pitch, still, wide)
    _smear(second, first, count, pitch, still, step)
    inside, here, slope = support[wide:], kernel[wide:], out[wide:]
    left, right, below = kernel[wide - 1 :], kernel[wide + 1 :], kernel[2 * wide :]
    for t in range(count):  # with the Laplacian, for which the kernel is 0 beyond its support
        slope[t] = inside[t] * (
            second[t] + penalty * (4 * here[t] - left[t] - right[t] - kernel[t] - below[t])
        )


@compiled(fastmath=True)
def _smear(out: NDArray, source: NDArray, count: int, copies: int, later: int, earlier: int) -> None:
    """The sum of `copies` of the source, each moved `later` or `earlier` from the last, in `count` entries."""
    for t in range(len(out)):
        out[t] = 0
    for copy in range(copies):
        target, moved = out[copy * later :], source[copy * earlier :]
        for t in range(count - copy * (later + earlier)):
            target[t] += moved[t]
