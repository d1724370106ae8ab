"""G_σ ∗ f, for step (i) and for the baseline that only smooths."""

import cv2
import numpy as np

from qrdeblur.symbol import Image


def gaussian(image: Image, deviation: float) -> Image:
    """As `scipy.ndimage.gaussian_filter(image, deviation, mode="nearest")`, in a fifth of its time."""
    side = 2 * int(4 * deviation + 0.5) + 1
    return np.asarray(
        cv2.GaussianBlur(image, (side, side), deviation, borderType=cv2.BORDER_REPLICATE), image.dtype
    )
