"""Check a clip's outer structure against its size."""

import io
import struct
from typing import BinaryIO


def is_cut_short(file: BinaryIO, kind: str) -> bool:
    """Whether a part of the file claims to go on past its end. FFmpeg takes most such files as whole."""
    size, start = file.seek(0, io.SEEK_END), 0
    if not (extent := _EXTENTS.get(kind)):  # A mere stream may end anywhere.
        return False
    while start < size:
        file.seek(start)
        length = extent(file.read(24).ljust(24, b"\0"))
        if not length:  # It was written as a stream, or a maker's trailer follows.
            return False
        start += length
    return start > size + (kind == "avi")  # RIFF pads to an even length, which some writers forget.


def box_extent(header: bytes) -> int:
    length, name, long_length = struct.unpack_from(">I4sQ", header)
    known = (
        b"ftyp",
        b"moov",
        b"mdat",
        b"moof",
        b"free",
        b"skip",
        b"wide",
        b"uuid",
        b"sidx",
        b"styp",
        b"meta",
    )
    return (long_length if length == 1 else length) if name in known else 0


def _riff_extent(header: bytes) -> int:
    name, length = struct.unpack_from("<4sI", header)
    return 8 + length + length % 2 if name == b"RIFF" and 0 < length < 2**32 - 1 else 0


def _element_extent(header: bytes) -> int:
    """Of Matroska's header or segment. A length's leading zeros count its bytes, and all ones mean unknown."""
    if header[:4] not in (b"\x1a\x45\xdf\xa3", b"\x18\x53\x80\x67") or not header[4]:
        return 0
    width = 9 - header[4].bit_length()
    unknown = 2 ** (7 * width) - 1
    length = int.from_bytes(header[4 : 4 + width]) & unknown
    return 4 + width + length if length != unknown else 0


def _tag_extent(header: bytes) -> int:
    """Of FLV's header, or of a tag of sound, video or script. Four bytes follow each."""
    if header.startswith(b"FLV"):
        return int.from_bytes(header[5:9]) + 4
    return 11 + int.from_bytes(header[1:4]) + 4 if header[0] in (8, 9, 18) else 0


def _object_extent(header: bytes) -> int:
    """Of ASF's header or data. The length of data that was written as a stream covers none of its packets."""
    name, length = struct.unpack("<16sQ", header)
    return length if name[1:8] == b"\x26\xb2\x75\x8e\x66\xcf\x11" else 0


_EXTENTS = {
    "mov": box_extent,
    "avi": _riff_extent,
    "matroska": _element_extent,
    "flv": _tag_extent,
    "asf": _object_extent,
}
