"""Run a restorer over a batch. It is handed an image and the required patterns, and this module has no more."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from qrdeblur.errors import QRDeblurError
from qrdeblur.repeats import skipping_repeats
from qrdeblur.study import store
from qrdeblur.study.inputs.settings import Setup
from qrdeblur.study.stages.functions import blaming, prepare
from qrdeblur.symbol import QUIET_ZONE, Image, RequiredPatterns, upsample

ROUNDING = 0.01  # How far beyond 0 or 1 a restorer's value may lie unremarked.
# Ringing and amplified noise can throw single values anywhere, but they leave the mean near the input's.
MEANS_ON_OUR_SCALE = (-1, 2)


def restore_batch(
    images: Path,
    output: Path,
    pitch: int,
    restorer: str,
    settings: list[dict[str, Any]],
    quiet_zone: int = QUIET_ZONE,
    setup: Setup | None = None,
) -> str | None:
    """Restore each image once for each of `settings`. Return a warning if a user's method had to be clipped."""
    function, low, high = prepare(restorer, setup), 0.0, 1.0

    def restore(image: Image) -> list[Image]:
        nonlocal low, high
        patterns = RequiredPatterns.filling(image, pitch, quiet_zone)
        results = [restore_image(function, restorer, image, patterns, keywords) for keywords in settings]
        for result in results if own else []:
            low, high = min(low, float(result.min())), max(high, float(result.max()))
        return results

    own = restorer.rsplit(":", 1)[0].endswith(".py")  # A user's method may be random.
    write_restored(images, output, restore if own else skipping_repeats(restore))
    if low < -ROUNDING or high > 1 + ROUNDING:
        return f"{restorer} returned values from {low:.3g} to {high:.3g}, which were clipped to 0 and 1"
    return None


def write_restored(source: Path, output: Path, restore: Callable[[Image], list[Image]]) -> None:
    restored = (
        (f"{name}-{number}", result)
        for name, image in store.load_images(source)
        for number, result in enumerate(restore(image))
    )
    store.write_images(output, restored)


def restore_image(
    function: Callable[..., Any],
    restorer: str,
    image: Image,
    patterns: RequiredPatterns,
    keywords: dict[str, Any],
) -> Image:
    """What a decoder is shown, once it is clipped. `restorer` names the function, for messages."""
    with blaming(restorer):
        result = function(image.copy(), patterns, **keywords)
    return _legible(_as_image(restorer, result), patterns, len(image) // patterns.side)


def _as_image(restorer: str, result: Any) -> Image:
    """A restorer's result with 0 for dark and 1 for light. On another scale, clipping would wipe the code out."""
    try:
        image = np.asarray(result)
    except (TypeError, ValueError, RuntimeError):
        image = np.empty(0)
    if image.ndim != 2 or not image.size or image.dtype.kind not in "biuf" or not np.isfinite(image).all():
        raise QRDeblurError(
            f"{restorer} must return a 2-D array of finite numbers, with 0 for dark and 1 for light"
        )
    low, high = float(image.min()), float(image.max())
    if image.dtype == np.uint8 and high > 1:
        return image / np.float32(255)
    if low == -1 and np.isin(image, (-1, 1)).all():
        return (image > 0).astype(np.float32)
    least, most = MEANS_ON_OUR_SCALE
    nothing_is_light = low < -0.25 and high <= 0.5
    if (low < 0 or high > 1) and (nothing_is_light or not least <= image.mean(dtype=float) <= most):
        raise QRDeblurError(
            f"{restorer} returned {image.dtype} values from {low:g} to {high:g}, but must return 0 for dark and "
            "1 for light, or uint8 from 0 to 255; scale its result to that range"
        )
    return image.astype(np.float32, copy=False)


def _legible(image: Image, patterns: RequiredPatterns, pitch: int) -> Image:
    """With a quiet zone, and no smaller than the restorer's input: ZBar misses clean codes of a pixel a module."""
    side = max(image.shape)
    if side % patterns.size == 0 and side % patterns.side:
        image = np.pad(image, side // patterns.size * patterns.quiet_zone, constant_values=1)
    factor = -(-patterns.side * pitch // max(image.shape))
    return upsample(image, factor) if factor > 1 else image
