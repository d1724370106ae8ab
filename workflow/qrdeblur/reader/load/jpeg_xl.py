"""JPEG XL pictures and animations, through libjxl, which also turns them upright."""

import struct
from bisect import bisect_left
from typing import BinaryIO

import imagecodecs
import numpy as np

from qrdeblur.reader.load.arrays import picture_from_array
from qrdeblur.reader.load.levels import without_gaps
from qrdeblur.reader.load.pages import Document
from qrdeblur.reader.load.pixels import Picture, check_size

SIGNATURE = b"\xff\x0a"
# The shapes that a header may name in place of a width (ISO/IEC 18181-1, SizeHeader).
RATIOS = {1: (1, 1), 2: (12, 10), 3: (4, 3), 4: (3, 2), 5: (16, 9), 6: (5, 4), 7: (2, 1)}
MOST_FRAMES = 2**20


def open_jpeg_xl(file: BinaryIO) -> Document:
    file.seek(0)
    stream = _codestream(file.read())
    width, height, may_move = _header(stream)
    check_size(width, height)

    def load(index: int) -> Picture:
        array = imagecodecs.jpegxl_decode(stream, index=index)
        if sorted(array.shape[:2]) != sorted((width, height)):  # Grey comes before its spare channels.
            array = array[0]
        return picture_from_array(without_gaps(array[..., :3] if array.shape[2:] > (4,) else array))

    return Document(_count_frames(stream) if may_move else 1, load)


def _codestream(data: bytes) -> bytes:
    """It is the whole file, or lies in one box, or in several numbered ones."""
    if data.startswith(SIGNATURE):
        return data
    parts, start = [], 0
    while len(header := data[start : start + 16]) == 16:
        length, name, long_length = struct.unpack(">I4sQ", header)
        end = start + max({0: len(data), 1: long_length}.get(length, length), 8)
        if name in (b"jxlc", b"jxlp"):
            parts.append(data[start + (16 if length == 1 else 8) + 4 * (name == b"jxlp") : end])
        start = end
    return b"".join(parts)


def _header(stream: bytes) -> tuple[int, int, bool]:
    """The width, the height, and whether the optional fields follow, among which is that of an animation."""
    rest = int.from_bytes(stream[2:16], "little")

    def bits(count: int) -> int:
        nonlocal rest
        rest, value = divmod(rest, 2**count)
        return value

    def side() -> int:
        return 8 * (bits(5) + 1) if is_small else bits((9, 13, 18, 30)[bits(2)]) + 1

    is_small = bits(1)
    height = side()
    ratio = RATIOS.get(bits(3))
    width = height * ratio[0] // ratio[1] if ratio else side()
    return width, height, not bits(1) and bool(bits(1))


def _count_frames(stream: bytes) -> int:
    """No header says, and imagecodecs counts only by holding them all.

    Asked for one past the end, it raises an IndexError, or in older versions draws nothing.
    A frame that is damaged counts, so that loading it reports the damage.
    """
    first = imagecodecs.jpegxl_decode(stream, index=0)
    blank = np.random.default_rng(0).integers(0, 128, first.shape, np.uint8).astype(first.dtype)

    def state(index: int) -> str:
        try:
            drawn = imagecodecs.jpegxl_decode(stream, index=index, out=blank.copy())
        except IndexError:
            return "absent"
        except (RuntimeError, ValueError):
            return "damaged"
        return "absent" if np.array_equal(drawn, blank) else "whole"

    count = bisect_left(range(MOST_FRAMES), True, lo=1, key=lambda index: state(index) != "whole")
    return count + (state(count) == "damaged")
