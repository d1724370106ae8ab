"""Steps (ii) and (iii) when the corner is tiled 3 × 3 with its mirror images, and taken as periodic.

That tiling has a seam, so it has no symmetry, and neither need the kernel have. The energies are those of
psf.py and deconvolve.py, and full Fourier transforms take the place of their cosine transforms.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft

from qrdeblur.paper.psf import PSF
from qrdeblur.symbol import Image

SEAM_ROOM = 16  # Pixels of mirror image beyond the kernel's reach. Whole tiles would take nine times as long.


def regularised_kernel(seen: Image, corner: Image, lambda1: float) -> NDArray[np.float64]:
    """The minimiser, λ1 conj(ẑ) û1 / (−Δ̂ + λ1 |ẑ|²), cut to the largest odd square within C1."""
    side, reach = len(corner), (len(corner) - 1) // 2
    z, u = (fft.rfft2(np.pad(part.astype(float), side, "symmetric")) for part in (corner, seen))
    z, u = z / z[0, 0].real, u / max(u[0, 0].real, 1e-12)
    spectrum = lambda1 * z.conj() * u / (_laplacian(3 * side) + lambda1 * (z.real**2 + z.imag**2))
    shifts = np.arange(-reach, reach + 1)
    return fft.irfft2(spectrum, (3 * side,) * 2)[np.ix_(shifts, shifts)]


def best_size(kernel: NDArray, seen: Image, corner: Image) -> PSF:
    """Of the kernel's central squares, each scaled to unit mass, the one that minimises ‖φ ∗ z − u1‖ on C1."""
    centre = len(kernel) // 2
    # z has few distinct rows, so it is Σ down ⊗ across, and each line of the kernel adds a product of low rank.
    rows, owner = np.unique(corner.astype(float), axis=0, return_inverse=True)
    down, across = (_shifted(part, centre) for part in (np.eye(len(rows))[owner.ravel()], rows.T))
    distance = abs(np.arange(len(kernel)) - centre)
    in_row = distance <= distance[:, None]
    along_rows = np.tensordot(kernel * in_row, across, 1)
    along_columns = np.tensordot((kernel * ~in_row).T, down, 1)
    masses = np.bincount(np.maximum.outer(distance, distance).ravel(), kernel.ravel()).cumsum()

    best, residual = np.ones((1, 1)), corner.astype(float) - seen
    least, blurred = np.vdot(residual, residual), kernel[centre, centre] * corner.astype(float)
    for reach in range(1, centre + 1):
        ring = [centre - reach, centre + reach]
        blurred += np.vstack([*down[ring], *along_columns[ring]]).T @ np.vstack(
            [*along_rows[ring], *across[ring]]
        )
        if masses[reach] > 0:
            left = blurred / masses[reach] - seen
            if (error := np.vdot(left, left)) < least:
                part = slice(centre - reach, centre + reach + 1)
                best, residual, least = kernel[part, part] / masses[reach], left, error
    return PSF(best, float(residual.var()))


def deconvolve(
    image: Image, kernel: NDArray, lambda2: float, *, penalty: float = 100.0, iterations: int = 2
) -> Image:
    """As `deconvolve.deconvolve`, for any square kernel of odd side."""
    reach = len(kernel) // 2
    side = fft.next_fast_len(len(image) + 2 * (reach + SEAM_ROOM), real=True)
    before = (side - len(image)) // 2
    padded = np.pad(image.astype(np.float32), (before, side - len(image) - before), "symmetric")
    centred, shifts = np.zeros_like(padded), np.arange(-reach, reach + 1)
    centred[np.ix_(shifts, shifts)] = kernel
    blur, ratio = fft.rfft2(centred), np.float32(penalty / lambda2)
    inverse = 1 / (blur.real**2 + blur.imag**2 + ratio * _laplacian(side).astype(np.float32))
    fidelity = blur.conj() * fft.rfft2(padded)
    restored = fft.irfft2(fidelity * inverse, padded.shape)
    bregman: list[NDArray | float] = [0.0, 0.0]
    for _ in range(iterations - 1):
        divergence = np.zeros_like(restored)
        for axis in (0, 1):
            moved = np.roll(restored, -1, axis) - restored + bregman[axis]
            bregman[axis] = np.clip(moved, -1 / penalty, 1 / penalty)
            d_minus_b = moved - 2 * bregman[axis]
            divergence += d_minus_b - np.roll(d_minus_b, 1, axis)
        restored = fft.irfft2((fidelity - ratio * fft.rfft2(divergence)) * inverse, padded.shape)
    return restored[before : before + len(image), before : before + len(image)]


def _shifted(columns: NDArray, reach: int) -> NDArray[np.float64]:
    """(2·reach + 1, columns, side): each column, mirrored at its ends, under each shift from -reach to reach."""
    padded = np.pad(columns, ((reach, reach), (0, 0)), "symmetric")
    return np.ascontiguousarray(sliding_window_view(padded, len(columns), axis=0)[::-1])


def _laplacian(side: int) -> NDArray[np.float64]:
    """The eigenvalues of -Δ, as `rfft2` lays them out."""
    along = 2 - 2 * np.cos(2 * np.pi / side * np.arange(side))
    return along[:, None] + along[: side // 2 + 1]
