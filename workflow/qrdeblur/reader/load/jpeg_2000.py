"""What a JPEG 2000's structure says before any of it is decoded."""

import struct
from typing import BinaryIO

CODESTREAM = b"\xff\x4f\xff\x51"


def codestream_start(file: BinaryIO) -> int:
    """It is the whole file, or else lies in a box of its own."""
    start = 0
    while file.seek(start) >= 0 and len(header := file.read(16)) == 16 and not header.startswith(CODESTREAM):
        length, name, long_length = struct.unpack(">I4sQ", header)
        if name == b"jp2c":
            return start + (16 if length == 1 else 8)
        start += max(long_length if length == 1 else length, 8)
    return start


def size_if_deep(file: BinaryIO) -> tuple[int, int] | None:
    """The size of a picture with several channels of over 8 bits, of which Pillow would keep only 8."""
    file.seek(codestream_start(file))
    if len(header := file.read(43)) < 43:
        return None
    right, bottom, left, top, channels, depth = struct.unpack(">8x4I16xHB", header)
    return (right - left, bottom - top) if channels > 1 and depth & 0x7F >= 8 else None
