"""What all the rivals start from and end with: an image on a known grey scale, and a decision on each module."""

from collections.abc import Callable, Iterable

import cv2
import numpy as np
from numpy.typing import NDArray

from qrdeblur.rivals import impulses
from qrdeblur.symbol import Image, Modules, RequiredPatterns

Accept = Callable[[Modules], bool]


def ink(image: Image, patterns: RequiredPatterns, pitch: int) -> NDArray[np.float32]:
    """The image at `pitch` pixels a module, on the scale on which paper is 0 and ink is 1.

    The outermost modules show the paper. A blur keeps the sum of the ink, and half of the unknown modules are dark.
    """
    side = patterns.side * pitch
    image = impulses.filled(image, patterns.pitch(image))
    small = cv2.resize(image.astype(np.float32), (side, side), interpolation=cv2.INTER_AREA)
    darkness = impulses.rim(small, pitch).mean() - small
    # An image that is no darker than its rim shows no code, and any scale will do.
    contrast = max(darkness.mean() / prior(patterns).mean(), 0.1 * darkness.std(), 1e-6)
    return darkness / np.float32(contrast)


def noise_variance(inked: NDArray, pitch: int) -> float:
    """From neighbouring pixels along the image's edges, so that the tail of a blur does not count."""
    strips = inked[:pitch], inked[-pitch:], inked.T[:pitch], inked.T[-pitch:]
    return float(np.mean(np.diff(strips) ** 2)) / 2


def prior(patterns: RequiredPatterns) -> NDArray[np.float32]:
    """Each module's chance of being dark: 0 or 1 where the standard fixes it, and otherwise a half."""
    return ((1 - patterns.modules) / 2).astype(np.float32)


def first_accepted(attempts: Iterable[NDArray], patterns: RequiredPatterns, accept: Accept | None) -> Modules:
    """Each attempt gives the ink of every module. The last one stands if none is accepted."""
    for attempt in attempts:
        modules = np.where(patterns.modules, patterns.modules, np.where(attempt > 0.5, -1, 1)).astype(np.int8)
        if accept and accept(modules):
            break
    return modules
