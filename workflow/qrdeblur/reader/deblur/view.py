"""Deconvolve a place into a view of the picture, in which the networks that outline any code can outline this one."""

import cv2
import numpy as np

from qrdeblur.reader.deblur.blur import Blur
from qrdeblur.reader.deblur.kernel import Kernel
from qrdeblur.reader.deblur.scene import deconvolved
from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.pyramid import GAMMA, Pyramid

KERNEL_WEIGHT, PATH_WEIGHT = (
    3e-4,
    1e-3,
)  # of the total variation; a path leaves more detail, and so more error
MEAN_GREY = 160


def sharpened(blur: Blur) -> Pyramid:
    canvas, sharp = blur.canvas, deconvolved(blur, KERNEL_WEIGHT if isinstance(blur, Kernel) else PATH_WEIGHT)
    scale = abs(np.linalg.det(canvas.axes)) ** 0.5 / 2
    rim = canvas.to_picture(quads.UNIT_SQUARE * (canvas.side - 1))
    origin, size = (
        rim.min(axis=0),
        (np.ptp(rim, axis=0) / scale).clip(1, 8 * canvas.side).astype(int).tolist(),
    )
    matrix = np.c_[np.linalg.inv(canvas.axes) * scale, canvas.from_picture(origin + scale / 2 - 0.5)]
    flags = cv2.INTER_CUBIC | cv2.WARP_INVERSE_MAP
    light = cv2.warpAffine(np.nan_to_num(sharp), matrix, size, flags=flags, borderMode=cv2.BORDER_REPLICATE)
    return Pyramid(MEAN_GREY * light.clip(0.03, 2.8) ** (1 / GAMMA), origin, scale)
