"""Run a restorer over a batch. It is handed an image and the required patterns, and this module has no more."""

import importlib.util
import pkgutil
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator
from itertools import repeat
from pathlib import Path
from typing import Any

import numpy as np

from qrdeblur.errors import QRDeblurError
from qrdeblur.study import store
from qrdeblur.symbol import Image, RequiredPatterns


def restore_batch(
    source: Path,
    output: Path,
    pitch: int,
    function: str,
    settings: list[dict[str, Any]],
    oracle: Iterable[dict[str, Any]] | None = None,
) -> None:
    """Restore each image once for each of `settings`. Only an oracle gets `oracle`: its arguments, by image."""

    def restored() -> Iterator[tuple[str, Image]]:
        for (name, image), secrets in zip(store.read_images(source), oracle or repeat({}), strict=False):
            patterns = RequiredPatterns.filling(image, pitch)
            for number, keywords in enumerate(settings):
                result = _call(function, restorer, image.copy(), patterns, **keywords, **secrets)
                yield f"{name}-{number}", _as_image(function, result)

    restorer = _call(function, load_function, function)
    store.write_images(output, restored(), compress=True)


def load_function(reference: str) -> Callable[..., Any]:
    """The function named by "module:name" or "file.py:name"."""
    where, name = reference.rsplit(":", 1)
    if not where.endswith(".py"):
        return pkgutil.resolve_name(reference)
    sys.path.append(str(Path(where).resolve().parent))  # The file may import its neighbours.
    spec = importlib.util.spec_from_file_location("qrdeblur_own_method", where)
    assert spec and spec.loader
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return getattr(module, name)


def _call(reference: str, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Any:
    try:
        return function(*arguments, **keywords)
    except Exception as error:  # A user's method can raise anything.
        frames = traceback.extract_tb(error.__traceback__)
        own = [
            frame for frame in frames if Path(frame.filename).name == Path(reference.rsplit(":", 1)[0]).name
        ]
        frame = (own or frames)[-1]
        raise QRDeblurError(
            f"{reference} failed at {frame.filename}, line {frame.lineno}: {error!r}"
        ) from None


def _as_image(reference: str, result: Any) -> Image:
    image = np.asarray(result)
    if image.ndim != 2 or not image.size or image.dtype.kind not in "biuf" or not np.isfinite(image).all():
        raise QRDeblurError(
            f"{reference} must return a 2-D array of finite numbers, with 0 for dark and 1 for light"
        )
    # An 8-bit image would otherwise be clipped to white, and scored as unreadable.
    return (
        image / np.float32(255) if image.dtype == np.uint8 and image.max() > 1 else image.astype(np.float32)
    )
