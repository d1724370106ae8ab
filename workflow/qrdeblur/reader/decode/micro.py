"""Two more checks for a Micro QR code, whose own are weak enough to pass by chance."""

from typing import Any

import cv2
import numpy as np
import zxingcpp
from numpy.typing import NDArray

from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.pyramid import resample
from qrdeblur.reader.geometry.quads import Quad

MOST_INKED = 0.1  # of a margin
OTHER_SCALES = (1.5, 0.75)


def has_margin(grey: NDArray, outline: Quad, version: int) -> bool:
    """Whether paper lies beyond the two far sides. It does not where an ordinary code's finder has been mistaken."""
    size = 9 + 2 * version
    steps = (np.arange(size + 2) + 0.5) / size
    modules = resample(grey, quads.project(quads.homography(outline), quads.lattice(steps)))
    paper, ink = modules[7, :8].mean(), modules[2:5, 2:5].mean()
    inked = (paper - ink) * (np.r_[modules[-1], modules[:, -1]] - (paper + ink) / 2) < 0
    return bool(inked.mean() < MOST_INKED)


def reads_again(grey: NDArray, outline: Quad, found: Any) -> bool:
    """Whether a copy at another scale gives the same payload, as a wrong one hardly does."""
    x, y, width, height = cv2.boundingRect(outline.astype(np.float32))
    border = max(width, height) // 2
    region = grey[max(y - border, 0) : y + height + border, max(x - border, 0) : x + width + border]
    copies = (np.ascontiguousarray(np.rot90(cv2.resize(region, None, fx=f, fy=f))) for f in OTHER_SCALES)
    return any(
        again.bytes == found.bytes for copy in copies for again in zxingcpp.read_barcodes(copy, found.format)
    )
