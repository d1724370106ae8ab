"""Arrays of any real type as pictures."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from qrdeblur.errors import QRDeblurError
from qrdeblur.reader.load.levels import scaled, to_bytes
from qrdeblur.reader.load.pixels import Picture, check_size, picture_from_image


def picture_from_array(array: NDArray, orientation: int = 1) -> Picture:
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
    if array.dtype.kind == "f" and not np.isfinite([array.min(), array.max()]).all():
        raise QRDeblurError("the image holds NaN or infinite values")
    if array.ndim == 2:
        return Picture(to_bytes(array), orientation=orientation)
    if array.shape[2] == 3 or array.dtype == np.uint8:
        channels = to_bytes(array)
    else:
        alpha = array[..., -1]
        channels = np.dstack([to_bytes(array[..., :-1]), scaled(alpha, 0, float(alpha.max()))])
    return picture_from_image(Image.fromarray(channels), orientation)
