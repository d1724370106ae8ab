"""What Pillow had decoded of a picture when it met damage.

Its own way to that, `ImageFile.LOAD_TRUNCATED_IMAGES`, would hold for every thread of the caller's process.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from qrdeblur.reader.load.levels import to_bytes
from qrdeblur.reader.load.pixels import Picture, check_size, has_colour, orientation_of, picture_from_image

# Rows and columns from a pixel to its neighbour in an earlier pass of an interlaced PNG or GIF, the last pass first.
PASSES = ((1, 0), (0, 1), (2, 0), (0, 2), (4, 0), (0, 4))


def remains(opened: Callable[[], Any]) -> Picture | None:
    """Missing pixels come from earlier passes, or else are white. They are those that keep any canvas's shade."""
    try:
        image, other = (_drawn_on(shade, opened()) for shade in (0, 255))
        known: Any = np.atleast_3d(np.asarray(image) == np.asarray(other)).all(axis=2)
    except MemoryError:
        raise
    except Exception:  # Not every decoder draws as it goes.
        return None
    if not known.any():
        return None
    grey = np.where(known, picture_from_image(image).grey, np.uint8(0))
    grey = to_bytes(grey.astype(np.uint16))  # Of a deep picture, Pillow has only the upper bits.
    _fill(grey, known)
    return Picture(grey, (lambda: image) if has_colour(image) else None, orientation_of(image))


def _drawn_on(shade: int, image: Any) -> Image.Image:
    check_size(*image.size)
    image.im = Image.new(image.mode, image.size, shade).im
    with suppress(Exception):
        image.load()
    image.tile = []  # Nothing more is to be decoded.
    return image.copy()


def _fill(grey: NDArray, known: NDArray) -> None:
    height, width = grey.shape
    for down, across in PASSES:
        earlier, later = np.s_[: max(height - down, 0), : max(width - across, 0)], np.s_[down:, across:]
        gained = known[earlier] & ~known[later]
        np.copyto(grey[later], grey[earlier], where=gained)
        known[later] |= gained
    grey[~known] = 255
