"""Step (iv): the threshold that best reproduces C1, with the required patterns put back."""

import numpy as np

from qrdeblur.symbol import Image, RequiredPatterns, upsample

LEVELS = 100


def best_threshold(seen: Image, corner: Image) -> float:
    """Of 100 values across the range of `seen`, the first at which `seen > value` differs least from z."""
    values = np.linspace(seen.min(), seen.max(), LEVELS)
    light, dark = (np.searchsorted(np.sort(seen[corner == shade]), values, "right") for shade in (1, 0))
    return float(values[np.argmin(light - dark)])


def threshold(image: Image, patterns: RequiredPatterns, *, per_block: bool = False) -> Image:
    """A binary image, decided for each pixel, or for each module by its mean."""
    pitch = patterns.pitch(image)
    if per_block:
        image = upsample(image.reshape(patterns.side, pitch, patterns.side, pitch).mean(axis=(1, 3)), pitch)
    corner = patterns.corner(pitch)
    light = image > best_threshold(image[: len(corner), : len(corner)], corner)
    required = upsample(patterns.modules, pitch)
    return ((light & (required == 0)) | (required == 1)).astype(np.float32)
