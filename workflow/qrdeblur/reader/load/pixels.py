"""Any array or Pillow image as 8-bit grey."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from qrdeblur.errors import QRDeblurError

Grey = NDArray[np.uint8]

MAX_PIXELS = 250_000_000


def check_size(width: int, height: int) -> None:
    if width * height > MAX_PIXELS:
        raise QRDeblurError(
            f"the image has {width} x {height} pixels, over the limit of {MAX_PIXELS // 10**6} megapixels"
        )
    if not width * height:
        raise QRDeblurError("the image is empty")


def grey_from_array(array: NDArray) -> Grey:
    """From (height, width) or (height, width, channels): grey or RGB, with or without alpha."""
    if array.dtype.kind not in "buif":
        raise QRDeblurError(f"an image must hold real numbers, not {array.dtype}")
    if array.ndim == 3 and array.shape[2] == 1:
        array = array[..., 0]
    if array.ndim != 2 and not (array.ndim == 3 and array.shape[2] in (2, 3, 4)):
        raise QRDeblurError(
            f"an image must have shape (height, width) or (height, width, 1 to 4 channels), not {array.shape}"
        )
    check_size(array.shape[1], array.shape[0])
    if array.ndim == 2:
        return _to_bytes(array)
    if array.shape[2] == 3:
        return grey_from_image(Image.fromarray(_to_bytes(array)))
    return grey_from_image(
        Image.fromarray(np.dstack([_to_bytes(array[..., :-1]), _to_bytes(array[..., -1])]))
    )


def grey_from_image(image: Image.Image) -> Grey:
    check_size(*image.size)
    if image.mode.startswith(("I", "F")):  # Pillow's own conversion would clip these at 255.
        return _to_bytes(np.asarray(image))
    if image.mode == "LAB":
        return np.array(image.getchannel("L"))
    if not image.has_transparency_data:
        return np.array(image.convert("L"))
    coloured = image.convert("RGBA")
    grey, alpha = coloured.convert("L"), coloured.getchannel("A")
    solid = np.asarray(grey)[np.asarray(alpha) > 127]
    # A transparent ground is paper, unless all that is drawn on it is light too.
    ground = Image.new("L", image.size, 0 if solid.size and solid.min() > 160 else 255)
    return np.array(Image.composite(grey, ground, alpha))


def _to_bytes(array: NDArray) -> Grey:
    """Other types than uint8 have no agreed white, so their lightest value becomes it."""
    if array.dtype == np.uint8:
        return np.ascontiguousarray(array)
    darkest, lightest = min(float(array.min()), 0.0), float(array.max())
    if not np.isfinite(lightest - darkest):
        raise QRDeblurError("the image holds NaN or infinite values")
    scaled = np.subtract(array, darkest, dtype=np.result_type(array.dtype, np.float32))
    scaled /= (lightest - darkest) or 1
    scaled *= 255
    return np.ascontiguousarray(np.rint(scaled, out=scaled), np.uint8)
