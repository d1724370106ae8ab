"""The kernel step: non-negative least squares in expectation over the modules.

minimise over k ≥ 0 and c:   E Σ w (y − c − k ∗ upsample(x))²  +  smoothness · |∇k|² / gain²
"""

import numpy as np
from numpy.typing import NDArray

from qrdeblur.compiled import compiled
from qrdeblur.grid.model import Blur, patches, tap_of


def first_blur(cells: NDArray, known: NDArray, radius: int) -> Blur:
    """A kernel from the `known` modules alone, with the unknown ones' light counted as noise."""
    pitch = round(cells.shape[2] ** 0.5)
    grey = cells[known == 0].mean()
    gain = max(np.median(cells.mean(axis=2)[known == 1]) - grey, 1e-6)
    bell = np.exp(-2 * (np.arange(-radius * pitch, radius * pitch + 1) / pitch) ** 2)
    blur = Blur(np.outer(bell, bell) * gain / bell.sum() ** 2, grey, pitch)
    noise = np.median(cells.var(axis=2)[known == 1]) + (0.05 * gain) ** 2
    # An unknown module moves all of a cell's pixels together, so it counts once for each of them.
    clutter = pitch**2 * patches(known == 0, radius) @ blur.response.T**2
    return fit_blur(cells, 1 / (noise + clutter), known, blur)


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
    """Improve `start`, keeping its support. `weights` are the inverse variances of `cells`.

    `covariance` is `Beliefs.covariance`: the modules' weighted covariance, summed by displacement.
    """
    pixels, radius = start.pitch**2, start.radius
    x = patches(means, radius).reshape(means.size, -1)
    w, y = weights.reshape(-1, pixels).T, cells.reshape(-1, pixels).T
    total = w.sum()
    level = float((w * y).sum() / total)
    normal = np.array([(x.T * phase) @ x for phase in w])
    if covariance is not None:
        normal += _between_taps(covariance, radius)
    sums = w @ x
    kernel = _accelerated_projection(
        normal,
        sums / np.sqrt(total),
        (w * (y - level)) @ x,
        tap_of(start.pitch, radius),
        start.kernel,
        smoothness / start.gain**2,
        iterations,
    )
    if not kernel.any():  # No code explains the image; any kernel is as good as the last.
        return start
    response = Blur(kernel, 0.0, start.pitch).response
    return Blur(kernel, level - float((sums * response).sum() / total), start.pitch)


def _between_taps(covariance: NDArray, radius: int) -> NDArray[np.float64]:
    """Spread covariances, stored by displacement as in `Blur.gram`, over all pairs of a patch's modules."""
    missing = 2 * radius + 1 - len(covariance)
    half = np.pad(covariance, ((0, missing), (missing, missing)))
    whole = np.concatenate([half[:0:-1, ::-1], half])
    down, right = np.divmod(np.arange((2 * radius + 1) ** 2), 2 * radius + 1)
    return whole[down - down[:, None] + 2 * radius, right - right[:, None] + 2 * radius]


@compiled(fastmath=True)
def _gradient(
    normal: NDArray,
    sums: NDArray,
    target: NDArray,
    tap: NDArray,
    kernel: NDArray,
    penalty: float,
    out: NDArray,
) -> None:
    """Half the objective's gradient. `sums` carries the rank-one term left by eliminating the offset."""
    pixels, taps = target.shape
    side = round(len(kernel) ** 0.5)
    response = np.zeros((pixels, taps))
    for t in range(len(kernel)):
        if kernel[t] != 0:
            for p in range(pixels):
                response[p, tap[p, t]] += kernel[t]
    mean = 0.0
    for p in range(pixels):
        for u in range(taps):
            mean += sums[p, u] * response[p, u]
    for t in range(len(kernel)):  # The Laplacian, with the kernel 0 beyond its support.
        out[t] = 4 * kernel[t]
    for row in range(side):
        for t in range(row * side, row * side + side - 1):
            out[t] -= kernel[t + 1]
            out[t + 1] -= kernel[t]
    for t in range(len(kernel) - side):
        out[t] -= kernel[t + side]
        out[t + side] -= kernel[t]
    for t in range(len(kernel)):
        out[t] *= penalty
    pull = np.empty(taps)
    for p in range(pixels):
        for u in range(taps):
            value = -target[p, u] - mean * sums[p, u]
            for v in range(taps):
                value += normal[p, u, v] * response[p, v]
            pull[u] = value
        for t in range(len(kernel)):
            out[t] += pull[np.uintp(tap[p, t])]


def _accelerated_projection(
    normal: NDArray, sums: NDArray, target: NDArray, tap: NDArray, start: NDArray, penalty: float, steps: int
) -> NDArray[np.float64]:
    """FISTA (Beck and Teboulle 2009), with the step from a power iteration."""
    probe, gradient = np.ones(start.size), np.empty(start.size)
    for _ in range(6):
        _gradient(normal, sums, np.zeros_like(target), tap, probe / np.linalg.norm(probe), penalty, probe)
    step = 1 / (1.1 * np.linalg.norm(probe) + 8 * penalty)
    kernel = ahead = start.ravel()
    for count in range(steps):
        _gradient(normal, sums, target, tap, ahead, penalty, gradient)
        previous, kernel = kernel, np.maximum(ahead - step * gradient, 0)
        ahead = kernel + count / (count + 3) * (kernel - previous)
    return kernel.reshape(start.shape)
