"""Step (iii): anisotropic TV deconvolution by split Bregman (Goldstein and Osher 2009).

minimise over u:   Σ |u_x| + |u_y|  +  λ2/2 ‖φ ∗ u − u1‖²
"""

import numpy as np
from numpy.typing import NDArray

from qrdeblur.paper import mirror
from qrdeblur.repeats import skipping_repeats
from qrdeblur.symbol import Image

NEIGHBOURS = [(np.s_[:-1, :], np.s_[1:, :]), (np.s_[:, :-1], np.s_[:, 1:])]
_spectrum = skipping_repeats(mirror.forward)


def deconvolve(
    image: Image, kernel: NDArray, lambda2: float, *, penalty: float = 100.0, iterations: int = 2
) -> Image:
    """Deconvolve a square image with mirrored borders. `penalty` ties the split variables d to ∇u."""
    side = len(image)
    blur = mirror.transfer(kernel, side).astype(np.float32)
    ratio = np.float32(penalty / lambda2)
    inverse = 1 / (blur**2 + ratio * mirror.laplacian(side, np.float32))
    fidelity = blur * _spectrum(image.astype(np.float32, copy=False))
    restored = mirror.backward(fidelity * inverse)  # d = b = 0 at first.
    bregman: list[NDArray | float] = [0.0, 0.0]
    for _ in range(iterations - 1):
        divergence = np.zeros_like(restored)
        for axis, (before, after) in enumerate(NEIGHBOURS):
            moved = restored[after] - restored[before]
            moved += bregman[axis]
            # d = shrink(moved) and b = moved − d, so b is `moved` clipped.
            bregman[axis] = np.clip(moved, -1 / penalty, 1 / penalty)
            moved -= 2 * bregman[axis]  # d − b
            divergence[before] += moved
            divergence[after] -= moved
        restored = mirror.backward((fidelity - ratio * mirror.forward(divergence)) * inverse)
    return restored
