"""zxing-cpp: the reader of easy codes, and the parser of every payload."""

from typing import Any

import cv2
import numpy as np
import zxingcpp
from numpy.typing import NDArray

from qrdeblur.decoders import to_bytes
from qrdeblur.reader.load.pixels import Grey
from qrdeblur.reader.quads import Quad
from qrdeblur.reader.results import Code, Corners
from qrdeblur.symbol import Modules, render

ORDINARY = zxingcpp.BarcodeFormat.QRCodeModel2
WITH_RELATIVES = zxingcpp.BarcodeFormat.QRCode
LONGEST_SIDE = 65535  # zxing-cpp's own limit


def scan(picture: Grey) -> tuple[list[Code], list[Code], list[Quad]]:
    """The ordinary codes read; the Micro, rectangular and model 1 codes read; the outlines that failed."""
    ordinary, relatives, failed = [], [], []
    for found in _read(picture, WITH_RELATIVES, return_errors=True):
        if found.format not in (ORDINARY, WITH_RELATIVES):
            if found.valid and _reads_again(picture, found):
                relatives.append(_code(found, _outline(found), "zxing-cpp"))
        elif found.valid:
            ordinary.append(_code(found, _outline(found), "zxing-cpp"))
        else:
            failed.append(_outline(found))
    return ordinary, relatives, failed


def parse(symbol: Modules, corners: Quad) -> Code | None:
    """The payload of an exact symbol, or None if its bits do not make one."""
    drawn = to_bytes(np.pad(render(symbol, 2), 4, constant_values=1))
    found = [code for code in _read(drawn, WITH_RELATIVES, is_pure=True) if code.valid]
    return _code(found[0], corners, "GRID") if found else None


def as_corners(quad: Quad) -> Corners:
    return tuple((round(float(x), 2), round(float(y), 2)) for x, y in quad)


def _read(picture: NDArray, formats: Any, **options: Any) -> list[Any]:
    if max(picture.shape) > LONGEST_SIDE:
        return []
    return zxingcpp.read_barcodes(picture, formats, text_mode=zxingcpp.TextMode.Plain, **options)


def _reads_again(picture: Grey, found: Any) -> bool:
    """Micro QR's checksum is weak enough to pass by chance, but hardly twice with the same payload."""
    x, y, width, height = cv2.boundingRect(_outline(found).astype(np.float32))
    border = max(width, height) // 2
    region = picture[max(y - border, 0) : y + height + border, max(x - border, 0) : x + width + border]
    copies = (np.ascontiguousarray(np.rot90(cv2.resize(region, None, fx=f, fy=f))) for f in (1.5, 0.75))
    return any(again.bytes == found.bytes for copy in copies for again in _read(copy, found.format))


def _outline(found: Any) -> Quad:
    at = found.position
    return np.array([(p.x, p.y) for p in (at.top_left, at.top_right, at.bottom_right, at.bottom_left)]) - 0.5


def _code(found: Any, corners: Quad, method: str) -> Code:
    return Code(found.text, bytes(found.bytes), as_corners(corners), method)
