"""Means and covariances of a Gaussian over modules, whose precision couples only near neighbours.

In raster order the precision is banded. A Cholesky factor gives the means, and Takahashi's recurrence
gives the covariances inside the band, both in (modules × band²) operations.
"""

import numpy as np
from numpy.typing import NDArray

from qrdeblur.compiled import compiled


@compiled(fastmath=True)
def _dot(a: NDArray, b: NDArray) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@compiled(fastmath=True)
def solve(
    gram: NDArray, rows: NDArray, columns: NDArray, diagonal: NDArray, force: NDArray, counted: NDArray
) -> tuple[NDArray, NDArray, NDArray]:
    """Solve (G + diag(diagonal)) x = force, over the modules at `rows`, `columns`, which are in raster order.

    Returns x, the inverse's diagonal, and the inverse's entries summed by displacement (laid out as in
    `Blur.gram`), each module's with the weight `counted`.
    """
    n, reach = len(rows), gram.shape[2] - 1
    end = np.empty(n, np.intp)  # One past the last module that module i is coupled with.
    band = stop = 0
    for i in range(n):
        last_row, last_column = rows[i] + reach, columns[i] + reach
        while stop < n and (
            rows[stop] < last_row or (rows[stop] == last_row and columns[stop] <= last_column)
        ):
            stop += 1
        end[i] = stop
        band = max(band, stop - i)

    # Row i of `factor` holds entries (i, i), (i, i + 1), ... and becomes D and the unit triangle of UᵀDU.
    factor = np.zeros((n, band))
    for i in range(n):
        for j in range(i, end[i]):
            right = columns[j] - columns[i]
            if abs(right) <= reach:
                factor[i, j - i] = gram[rows[i], columns[i], rows[j] - rows[i], reach + right]
        factor[i, 0] += diagonal[i]
    x = force.copy()
    for i in range(n):
        pivot = factor[i, : end[i] - i]
        for k in range(1, len(pivot)):
            ratio = pivot[k] / pivot[0]
            source, target = pivot[k:], factor[i + k]
            for m in range(len(source)):
                target[m] -= ratio * source[m]
            x[i + k] -= ratio * x[i]
            pivot[k] = ratio

    inverse = np.zeros((n, 2 * band))  # Entry (i, j) is at [i, band + j - i].
    variance = np.empty(n)
    summed = np.zeros((reach + 1, 2 * reach + 1))
    for i in range(n - 1, -1, -1):
        unit = factor[i, 1 : end[i] - i]
        x[i] = x[i] / factor[i, 0] - _dot(unit, x[i + 1 :])
        for k in range(1, len(unit) + 1):
            entry = -_dot(unit, inverse[i + k, band + 1 - k :])
            inverse[i, band + k] = inverse[i + k, band - k] = entry
            down, right = rows[i + k] - rows[i], columns[i + k] - columns[i]
            if abs(right) <= reach:
                summed[down, reach + right] += counted[i] * entry
        variance[i] = inverse[i, band] = 1 / factor[i, 0] - _dot(unit, inverse[i, band + 1 :])
        summed[0, reach] += counted[i] * variance[i]
    for right in range(1, reach + 1):
        summed[0, reach - right] = summed[0, reach + right]
    return x, variance, summed
