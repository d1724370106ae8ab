"""Rioux, Scarvelis, Choksi, Hoheisel and Maréchal, "Blind Deblurring of Barcodes via Kullback-Leibler Divergence",
IEEE Transactions on Pattern Analysis and Machine Intelligence 43 (2021).

For an image b, the enlargement U, the modules' prior r and the uniform kernel u, two convex problems alternate:

    modules:  minimise over p in [0, 1]ⁿ          α/2 ‖c ∗ Up − b‖² + Σ KL(Bernoulli(p) ‖ Bernoulli(r))
    kernel:   minimise over c ≥ 0 with Σc = 1     β/2 ‖c ∗ Up − b‖² + KL(c ‖ u)

The paper solves their duals, which have an unknown for each pixel. These have the same solutions and far fewer.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.special import expit

from qrdeblur.rivals import levels, periodic
from qrdeblur.symbol import Image, Modules, RequiredPatterns, upsample

# The entropy's proximal maps have no closed form, so they are interpolated between these logarithms.
LOG_ODDS, LOG_MASSES = np.linspace(-12, 12, 481), np.linspace(-24, 0, 961)


@dataclass(frozen=True)
class Settings:
    """
    Attributes:
        pitch: The pixels a module at which it works.
        alpha, beta, model_error: α and β are `alpha` and `beta` over the noise's variance plus `model_error`².
        growth: The factor by which the kernel's radius grows, from one pixel.
        rounds: Of the two steps, at each radius.
        keep: How much of the modules' departure from their prior is carried to the next radius.
        steps: Of the solver, for each problem.
    """

    pitch: int
    alpha: float
    beta: float
    model_error: float
    growth: float
    rounds: int
    keep: float
    steps: int


def estimate_modules(
    image: Image, patterns: RequiredPatterns, settings: Settings, *, accept: levels.Accept | None = None
) -> Modules:
    """The kernel widens until `accept` takes the modules."""
    return levels.first_accepted(_attempts(image, patterns, settings), patterns, accept)


def module_means(
    seen: NDArray, kernel: NDArray, prior: NDArray, alpha: float, start: NDArray, steps: int
) -> NDArray[np.floating]:
    """The module step. `seen` is the spectrum of b, and `prior` holds only 0, 1 and a half."""
    pitch = len(seen) // len(prior)
    box = fft.rfft2(np.ones((pitch, pitch), kernel.dtype), (len(seen),) * 2)
    footprint = periodic.spectrum(kernel, len(seen)) * box
    # The normal equations are a convolution of the modules themselves.
    eigenvalues = fft.rfft2(periodic.inverse(abs(footprint) ** 2)[::pitch, ::pitch]).real
    target = periodic.inverse(footprint.conj() * seen)[::pitch, ::pitch]
    step, chances, free = 1 / eigenvalues.max(), expit(LOG_ODDS), prior == 0.5
    arguments = chances + step / alpha * LOG_ODDS

    def descend(means: NDArray) -> NDArray:
        moved = means - step * (periodic.inverse(eigenvalues * fft.rfft2(means)) - target)
        result = prior.copy()
        result[free] = np.interp(moved[free], arguments, chances)
        return result

    return _accelerated(descend, start, steps)


def kernel_mean(
    seen: NDArray, means: NDArray, beta: float, start: NDArray, steps: int
) -> NDArray[np.floating]:
    """The kernel step, on the support of `start`. `seen` is the spectrum of b."""
    sharp, radius = fft.rfft2(upsample(means, len(seen) // len(means))), len(start) // 2
    gram = periodic.KernelGram(abs(sharp) ** 2, radius)
    target = periodic.window(periodic.inverse(sharp.conj() * seen), radius)
    step = 1 / gram.eigenvalues.ravel()[1:].max()  # The kernel's sum is fixed, so the first does not count.
    weight, masses = step / beta, np.exp(LOG_MASSES)
    arguments, multiplier = masses + weight * LOG_MASSES, 0.0

    def descend(kernel: NDArray) -> NDArray:
        nonlocal multiplier
        slope = gram(kernel) - target
        moved = kernel - step * (slope - slope.mean())
        multiplier = min(multiplier, moved.max() + weight * np.log(moved.size) - 1 / moved.size)
        for _ in range(50):  # Newton's method finds the multiplier that makes the sum 1.
            result = np.interp(moved - multiplier, arguments, masses)
            if abs(excess := result.sum() - 1) < 1e-3:
                break
            multiplier += excess / (result / (result + weight)).sum()
        return (result / result.sum()).astype(start.dtype)

    return _accelerated(descend, start, steps)


def _attempts(image: Image, patterns: RequiredPatterns, settings: Settings) -> Iterator[NDArray]:
    pitch, side = settings.pitch, patterns.side
    inked, spare = levels.ink(image, patterns, pitch), fft.next_fast_len(side, real=True) - side
    seen, prior = fft.rfft2(np.pad(inked, (0, spare * pitch))), np.pad(levels.prior(patterns), (0, spare))
    variance = levels.noise_variance(inked, pitch) + settings.model_error**2
    means, kernel, radius = prior, np.ones((1, 1), np.float32), 0
    while radius < (largest := periodic.largest_radius(side) * pitch):
        radius = min(max(radius + 1, round(radius * settings.growth)), largest)
        kernel = np.pad(kernel, radius - len(kernel) // 2)
        means = prior + settings.keep * (means - prior)
        for _ in range(settings.rounds):
            kernel = kernel_mean(seen, means, settings.beta / variance, kernel, settings.steps)
            means = module_means(seen, kernel, prior, settings.alpha / variance, means, settings.steps)
            yield means[:side, :side]


def _accelerated(descend: Callable[[NDArray], NDArray], start: NDArray, steps: int) -> NDArray:
    """FISTA (Beck and Teboulle 2009) over a proximal gradient step."""
    current = ahead = start
    for count in range(steps):
        previous, current = current, descend(ahead)
        ahead = current + count / (count + 3) * (current - previous)
    return current
