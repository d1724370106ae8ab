"""What the jobs that go through a batch's images share."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from qrdeblur.symbol import Image, RequiredPatterns

Result = TypeVar("Result")


def patterns_of(image: Image, pitch: int, quiet_zone: int) -> RequiredPatterns:
    return RequiredPatterns((len(image) // pitch - 2 * quiet_zone - 17) // 4, quiet_zone)


def skipping_repeats(function: Callable[[Image], Result]) -> Callable[[Image], Result]:
    """`function`, which is not called again for an image that equals the one before it.

    A noiseless cell's realisations are all equal, and so are a perfect restorer's results.
    """
    last: list[tuple[Image, Result]] = []

    def call(image: Image) -> Result:
        if not last or not np.array_equal(last[0][0], image):
            last[:] = [(image, function(image))]
        return last[0][1]

    return call
