"""zxing-cpp: the reader of easy codes, and the parser of every payload.

NumPy and OpenCV take longer to load than a sharp code takes to read, so they are imported where needed.
"""

from typing import TYPE_CHECKING, Any, NamedTuple

import zxingcpp
from PIL import Image

from qrdeblur.reader.decode.segments import Declarations, Sampled, declarations
from qrdeblur.reader.decode.text import described
from qrdeblur.reader.load.pixels import Grey, size_of
from qrdeblur.reader.results import Code, Corners, as_corners, pitch_of

if TYPE_CHECKING:
    from qrdeblur.reader.geometry.quads import Quad
    from qrdeblur.symbol import Modules

ORDINARY = zxingcpp.BarcodeFormat.QRCodeModel2
WITH_RELATIVES = zxingcpp.BarcodeFormat.QRCode
LONGEST_SIDE = 65535  # zxing-cpp's own limit
# With this share of its error correction unused, a code is neither a chance nor a mix of two labels.
BEYOND_DOUBT = 0.5


class Scan(NamedTuple):
    """The codes that zxing-cpp read and no check refused, and the outlines of those with no wrong module."""

    codes: list[Code]
    flawless: list[Corners]


def scan(plane: Grey | Image.Image) -> Scan:
    """zxing-cpp is called just as a plain script would call it, so that it reads no less."""
    kept = [found for found in _read(plane) if not _is_refused(plane, found)]
    return Scan(
        [_code(found, _outline(found), "zxing-cpp") for found in kept],
        [_outline(found) for found in kept if _unused_correction(found) == 1],
    )


def easy_codes(plane: Grey | Image.Image) -> list[Code]:
    return scan(plane).codes


def enlarged_micro_codes(plane: Grey) -> list[Code]:
    """Those of an enlarged part of a picture. That is one more chance of a false one, so each takes both checks."""
    import numpy as np

    from qrdeblur.reader.decode import micro

    def is_sound(found: Any) -> bool:
        outline = np.array(_outline(found))
        return micro.has_margin(plane, outline, _micro_version(found)) and micro.reads_again(
            plane, outline, found
        )

    found = _read(plane, zxingcpp.BarcodeFormat.MicroQRCode, try_downscale=False)
    return [_code(each, _outline(each), "zxing-cpp") for each in found if is_sound(each)]


def parse(symbol: "Modules", corners: "Quad") -> Code | None:
    """The payload of an exact symbol, or None if its bits do not make one."""
    import numpy as np

    drawn = np.pad(np.where(symbol < 0, 0, 255).astype(np.uint8), 2, constant_values=255)
    found = _read(drawn.repeat(2, axis=0).repeat(2, axis=1), is_pure=True)
    return next((_code(each, as_corners(corners), "GRID") for each in found), None)


def _read(plane: Any, kind: Any = WITH_RELATIVES, **options: Any) -> list[Any]:
    if max(size_of(plane)) > LONGEST_SIDE:
        return []
    formats = zxingcpp.BarcodeFormats(kind)
    found = zxingcpp.read_barcodes(plane, formats, text_mode=zxingcpp.TextMode.Plain, **options)
    return [each for each in found if each.valid]  # is_pure gives failures too.


def _is_ordinary(found: Any) -> bool:
    return found.format in (ORDINARY, WITH_RELATIVES)


def _unused_correction(found: Any) -> float:
    """The share of its error correction that the worst block had to spare."""
    return found.extra.get("UEC", 0)


def _is_refused(plane: Grey | Image.Image, found: Any) -> bool:
    if found.format == zxingcpp.BarcodeFormat.MicroQRCode:
        return _is_doubtful_micro(plane, found)
    if not _is_ordinary(found) or _unused_correction(found) >= BEYOND_DOUBT:
        return False
    import numpy as np

    from qrdeblur.reader.decode.correction import is_refused

    symbol = Sampled(found)
    modules = np.where(np.asarray(symbol.pixels) < 128, -1, 1).astype(np.int8)
    return is_refused(
        modules.T if symbol.mirrored else modules, symbol.version, 8 * symbol.level + symbol.mask
    )


def _is_doubtful_micro(plane: Grey | Image.Image, found: Any) -> bool:
    version, flawless = _micro_version(found), _unused_correction(found) == 1
    if flawless and version > 1:
        return False
    import numpy as np

    from qrdeblur.reader.decode import micro

    grey, outline = np.asarray(plane), np.array(_outline(found))
    # The smallest version's two check bytes are meant to find an error, and not to mend it.
    unchecked = version == 1 and not flawless
    return not micro.has_margin(grey, outline, version) or (
        unchecked and not micro.reads_again(grey, outline, found)
    )


def _micro_version(found: Any) -> int:
    return int(found.extra["Version"].removeprefix("M"))


def _outline(found: Any) -> Corners:
    at = found.position
    return tuple((p.x - 0.5, p.y - 0.5) for p in (at.top_left, at.top_right, at.bottom_right, at.bottom_left))


def _code(found: Any, corners: Corners, method: str) -> Code:
    version, mask = found.extra.get("Version", ""), found.extra.get("DataMask")
    code = Code(
        found.text,
        bytes(found.bytes),
        corners,
        method,
        version=int(version) if version.isdecimal() else version or None,
        level=found.extra.get("ECLevel"),
        mask=None if mask is None else int(mask),
        pitch=pitch_of(corners, *_modules_along(version)) if version else None,
        correction=round(1 - found.extra["UEC"], 2) if "UEC" in found.extra else None,
    )
    plain = code.text.isascii() and code.text.encode() == code.data
    return described(code, declarations(found, plain) if _is_ordinary(found) else Declarations())


def _modules_along(version: str) -> tuple[int, int]:
    if version.startswith("R"):
        down, across = version[1:].split("x")
        return int(across), int(down)
    side = 9 + 2 * int(version[1:]) if version.startswith("M") else 17 + 4 * int(version)
    return side, side
