"""The rivals' defence against salt and pepper. As GRID does, it sets aside the pixels at the extreme values."""

import cv2
import numpy as np
from numpy.typing import NDArray

from qrdeblur.symbol import Image

LEAST_DENSITY = 0.02
SPIKE = 10  # how many times as many of the paper's pixels are black as are merely dark
# The pixels that are left in a window: of the grey ones, for their mean, and of all, for a vote of black or white.
FOR_MEAN, FOR_VOTE = 3.0, 12.0


def density(image: Image, margin: int) -> float:
    """The share of pixels that were replaced, by the outermost `margin` ones. Those show paper, which is never black.

    Any other noise that reaches black leaves dark pixels too, and then this is 0.
    """
    paper = rim(image, margin)
    black = np.mean(paper == image.min())
    dark = np.mean(paper < image.min() + np.ptp(image) / 4) - black
    return min(2 * float(black), 0.99) if black > SPIKE * dark and image.min() < image.max() else 0.0


def filled(image: Image, margin: int) -> Image:
    """With each extreme pixel filled in from its neighbours, if the image has salt and pepper.

    Where too few grey pixels are left, the true ones were extreme as well, and the commoner extreme stands for them.
    """
    if (share := density(image, margin)) < LEAST_DENSITY:
        return image
    image, kept = image.astype(np.float32), 1 - share
    low, high = image.min(), image.max()
    is_grey = (low < image) & (image < high)
    count, total = (_around(part, FOR_MEAN / kept) for part in (is_grey, image * is_grey))
    # A vote is by the difference of two counts, so it needs many more pixels.
    balance = _around((image == high) * 1.0 - (image == low), FOR_VOTE / kept**2)
    weight = np.minimum(2 * count / kept, 1)
    around = weight * total / np.maximum(count, 1e-9) + (1 - weight) * np.where(balance > 0, high, low)
    return np.where(is_grey, image, around).astype(np.float32)


def rim(image: NDArray, width: int) -> NDArray:
    inner = image[width:-width]
    return np.concatenate([image[:width], image[-width:], inner[:, :width], inner[:, -width:]], axis=None)


def _around(values: NDArray, pixels: float) -> NDArray:
    """The mean in a Gaussian window that counts as so many pixels."""
    return cv2.GaussianBlur(values.astype(np.float32), (0, 0), (pixels / (4 * np.pi)) ** 0.5)
