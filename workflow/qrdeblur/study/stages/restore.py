"""Run a restorer over a batch. It is handed an image and the required patterns, and this module has no more."""

from collections.abc import Iterable, Iterator
from itertools import repeat
from pathlib import Path
from typing import Any

import numpy as np

from qrdeblur.errors import QRDeblurError
from qrdeblur.study import store
from qrdeblur.study.stages.functions import blaming, load_function
from qrdeblur.symbol import Image, RequiredPatterns, upsample

ROUNDING = 0.01  # How far beyond 0 or 1 a restorer's value may lie.


def restore_batch(
    inputs: list[Path], outputs: list[Path], pitch: int, restorer: str, settings: list[dict[str, Any]]
) -> None:
    restore_images(inputs[0], outputs[0], pitch, restorer, settings, repeat({}))


def restore_images(
    source: Path,
    output: Path,
    pitch: int,
    restorer: str,
    settings: list[dict[str, Any]],
    secrets: Iterable[dict[str, Any]],
) -> None:
    """Restore each image once for each of `settings`. `secrets` holds an oracle's arguments, by image."""
    with blaming(restorer):
        function = load_function(restorer)

    def restored() -> Iterator[tuple[str, Image]]:
        for (name, image), told in zip(store.load_images(source), secrets, strict=False):
            patterns = RequiredPatterns.filling(image, pitch)
            for number, keywords in enumerate(settings):
                with blaming(restorer):
                    result = function(image.copy(), patterns, **keywords, **told)
                yield f"{name}-{number}", _legible(_as_image(restorer, result), patterns, pitch)

    store.write_images(output, restored(), compress=True)


def _as_image(restorer: str, result: Any) -> Image:
    """A restorer's result in [0, 1]. Anything that would have to be clipped would be scored as unreadable."""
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
    if low < -ROUNDING or high > 1 + ROUNDING:
        raise QRDeblurError(
            f"{restorer} returned {image.dtype} values from {low:g} to {high:g}, but must return 0 for dark and "
            "1 for light, or uint8 from 0 to 255; scale its result, or clip it with numpy.clip(result, 0, 1)"
        )
    return image.astype(np.float32)


def _legible(image: Image, patterns: RequiredPatterns, pitch: int) -> Image:
    """With a quiet zone, and no smaller than the restorer's input: ZBar misses clean codes of a pixel a module."""
    side = max(image.shape)
    if side % patterns.size == 0 and side % patterns.side:
        image = np.pad(image, side // patterns.size * patterns.quiet_zone, constant_values=1)
    factor = -(-patterns.side * pitch // max(image.shape))
    return upsample(image, factor) if factor > 1 else image
