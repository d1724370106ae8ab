"""Means and covariances of a Gaussian over modules, whose precision couples only near neighbours.

In raster order the precision is banded. A Cholesky factor gives the means, and Takahashi's recurrence
gives the covariances inside the band, both in (modules × band²) operations. Matrices over modules are laid
out as `Blur.gram` says, and the arithmetic has the precision of the one given.
"""

import numpy as np
from numpy.typing import NDArray

from qrdeblur.compiled import compiled

NEGLIGIBLE = 1e-15  # Smaller entries become 0, since their products would be slow subnormal numbers.


def multiply(gram: NDArray, x: NDArray) -> NDArray:
    """G x, for x of shape (rows, columns)."""
    (rows, columns), reach = x.shape, gram.shape[2] - 1
    wide, out = np.zeros((2, rows + reach, columns + 2 * reach), gram.dtype)
    wide[:rows, reach : reach + columns] = x
    _multiply(gram, wide, out)
    return out[:rows, reach : reach + columns]


@compiled(fastmath=True)
def _multiply(gram: NDArray, x: NDArray, out: NDArray) -> None:
    reach = gram.shape[2] - 1
    for i in range(gram.shape[0]):
        for j in range(gram.shape[1]):
            for down in range(reach + 1):
                own, total = x[i, reach + j], 0.0
                for k in range(2 * reach + 1):
                    total += gram[i, j, down, k] * x[i + down, np.uintp(j + k)]
                    if down:
                        out[i + down, np.uintp(j + k)] += gram[i, j, down, k] * own
                out[i, reach + j] += total


@compiled(fastmath=True)
def _subtract_rows(
    target: NDArray, matrix: NDArray, first: int, offset: int, ratios: NDArray, lengths: NDArray
) -> None:
    """target −= Σ ratios[k] · matrix[first + k, offset − k :], four rows at a time to spare the stores."""
    k, count = 0, len(ratios)
    while k + 4 <= count:
        a, b, c, d = ratios[k], ratios[k + 1], ratios[k + 2], ratios[k + 3]
        p, q = matrix[first + k, offset - k :], matrix[first + k + 1, offset - k - 1 :]
        r, s = matrix[first + k + 2, offset - k - 2 :], matrix[first + k + 3, offset - k - 3 :]
        for m in range(lengths[k + 3]):
            target[m] -= a * p[m] + b * q[m] + c * r[m] + d * s[m]
        k += 4
    for rest in range(k, count):
        a, p = ratios[rest], matrix[first + rest, offset - rest :]
        for m in range(lengths[rest]):
            target[m] -= a * p[m]


def solve(
    gram: NDArray,
    rows: NDArray,
    columns: NDArray,
    diagonal: NDArray,
    force: NDArray,
    wanted: NDArray,
    covariance: NDArray,
) -> NDArray[np.float64]:
    """Solve (G + diag(diagonal)) x = force, over the modules at `rows`, `columns`, which are in raster order.

    For each of them that is `wanted`, its entries of the inverse are written to `covariance`.
    """
    reach = gram.shape[2] - 1
    order = rows * (gram.shape[1] + reach) + columns
    # One past the last module that each is coupled with.
    end = np.searchsorted(order, order + reach * (gram.shape[1] + reach + 1), "right")
    band = int((end - np.arange(len(end))).max())
    factor, inverse = np.zeros((2, len(end), 2 * band + 16), gram.dtype)
    x = force.astype(np.float64)
    scratch = np.empty(band, gram.dtype), np.empty(band, np.intp)
    _factorise(gram, rows, columns, end, diagonal, factor, x, *scratch)
    _invert(factor, end, band, inverse, x, scratch[1])
    _gather(inverse, band, rows, columns, end, wanted, covariance)
    return x


@compiled(fastmath=True, error_model="numpy")
def _factorise(
    gram: NDArray,
    rows: NDArray,
    columns: NDArray,
    end: NDArray,
    diagonal: NDArray,
    factor: NDArray,
    x: NDArray,
    ratios: NDArray,
    lengths: NDArray,
) -> None:
    """UᵀDU, with U a unit triangle, and x ← U⁻ᵀx. Row i of `factor` gets D's entry, then U's to its right."""
    reach, first = gram.shape[2] - 1, 0
    for i in range(len(end)):
        row = factor[i]
        for j in range(i, end[i]):
            right = columns[j] - columns[i]
            if abs(right) <= reach:
                row[j - i] = gram[rows[i], columns[i], rows[j] - rows[i], reach + right]
        while end[first] <= i:
            first += 1
        for k in range(first, i):
            ratios[k - first] = factor[k, i - k] * factor[k, 0]
            lengths[k - first] = (end[k] - i + 7) & -8  # whole vectors; the rest of a row is zeros
            x[i] -= factor[k, i - k] * x[k]
        _subtract_rows(row, factor, first, i - first, ratios[: i - first], lengths)
        row[0] = max(row[0], 0) + diagonal[i]  # G is semidefinite, whatever rounding makes of it.
        pivot, rest = row[0], row[1 : end[i] - i]
        for m in range(len(rest)):
            value = rest[m] / pivot
            rest[m] = value if abs(value) > NEGLIGIBLE else 0


@compiled(fastmath=True, error_model="numpy")
def _invert(factor: NDArray, end: NDArray, band: int, inverse: NDArray, x: NDArray, lengths: NDArray) -> None:
    """The inverse within the band, with entry (i, j) at [i, band + j - i]; and x ← U⁻¹D⁻¹x."""
    for i in range(len(end) - 1, -1, -1):
        unit, sums, later = factor[i, 1 : end[i] - i], inverse[i, band + 1 :], x[i + 1 :]
        for k in range(len(unit)):
            lengths[k] = (len(unit) + 7) & -8
        _subtract_rows(sums, inverse, i + 1, band, unit, lengths)
        for k in range(len(unit), len(unit) + 8):
            sums[k] = 0
        variance, mean = 1 / factor[i, 0], x[i] / factor[i, 0]
        for k in range(len(unit)):
            variance -= unit[k] * sums[k]
            mean -= unit[k] * later[k]
        x[i], inverse[i, band] = mean, variance
        for k in range(len(unit)):
            if abs(sums[k]) < NEGLIGIBLE:
                sums[k] = 0
            inverse[i + 1 + k, band - 1 - k] = sums[k]


@compiled()
def _gather(
    inverse: NDArray, band: int, rows: NDArray, columns: NDArray, end: NDArray, wanted: NDArray, out: NDArray
) -> None:
    reach = out.shape[2] - 1
    for i in range(len(end)):
        if wanted[i]:
            own = out[rows[i], columns[i]]
            for j in range(max(i - reach, 0), end[i]):
                down, right = rows[j] - rows[i], columns[j] - columns[i]
                if down >= 0 and abs(right) <= reach and j - i > -band:
                    own[down, reach + right] = inverse[i, band + j - i]
