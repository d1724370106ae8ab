"""Step (iv): the threshold that best reproduces C1, with the required patterns put back."""

from typing import Literal

import numpy as np

from qrdeblur.symbol import Image, RequiredPatterns, upsample

LEVELS = 100
Ties = Literal["first", "middle"]


def best_threshold(seen: Image, corner: Image, ties: Ties = "first") -> float:
    """Of 100 values across the range of `seen`, one at which `seen > value` differs least from z."""
    values = np.linspace(seen.min(), seen.max(), LEVELS)
    light, dark = (np.searchsorted(np.sort(seen[corner == shade]), values, "right") for shade in (1, 0))
    best = values[light - dark == (light - dark).min()]
    return float(best[0 if ties == "first" else len(best) // 2])


def threshold(
    image: Image, patterns: RequiredPatterns, *, per_block: bool = False, ties: Ties = "first"
) -> Image:
    """A binary image, decided for each pixel, or for each module by its mean."""
    pitch = patterns.pitch(image)
    if per_block:
        image = upsample(image.reshape(patterns.side, pitch, patterns.side, pitch).mean(axis=(1, 3)), pitch)
    corner = patterns.corner(pitch)
    light = image > best_threshold(image[: len(corner), : len(corner)], corner, ties)
    required = upsample(patterns.modules, pitch)
    return ((light & (required == 0)) | (required == 1)).astype(np.float32)
