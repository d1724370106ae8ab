"""Spare the work on an image that comes several times in a row.

A noiseless cell's realisations are all equal, and so are a perfect restorer's results. A sweep over λ1 starts
from the same image each time.
"""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Result = TypeVar("Result")


def skipping_repeats(function: Callable[[NDArray], Result]) -> Callable[[NDArray], Result]:
    """`function`, which gives its last result again for an equal image. So callers must not change a result."""
    last: tuple[NDArray, Result] | None = None

    def call(image: NDArray) -> Result:
        nonlocal last
        known = last  # Another thread may replace it.
        if known is None or known[0].dtype != image.dtype or not np.array_equal(known[0], image):
            known = last = image.copy(), function(image)
        return known[1]

    return call
