"""What a JPEG's structure says before any of it is decoded."""

import re
import struct
from typing import BinaryIO, NamedTuple

FRAMES, METADATA = (0xC0, 0xC1, 0xC2, 0xC3, 0xC9, 0xCA), (0xE1, 0xE2)  # markers
LOSSLESS, SCAN = 0xC3, 0xDA
# A photograph lists the previews, depth maps and gain maps that follow it in a segment of their own, or in its XMP.
LIST = rb"(?s)MPF\0|http://ns.adobe.com/x.*Container"
CHUNK, LONGEST_GAP = 2**20, 2**16  # bytes


class Header(NamedTuple):
    """`end` is where the coded pixels begin."""

    size: tuple[int, int] = (0, 0)
    is_deep: bool = False  # lossless, or of 12 bits
    lists_others: bool = False
    end: int = 0


def header_of(file: BinaryIO, start: int = 0) -> Header:
    """Of the JPEG at `start`, as far as it can be read."""
    header, start = Header(), start + 2
    while file.seek(start) and len(segment := file.read(9)) >= 9 and segment[0] == 0xFF:
        marker, length, bits, height, width = struct.unpack(">xBHBHH", segment)
        start += 1 if marker == 0xFF else 2 + length
        if marker == SCAN:
            break
        if marker in FRAMES:
            header = header._replace(size=(width, height), is_deep=marker == LOSSLESS or bits == 12)
        elif marker in METADATA and re.match(LIST, segment[4:] + file.read(max(length - 7, 0))):
            header = header._replace(lists_others=True)
    return header._replace(end=start)


def is_motion_jpeg(file: BinaryIO) -> bool:
    """Whether another JPEG of the same size follows the first, with nothing but padding between them."""
    first = header_of(file)
    if first.lists_others or not all(first.size):
        return False
    if (end := end_of_image(file, first.end)) is None:
        return False
    file.seek(end)
    gap = re.match(rb"[\0\xff\s]*(?=\xff\xd8\xff)", file.read(LONGEST_GAP))
    return gap is not None and header_of(file, end + gap.end()).size == first.size


def end_of_image(file: BinaryIO, start: int) -> int | None:
    while file.seek(start) and len(chunk := file.read(CHUNK + 1)) > 1:
        if (at := chunk.find(b"\xff\xd9")) >= 0:
            return start + at + 2
        start += CHUNK
    return None
