"""GRID as an image-to-image restorer, which stops as soon as a decoder accepts its modules."""

from collections.abc import Callable

from numpy.typing import NDArray

from qrdeblur.decoders import decodes
from qrdeblur.grid.alternate import estimate_modules, estimate_with_oracle
from qrdeblur.symbol import Image, RequiredPatterns, render


def restore(image: Image, patterns: RequiredPatterns) -> Image:
    return render(estimate_modules(image, patterns, accept=decodes), patterns.pitch(image))


def restore_with_oracle(
    image: Image, patterns: RequiredPatterns, kernel: NDArray, degrade: Callable[[Image], Image]
) -> Image:
    found = estimate_with_oracle(image, patterns, kernel, degrade, accept=decodes)
    return render(found.modules, patterns.pitch(image))
