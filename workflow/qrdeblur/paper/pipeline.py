"""Steps (ii) to (iv) in a row: the variants UPSF and FPSF, from the output u1 of step (i) onwards."""

from typing import Any

from numpy.typing import NDArray

from qrdeblur.paper import psf
from qrdeblur.paper.deconvolve import deconvolve
from qrdeblur.paper.threshold import Ties, threshold
from qrdeblur.symbol import Image, RequiredPatterns

LEAST_VARIANCE = 1e-8  # A perfect fit on C1 would make λ2 infinite.


def deblur(
    denoised: Image,
    patterns: RequiredPatterns,
    *,
    lambda1: float | None,
    match_levels: bool = True,
    bregman_iterations: int = 2,
    bregman_penalty: float = 100.0,
) -> tuple[Image, NDArray]:
    """Steps (ii) and (iii): u2, and the kernel that gave it. Where `lambda1` is None, the kernel is uniform."""
    corner = patterns.corner(patterns.pitch(denoised))
    if match_levels:
        denoised = psf.match_levels(denoised, corner)
    seen = denoised[: len(corner), : len(corner)]
    wide = psf.uniform_kernel(corner) if lambda1 is None else psf.regularised_kernel(seen, corner, lambda1)
    found = psf.best_size(wide, seen, corner)
    lambda2 = 1 / max(found.variance, LEAST_VARIANCE)
    return deconvolve(
        denoised, found.kernel, lambda2, penalty=bregman_penalty, iterations=bregman_iterations
    ), found.kernel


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
