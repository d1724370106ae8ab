"""Clean codes, kept as PNG files."""

import io
from pathlib import Path

import numpy as np
import PIL.Image

from qrdeblur.study import store
from qrdeblur.study.inputs.codes import Code
from qrdeblur.symbol import Image, RequiredPatterns, module_width, render


def generate(output: Path, code: Code, pitch: int) -> None:
    with store.replacing(output) as file:
        PIL.Image.fromarray(render(code.modules(), pitch) > 0).save(file, "PNG")


def load_code(path: Path) -> tuple[Image, RequiredPatterns]:
    """A clean code, and its required patterns, which follow from its size and its module width."""
    with store.loading(path):
        image = np.asarray(PIL.Image.open(io.BytesIO(path.read_bytes())), np.float32)
    return image, RequiredPatterns.filling(image, module_width(image))


def load_codes(paths: list[Path]) -> dict[int, tuple[Image, RequiredPatterns]]:
    """Clean codes by number, from files named like `code7.png`."""
    return {int(path.stem.removeprefix("code")): load_code(path) for path in paths}
