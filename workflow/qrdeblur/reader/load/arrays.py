"""Arrays of any real type as pictures."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from qrdeblur.errors import QRDeblurError
from qrdeblur.reader.load.pixels import STRIP_PIXELS, Grey, Picture, check_size, picture_from_image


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
        channels = np.dstack([to_bytes(array[..., :-1]), _scaled(alpha, 0, float(alpha.max()))])
    return picture_from_image(Image.fromarray(channels), orientation)


def to_bytes(array: NDArray) -> Grey:
    """Other types than uint8 have no agreed white, so their lightest value becomes it."""
    if array.dtype == np.uint8:
        return np.ascontiguousarray(array)
    array = without_gaps(array)
    darkest, lightest = float(array.min()), float(array.max())
    if array.shape[1] > 1:
        # A sensor's stuck pixels, which stand alone, must not set the scale.
        steady = max(_lightest_pair(array[band]) for band in _bands(array))
        if 0 < 4 * (steady - darkest) < lightest - darkest:
            lightest = steady
    # Zero is black, unless the values lie so far above it that few of the 256 levels would be left to them.
    return _scaled(array, min(darkest, max(2 * darkest - lightest, 0)) if lightest > darkest else 0, lightest)


def without_gaps(array: NDArray) -> NDArray:
    """Files of floats mark missing pixels with NaN or infinity. They become the lightest value."""
    if array.dtype.kind != "f" or np.isfinite([array.min(), array.max()]).all():
        return array
    known = np.isfinite(array)
    return np.where(known, array, array[known].max() if known.any() else 0)


def _lightest_pair(band: NDArray) -> float:
    return float(np.minimum(band[:, 1:], band[:, :-1]).max())


def _scaled(array: NDArray, black: float, white: float) -> Grey:
    scaled = np.empty(array.shape, np.uint8)
    for rows in _bands(array):
        band = np.subtract(array[rows], black, dtype=np.result_type(array.dtype, np.float32))
        band /= (white - black) or 1
        scaled[rows] = np.rint(255 * band.clip(0, 1))
    return scaled


def _bands(array: NDArray) -> list[slice]:
    rows = max(STRIP_PIXELS // array[0].size, 1)
    return [slice(top, top + rows) for top in range(0, len(array), rows)]
