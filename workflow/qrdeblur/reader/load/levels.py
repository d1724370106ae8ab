"""Numbers of any real type as 256 levels of grey."""

import numpy as np
from numpy.typing import NDArray

BAND_SAMPLES = 2_000_000  # converted at once, so that no large array is ever copied whole


def to_bytes(array: NDArray) -> NDArray[np.uint8]:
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
    return scaled(array, min(darkest, max(2 * darkest - lightest, 0)) if lightest > darkest else 0, lightest)


def without_gaps(array: NDArray) -> NDArray:
    """Files of floats mark missing pixels with NaN or infinity. They become the lightest value."""
    if array.dtype.kind != "f" or np.isfinite([array.min(), array.max()]).all():
        return array
    known = np.isfinite(array)
    return np.where(known, array, array[known].max() if known.any() else 0)


def _lightest_pair(band: NDArray) -> float:
    return float(np.minimum(band[:, 1:], band[:, :-1]).max())


def scaled(array: NDArray, black: float, white: float) -> NDArray[np.uint8]:
    levels = np.empty(array.shape, np.uint8)
    for rows in _bands(array):
        band = np.subtract(array[rows], black, dtype=np.result_type(array.dtype, np.float32))
        band /= (white - black) or 1
        levels[rows] = np.rint(255 * band.clip(0, 1))
    return levels


def _bands(array: NDArray) -> list[slice]:
    rows = max(BAND_SAMPLES // array[0].size, 1)
    return [slice(top, top + rows) for top in range(0, len(array), rows)]
