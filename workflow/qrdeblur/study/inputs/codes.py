"""Clean codes: made with qrcode, kept as PNG files."""

import io
from pathlib import Path
from typing import NamedTuple

import numpy as np
import PIL.Image
import qrcode
from qrcode import constants, exceptions

from qrdeblur.study import store
from qrdeblur.symbol import QUIET_ZONE, Image, Modules, RequiredPatterns, module_width, render

LEVELS = {
    "L": constants.ERROR_CORRECT_L,
    "M": constants.ERROR_CORRECT_M,
    "Q": constants.ERROR_CORRECT_Q,
    "H": constants.ERROR_CORRECT_H,
}


class Code(NamedTuple):
    payload: str
    version: int
    level: str

    def modules(self) -> Modules:
        """The symbol with its quiet zone. The payload is encoded as UTF-8."""
        maker = _maker(self)
        maker.make(fit=False)
        return (1 - 2 * np.array(maker.get_matrix())).astype(np.int8)


def smallest_version(code: Code) -> int | None:
    try:
        return _maker(code).best_fit()
    except (exceptions.DataOverflowError, ValueError):
        return None


def write_code(path: Path, code: Code, pitch: int) -> None:
    with store.replacing(path) as file:
        PIL.Image.fromarray(render(code.modules(), pitch) > 0).save(file, "PNG")


def read_code(path: Path) -> tuple[Image, RequiredPatterns]:
    """A clean code, and its required patterns, which follow from its size and its module width."""
    with store.reading(path):
        image = np.asarray(PIL.Image.open(io.BytesIO(path.read_bytes())), np.float32)
    return image, RequiredPatterns.filling(image, module_width(image))


def read_codes(paths: list[Path]) -> dict[int, tuple[Image, RequiredPatterns]]:
    """Clean codes by number, from files named like `code7.png`."""
    return {int(path.stem.removeprefix("code")): read_code(path) for path in paths}


def _maker(code: Code) -> qrcode.QRCode:
    maker: qrcode.QRCode = qrcode.QRCode(code.version, LEVELS[code.level], border=QUIET_ZONE)
    maker.add_data(code.payload.encode(), optimize=0)
    return maker
