"""Step (ii): the PSF, from the corner C1.

minimise over φ:   ½ ‖∇φ‖² + λ1/2 ‖φ ∗ z − u1‖²,   then keep the central square that fits best.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qrdeblur.paper import mirror
from qrdeblur.repeats import skipping_repeats
from qrdeblur.symbol import Image

_spectra = skipping_repeats(mirror.forward)


@dataclass(frozen=True)
class PSF:
    """A kernel of unit mass, and the variance on C1 of what it leaves unexplained, which is 1/λ2."""

    kernel: NDArray[np.float64]
    variance: float


def match_levels(image: Image, corner: Image) -> Image:
    """Rescale so that C1 has the mean and deviation of z. A unit-mass kernel cannot explain lost contrast."""
    seen = image[: len(corner), : len(corner)]
    matched = image - seen.mean()
    matched *= corner.std() / max(seen.std(), 1e-6)
    matched += corner.mean()
    return matched


def regularised_kernel(seen: Image, corner: Image, lambda1: float) -> NDArray[np.float64]:
    """The minimiser, λ1 conj(ẑ) û1 / (−Δ̂ + λ1 |ẑ|²), cut to the largest odd square within C1."""
    side = len(corner)
    # Each frequency of the mirrored FFT is a DCT coefficient times a phase that cancels in the ratio.
    # Scaling it by the first coefficient gives the mirrored image unit mass.
    scale = np.where(np.arange(side), np.sqrt(0.5), 1)
    z, u = np.outer(scale, scale) * _spectra(np.array([corner, seen], float))
    z, u = z / z[0, 0], u / max(u[0, 0], 1e-12)
    spectrum = lambda1 * z * u / (mirror.laplacian(side) + lambda1 * z**2)
    waves = mirror.cosines(side, (side - 1) // 2) / (2 * side * scale[:, None] ** 2)
    return waves.T @ spectrum @ waves


def uniform_kernel(corner: Image) -> NDArray[np.float64]:
    """The limit of `regularised_kernel` as λ1 → 0, but for its mass."""
    return np.ones(((len(corner) - 1) // 2 * 2 + 1,) * 2)


def best_size(kernel: NDArray, seen: Image, corner: Image) -> PSF:
    """Of the kernel's central squares, each scaled to unit mass, the one that minimises ‖φ ∗ z − u1‖ on C1."""
    z, u = _spectra(np.array([corner, seen], float))
    centre = len(kernel) // 2
    # The kernel is symmetric in each axis, so one quarter of it, counted four times, stands for the whole.
    copies = np.where(np.arange(centre + 1), 2, 1)
    quarter = kernel[centre:, centre:] * np.outer(copies, copies)
    masses = _square_sums(quarter)
    waves = np.ascontiguousarray(mirror.cosines(len(corner), centre)[:, centre:].T)
    # Each size adds a row and a column to the quarter, and so a product of rank two to the transfer function.
    down = np.stack([waves, np.triu(quarter, 1).T @ waves], axis=2)
    across = np.stack([np.tril(quarter) @ waves, waves], axis=1)
    transfer, blurred, energies = np.zeros_like(z), np.empty_like(z), np.empty(centre + 1)
    for reach in range(centre + 1):
        transfer += np.dot(down[reach], across[reach], out=blurred)
        energies[reach] = np.vdot(np.multiply(transfer, z, out=blurred), blurred)
    overlaps = _square_sums(quarter * (waves @ (z * u) @ waves.T))
    # By Parseval, these are the squared errors in the image, less ‖u1‖².
    usable = np.flatnonzero(masses[1:] > 0) + 1
    errors = (energies[usable] / masses[usable] - 2 * overlaps[usable]) / masses[usable]
    best = np.ones((1, 1))
    if usable.size and errors.min() < np.vdot(z, z - 2 * u):
        reach = usable[errors.argmin()]
        best = (
            kernel[centre - reach : centre + reach + 1, centre - reach : centre + reach + 1] / masses[reach]
        )
    residual = (mirror.transfer(best, len(z)) * z - u).ravel()[1:]  # The first coefficient is the mean.
    return PSF(best, float(np.vdot(residual, residual)) / corner.size)


def _square_sums(matrix: NDArray) -> NDArray[np.float64]:
    """The sum of each square that starts at the upper left."""
    return matrix.cumsum(axis=0).cumsum(axis=1).diagonal()
