"""Steps (ii) to (iv) in a row: the variants UPSF and FPSF, from the output u1 of step (i) onwards."""

from typing import Any, Literal

from numpy.typing import NDArray

from qrdeblur.paper import psf, tiled
from qrdeblur.paper.deconvolve import deconvolve
from qrdeblur.paper.threshold import Ties, threshold
from qrdeblur.symbol import Image, RequiredPatterns

LEAST_VARIANCE = 1e-8  # A perfect fit on C1 would make λ2 infinite.


def deblur(
    denoised: Image,
    patterns: RequiredPatterns,
    *,
    lambda1: float | None,
    lambda1_scale: float = 1.0,
    extension: Literal["mirror", "tiled"] = "mirror",
    match_levels: bool = True,
    bregman_iterations: int = 2,
    bregman_penalty: float = 100.0,
) -> tuple[Image, NDArray]:
    """Steps (ii) and (iii): u2, and the kernel that gave it. Where `lambda1` is None, the kernel is uniform."""
    corner = patterns.corner(patterns.pitch(denoised))
    if match_levels:
        denoised = psf.match_levels(denoised, corner)
    seen = denoised[: len(corner), : len(corner)]
    solve = deconvolve
    if lambda1 is None:  # A uniform kernel is symmetric, so the two extensions agree.
        found = psf.best_size(psf.uniform_kernel(corner), seen, corner)
    elif extension == "mirror":
        found = psf.best_size(psf.regularised_kernel(seen, corner, lambda1 * lambda1_scale), seen, corner)
    else:
        found = tiled.best_size(tiled.regularised_kernel(seen, corner, lambda1 * lambda1_scale), seen, corner)
        solve = tiled.deconvolve
    lambda2 = 1 / max(found.variance, LEAST_VARIANCE)
    sharp = solve(denoised, found.kernel, lambda2, penalty=bregman_penalty, iterations=bregman_iterations)
    return sharp, found.kernel


def full_psf(
    denoised: Image,
    patterns: RequiredPatterns,
    *,
    lambda1: float | None = 1e4,
    per_block: bool = False,
    ties: Ties = "first",
    **settings: Any,
) -> Image:
    """FPSF. The other settings are those of `deblur`."""
    sharp, _ = deblur(denoised, patterns, lambda1=lambda1, **settings)
    return threshold(sharp, patterns, per_block=per_block, ties=ties)


def uniform_psf(denoised: Image, patterns: RequiredPatterns, **settings: Any) -> Image:
    """UPSF."""
    return full_psf(denoised, patterns, lambda1=None, **settings)
