"""Step (ii): the PSF, from the corner C1.

minimise over φ:   ½ ‖∇φ‖² + λ1/2 ‖φ ∗ z − u1‖²,   then keep the central square that fits best.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qrdeblur.paper import mirror
from qrdeblur.symbol import Image


@dataclass(frozen=True)
class PSF:
    """A kernel of unit mass, and the variance on C1 of what it leaves unexplained, which is 1/λ2."""

    kernel: NDArray[np.float64]
    variance: float


def match_levels(image: Image, corner: Image) -> Image:
    """Rescale so that C1 has the mean and deviation of z. A unit-mass kernel cannot explain lost contrast."""
    seen = image[: len(corner), : len(corner)]
    return (image - seen.mean()) * (corner.std() / max(seen.std(), 1e-6)) + corner.mean()


def regularised_kernel(seen: Image, corner: Image, lambda1: float) -> NDArray[np.float64]:
    """The minimiser, λ1 conj(ẑ) û1 / (−Δ̂ + λ1 |ẑ|²), cut to the largest odd square within C1."""
    side = len(corner)
    # Each frequency of the mirrored FFT is a DCT coefficient times a phase that cancels in the ratio.
    # Scaling it by the first coefficient gives the mirrored image unit mass.
    scale = np.where(np.arange(side), np.sqrt(0.5), 1)
    z, u = (np.outer(scale, scale) * mirror.forward(part.astype(float)) for part in (corner, seen))
    z, u = z / z[0, 0], u / max(u[0, 0], 1e-12)
    spectrum = lambda1 * z * u / (mirror.laplacian(side) + lambda1 * z**2)
    waves = mirror.cosines(side, (side - 1) // 2) / (2 * side * scale[:, None] ** 2)
    return waves.T @ spectrum @ waves


def uniform_kernel(corner: Image) -> NDArray[np.float64]:
    """The limit of `regularised_kernel` as λ1 → 0, but for its mass."""
    return np.ones(((len(corner) - 1) // 2 * 2 + 1,) * 2)


def best_size(kernel: NDArray, seen: Image, corner: Image) -> PSF:
    """Of the kernel's central squares, each scaled to unit mass, the one that minimises ‖φ ∗ z − u1‖ on C1."""
    z, u = mirror.forward(corner.astype(float)), mirror.forward(seen.astype(float))
    centre = len(kernel) // 2
    # The kernel is symmetric in each axis, so one quarter of it, counted four times, stands for the whole.
    copies = np.where(np.arange(centre + 1), 2, 1)
    quarter = kernel[centre:, centre:] * np.outer(copies, copies)
    masses = quarter.cumsum(axis=0).cumsum(axis=1).diagonal()
    waves = np.ascontiguousarray(mirror.cosines(len(corner), centre)[:, centre:].T)
    best, residual = np.ones((1, 1)), z - u
    least = np.vdot(residual, residual)
    for end in np.flatnonzero(masses[1:] > 0) + 2:
        left = waves[:end].T @ (quarter[:end, :end] / masses[end - 1] @ waves[:end]) * z - u
        if (error := np.vdot(left, left)) < least:  # By Parseval, the error in the image.
            part = slice(centre + 1 - end, centre + end)
            best, residual, least = kernel[part, part] / masses[end - 1], left, error
    return PSF(best, float(least - residual[0, 0] ** 2) / corner.size)
