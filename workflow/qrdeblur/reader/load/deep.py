"""PNG, JPEG, JPEG 2000 and PNM files of more than 8 bits a channel, and lossless JPEG.

Pillow refuses these or keeps only their upper 8 bits, which a 10-bit camera leaves all but empty.
"""

import math
import re
from typing import Any

import imagecodecs
import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader.load.arrays import picture_from_array
from qrdeblur.reader.load.levels import without_gaps
from qrdeblur.reader.load.pixels import Picture, check_size


def deep_picture(kind: str, data: bytes, orientation: int) -> Picture:
    decoders: dict[str, Any] = {
        "PNG": imagecodecs.png_decode,
        "JPEG": imagecodecs.jpeg8_decode,
        "JPEG2000": imagecodecs.jpeg2k_decode,
        "PPM": _pnm,
    }
    return picture_from_array(without_gaps(decoders[kind](data)), orientation)


def _pnm(data: bytes) -> NDArray:
    if data.startswith(b"P7"):
        return _pam(data)
    import cv2

    width, height = map(int, re.findall(rb"\s(\d+)", re.sub(rb"#[^\r\n]*", b" ", data[:4096]))[:2])
    check_size(width, height)
    array = cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_UNCHANGED)
    if array is None:
        raise OSError("its pixels cannot be decoded")
    return array[..., ::-1] if array.shape[2:] == (3,) else array


def _pam(data: bytes) -> NDArray:
    header, _, pixels = data.partition(b"ENDHDR\n")
    fields = {name: int(value) for name, value in re.findall(rb"(?m)^([A-Z]+)\s+(\d+)", header)}
    shape = fields[b"HEIGHT"], fields[b"WIDTH"], fields[b"DEPTH"]
    check_size(shape[1], shape[0])
    stored = np.frombuffer(pixels, ">u2" if fields[b"MAXVAL"] > 255 else "u1", math.prod(shape))
    return stored.reshape(shape).astype(np.uint8 if fields[b"MAXVAL"] == 255 else np.uint16)
