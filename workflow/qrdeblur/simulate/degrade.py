"""The paper's forward model f = N(φ ∗ z), with blur and noise as MATLAB defines them."""

from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from qrdeblur.symbol import Image

Border = Literal["edge", "zero"]
Normalisation = Literal["minmax", "clip"]


def blur(image: Image, kernel: NDArray, *, border: Border = "edge") -> Image:
    """`imfilter(image, kernel, 'conv')` for a kernel with odd sides; beyond the image lies its edge, or 0."""
    margins = [(side // 2, side // 2) for side in kernel.shape]
    padded = np.pad(image.astype(float), margins, mode="edge" if border == "edge" else "constant")
    shape = [fft.next_fast_len(side, real=True) for side in padded.shape]
    full = fft.irfft2(fft.rfft2(padded, shape) * fft.rfft2(kernel, shape), shape)
    # Rounding removes the transform's dust, so that flat black and white stay exactly 0 and 1.
    return full[len(kernel) - 1 : padded.shape[0], kernel.shape[1] - 1 : padded.shape[1]].round(12)


def gaussian_noise(image: Image, deviation: float, rng: np.random.Generator) -> Image:
    return image + deviation * rng.standard_normal(image.shape)


def uniform_noise(image: Image, width: float, rng: np.random.Generator) -> Image:
    return image + width * rng.random(image.shape)


def salt_and_pepper(image: Image, density: float, rng: np.random.Generator) -> Image:
    draw = rng.random(image.shape)
    return np.where(draw < density, draw >= density / 2, image)


def speckle(image: Image, variance: float, rng: np.random.Generator) -> Image:
    return np.clip(image + np.sqrt(12 * variance) * image * (rng.random(image.shape) - 0.5), 0, 1)


NOISES: dict[str, Callable[[Image, float, np.random.Generator], Image]] = {
    "gaussian": gaussian_noise,
    "uniform": uniform_noise,
    "salt_pepper": salt_and_pepper,
    "speckle": speckle,
}


def normalise(image: Image, how: Normalisation = "minmax") -> Image:
    """Bring an image into [0, 1], by stretching its range or by clipping."""
    low, high = image.min(), image.max()
    return np.clip(image, 0, 1) if how == "clip" or low == high else (image - low) / (high - low)
