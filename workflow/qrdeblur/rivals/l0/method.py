"""Pan, Hu, Su and Yang, "Deblurring Text Images via L0-Regularized Intensity and Gradient Prior", CVPR 2014.

    minimise over x and k:   ‖x ∗ k − y‖² + γ ‖k‖² + λ (σ ‖x‖₀ + ‖∇x‖₀)

Here 0 is dark. The sharp image x and the kernel k alternate, from coarse to fine.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.sparse.linalg import LinearOperator, cg

from qrdeblur.rivals import levels, periodic
from qrdeblur.symbol import Image, Modules, RequiredPatterns, upsample

RADII = (1, 2.5, 5, 9)  # Of the kernels that are tried in turn before the largest, in modules.
SCALE_STEP = 2**0.5
LARGEST_BETA = 8
DECAY = 1.1  # of λ, after each round
FINAL_SHARES = (1, 1 / 4, 1 / 16)  # of λ, for the images that the finished kernel restores
KERNEL_STEPS = 15


@dataclass(frozen=True)
class Settings:
    """
    Attributes:
        pitch: The pixels a module at which it works.
        sparsity, noise_share: λ starts at `sparsity` plus `noise_share` times the noise's variance.
        sigma, gamma: σ and γ.
        growth, largest_mu: The factor by which the splitting's penalties β and μ grow, and where μ stops.
        rounds: Of the two steps, at each scale.
        scales: The most that there are in the pyramid.
        faintest: The kernel loses its entries below this share of its largest.
        pinned: Whether the required patterns are put into x before each kernel step.
    """

    pitch: int
    sparsity: float
    noise_share: float
    sigma: float
    gamma: float
    growth: float
    largest_mu: float
    rounds: int
    scales: int
    faintest: float
    pinned: bool


def estimate_modules(
    image: Image, patterns: RequiredPatterns, settings: Settings, *, accept: levels.Accept | None = None
) -> Modules:
    """Wider kernels are tried until `accept` takes the modules."""
    return levels.first_accepted(_attempts(image, patterns, settings), patterns, accept)


def sharp_image(
    blurred: NDArray, kernel: NDArray, weight: float, sigma: float, growth: float, largest_mu: float
) -> NDArray[np.floating]:
    """The image step at λ = `weight`, by half-quadratic splitting. With u for x and g for ∇x, it minimises

        ‖x ∗ k − y‖² + β ‖x − u‖² + μ ‖∇x − g‖² + λ (σ ‖u‖₀ + ‖g‖₀)

    over each in turn, while μ grows in an inner loop and β in an outer one.
    """
    blur, laplacian = periodic.spectrum(kernel, len(blurred)), _laplacian(len(blurred))
    matched, power = blur.conj() * fft.rfft2(blurred), abs(blur) ** 2
    sharp = blurred
    for beta in _growing(2 * weight * sigma, LARGEST_BETA, growth):
        kept = beta * sparse(sharp[None], weight * sigma / beta)[0]
        for mu in _growing(2 * weight, largest_mu, growth):
            pull = kept + mu * gradient_adjoint(sparse(gradient(sharp), weight / mu))
            sharp = periodic.inverse((matched + fft.rfft2(pull)) * (1 / (power + beta + mu * laplacian)))
    return sharp


def ridge_kernel(blurred: NDArray, sharp: NDArray, gamma: float, start: NDArray, steps: int) -> NDArray:
    """The k with the support of `start` that minimises ‖∇x ∗ k − ∇y‖² + γ ‖k‖², by conjugate gradients."""
    transform, radius = fft.rfft2(sharp), len(start) // 2
    edges = _laplacian(len(sharp)) * transform.conj()
    gram = periodic.KernelGram((edges * transform).real, radius)
    target = periodic.window(periodic.inverse(edges * fft.rfft2(blurred)), radius)
    normal = LinearOperator(
        (start.size,) * 2, lambda k: gram(k.reshape(start.shape)).ravel() + gamma * k, dtype=start.dtype
    )
    return cg(normal, target.ravel(), start.ravel(), maxiter=steps)[0].reshape(start.shape)


def sparse(vectors: NDArray, price: float) -> NDArray:
    """The v that minimises ‖v − vectors‖² + `price` · ‖v‖₀, which counts the vectors along the first axis."""
    return vectors * ((vectors**2).sum(axis=0) >= price)


def gradient(image: NDArray) -> NDArray:
    return np.array([np.roll(image, -1, axis) - image for axis in (0, 1)])


def gradient_adjoint(field: NDArray) -> NDArray:
    return np.roll(field[0], 1, 0) - field[0] + np.roll(field[1], 1, 1) - field[1]


def _attempts(image: Image, patterns: RequiredPatterns, settings: Settings) -> Iterator[NDArray]:
    pitch = settings.pitch
    inked = levels.ink(image, patterns, pitch)
    spare = fft.next_fast_len(len(inked), real=True) - len(inked)
    blurred = 1 - np.pad(inked, (0, spare))
    required = np.pad(upsample(patterns.modules, pitch), (0, spare), constant_values=1).astype(np.float32)
    weight = settings.sparsity + settings.noise_share * levels.noise_variance(inked, pitch)
    for radius in (round(modules * pitch) for modules in (*RADII, periodic.largest_radius(patterns.side))):
        for sharp in _coarse_to_fine(blurred, required, radius, weight, settings):
            aligned = _aligned(sharp, required, radius)[: len(inked), : len(inked)]
            yield 1 - _resized(aligned, patterns.side)


def _coarse_to_fine(
    blurred: NDArray, required: NDArray, radius: int, weight: float, settings: Settings
) -> Iterator[NDArray]:
    """Each sharp image of the finest scale."""
    solver = settings.sigma, settings.growth, settings.largest_mu
    shrinkages = [SCALE_STEP**level for level in range(settings.scales) if radius >= SCALE_STEP**level]
    kernel, last_side = np.ones((1, 1), np.float32), len(blurred)
    for shrinkage in reversed(shrinkages):
        side = fft.next_fast_len(round(len(blurred) / shrinkage), real=True)
        seen, known, light = (_resized(one, side) for one in (blurred, abs(required), required.clip(0)))
        kernel, last_side = _enlarged(kernel, side / last_side, int(np.ceil(radius / shrinkage))), side
        for _ in range(settings.rounds):
            sharp = sharp_image(seen, kernel, weight, *solver)
            if shrinkage == 1:
                yield sharp
            if settings.pinned:
                sharp = (1 - known) * sharp + light
            fitted = ridge_kernel(seen, sharp, settings.gamma, kernel, KERNEL_STEPS)
            if fitted.max() > 0:  # An image without edges says nothing of the kernel.
                kernel = fitted * (fitted > settings.faintest * fitted.max())
                kernel /= kernel.sum()
            weight /= DECAY
    for share in FINAL_SHARES:
        yield sharp_image(blurred, kernel, share * weight, *solver)


def _aligned(sharp: NDArray, required: NDArray, radius: int) -> NDArray:
    """A shift of the kernel undoes one of the image, so only the required patterns say where the modules lie."""
    match = periodic.inverse(fft.rfft2(sharp) * (_laplacian(len(sharp)) * fft.rfft2(required)).conj())
    down, right = divmod(int(periodic.window(match, radius).argmax()), 2 * radius + 1)
    return np.roll(sharp, (radius - down, radius - right), (0, 1))


def _enlarged(kernel: NDArray, factor: float, radius: int) -> NDArray:
    old = np.arange(len(kernel)) - len(kernel) // 2
    tents = np.maximum(1 - abs(np.arange(-radius, radius + 1)[:, None] / factor - old), 0)
    larger = tents @ kernel @ tents.T
    return (larger / larger.sum()).astype(kernel.dtype)


def _resized(image: NDArray, side: int) -> NDArray:
    return cv2.resize(image, (side, side), interpolation=cv2.INTER_AREA)


def _growing(value: float, largest: float, factor: float) -> Iterator[float]:
    yield value
    while (value := value * factor) <= largest:
        yield value


@cache
def _laplacian(side: int) -> NDArray[np.float32]:
    """The spectrum of ∇ᵀ∇."""
    waves = 2 - 2 * np.cos(2 * np.pi * fft.fftfreq(side))
    return (waves[:, None] + waves[: side // 2 + 1]).astype(np.float32)
