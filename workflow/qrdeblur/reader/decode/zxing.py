"""zxing-cpp: the reader of easy codes, and the parser of every payload.

NumPy and OpenCV take longer to load than a sharp code takes to read, so they are imported where needed.
"""

from typing import TYPE_CHECKING, Any

import zxingcpp
from PIL import Image

from qrdeblur.reader.decode.segments import Declarations, declarations
from qrdeblur.reader.decode.text import described
from qrdeblur.reader.load.pixels import Grey, size_of
from qrdeblur.reader.results import Code, Corners, as_corners

if TYPE_CHECKING:
    from qrdeblur.reader.quads import Quad
    from qrdeblur.symbol import Modules

ORDINARY = zxingcpp.BarcodeFormat.QRCodeModel2
WITH_RELATIVES = zxingcpp.BarcodeFormat.QRCode
LONGEST_SIDE = 65535  # zxing-cpp's own limit


def scan(picture: Grey) -> tuple[list[Code], list[Code], list["Quad"]]:
    """The ordinary codes read; the Micro, rectangular and model 1 codes read; the outlines that failed."""
    import numpy as np

    ordinary, relatives, failed = [], [], []
    for found in _read(picture, WITH_RELATIVES, return_errors=True):
        if not _is_ordinary(found):
            if found.valid and _reads_again(picture, found):
                relatives.append(_code(found, _outline(found), "zxing-cpp"))
        elif found.valid:
            ordinary.append(_code(found, _outline(found), "zxing-cpp"))
        else:
            failed.append(np.array(_outline(found)))
    return ordinary, relatives, failed


def easy_codes(plane: Grey | Image.Image) -> list[Code]:
    """Only the ordinary codes of `scan`."""
    found = _read(plane, WITH_RELATIVES)
    return [_code(each, _outline(each), "zxing-cpp") for each in found if each.valid and _is_ordinary(each)]


def parse(symbol: "Modules", corners: "Quad") -> Code | None:
    """The payload of an exact symbol, or None if its bits do not make one."""
    import numpy as np

    drawn = np.pad(np.where(symbol < 0, 0, 255).astype(np.uint8), 2, constant_values=255)
    found = _read(drawn.repeat(2, axis=0).repeat(2, axis=1), WITH_RELATIVES, is_pure=True)
    return next((_code(each, as_corners(corners), "GRID") for each in found if each.valid), None)


def _read(plane: Any, formats: Any, **options: Any) -> list[Any]:
    if max(size_of(plane)) > LONGEST_SIDE:
        return []
    return zxingcpp.read_barcodes(plane, formats, text_mode=zxingcpp.TextMode.Plain, **options)


def _is_ordinary(found: Any) -> bool:
    return found.format in (ORDINARY, WITH_RELATIVES)


def _reads_again(picture: Grey, found: Any) -> bool:
    """Micro QR's checksum is weak enough to pass by chance, but hardly twice with the same payload."""
    import cv2
    import numpy as np

    x, y, width, height = cv2.boundingRect(np.array(_outline(found), np.float32))
    border = max(width, height) // 2
    region = picture[max(y - border, 0) : y + height + border, max(x - border, 0) : x + width + border]
    copies = (np.ascontiguousarray(np.rot90(cv2.resize(region, None, fx=f, fy=f))) for f in (1.5, 0.75))
    return any(again.bytes == found.bytes for copy in copies for again in _read(copy, found.format))


def _outline(found: Any) -> Corners:
    at = found.position
    return tuple((p.x - 0.5, p.y - 0.5) for p in (at.top_left, at.top_right, at.bottom_right, at.bottom_left))


def _code(found: Any, corners: Corners, method: str) -> Code:
    code = Code(found.text, bytes(found.bytes), corners, method)
    plain = code.text.isascii() and code.text.encode() == code.data
    return described(code, declarations(found, plain) if _is_ordinary(found) else Declarations())
