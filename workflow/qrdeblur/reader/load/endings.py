"""Give a picture whose transfer broke off the ending that its decoder waits for."""

import io
import re
import struct
import zlib
from typing import BinaryIO

from qrdeblur.reader.load import jpeg, jpeg_2000
from qrdeblur.reader.load.containers import box_extent

END_OF_IMAGE = b"\xff\xd9"  # in JPEG and JPEG 2000
LONGEST_PADDING = 2**27  # bytes


def with_ending(kind: str, file: BinaryIO) -> bytes | None:
    """The file made whole in form, or None if it lacks no ending. Where pixels are missing, zeros stand for them."""
    end = _ENDINGS.get(kind)
    return end(file, file.seek(0, io.SEEK_END)) if end else None


def _jpeg(file: BinaryIO, size: int) -> bytes | None:
    start = jpeg.header_of(file).end
    if jpeg.end_of_image(file, start) is not None:
        return None
    data = _first(file, size).rstrip(b"\xff")
    # A progressive file may break off in the tables between two scans.
    for marker in re.compile(rb"\xff[\xc4\xcc\xda-\xdd\xe0-\xfe]").finditer(data, max(start, size - 2**16)):
        length = data[marker.end() : marker.end() + 2]
        if len(length) < 2 or marker.end() + int.from_bytes(length) > len(data):
            return data[: marker.start()] + END_OF_IMAGE
    return data + END_OF_IMAGE


def _png(file: BinaryIO, size: int) -> bytes | None:
    start, last = 8, b""
    while file.seek(start) and len(header := file.read(8)) == 8 and header[4:].isalpha():
        length, name = struct.unpack(">I4s", header)
        if name == b"IEND" and start + 12 <= size:
            return None
        if start + length + 12 > size:
            last = _chunk(name, file.read(min(length, size))) if name in (b"IDAT", b"fdAT") else b""
            break
        start += length + 12
    return _first(file, start) + last + _chunk(b"IEND", b"")


def _chunk(name: bytes, body: bytes) -> bytes:
    return len(body).to_bytes(4) + name + body + zlib.crc32(name + body).to_bytes(4)


def _webp(file: BinaryIO, size: int) -> bytes | None:
    if 8 + int.from_bytes(_first(file, 8)[4:], "little") <= size:
        return None
    end = 12
    while file.seek(end) and len(header := file.read(8)) == 8:
        length = int.from_bytes(header[4:], "little")
        end += 8 + length + length % 2
    data = _first(file, end)
    return b"RIFF" + (len(data) - 8).to_bytes(4, "little") + data[8:]


def _jpeg_2000(file: BinaryIO, size: int) -> bytes | None:
    """Walks the main header's segments, and then the tiles' parts. To the decoder, zeros are empty packets."""
    end = jpeg_2000.codestream_start(file) + 2
    while file.seek(end) and not (header := file.read(14)).startswith(END_OF_IMAGE):
        if len(header) < 14 or header[0] != 0xFF:
            return _first(file, end) + END_OF_IMAGE
        marker, length, _, part_length = struct.unpack_from(">xBHHI", header)
        if marker == 0x90 and not part_length:  # The last part may run to the end.
            return None if END_OF_IMAGE in file.read() else _first(file, 2 * size) + END_OF_IMAGE
        end += part_length if marker == 0x90 else 2 + length
    return None


def _boxes(file: BinaryIO, size: int) -> bytes | None:
    end = 0
    while end < size and file.seek(end) >= 0 and (length := box_extent(file.read(16).ljust(16, b"\0"))):
        end += length
    return _first(file, end) if end > size else None


def _first(file: BinaryIO, length: int) -> bytes:
    """So many bytes from the start, with zeros for those that are missing."""
    size = file.seek(0, io.SEEK_END)
    file.seek(0)
    return file.read(min(length, size)).ljust(min(length, size + LONGEST_PADDING), b"\0")


_ENDINGS = {"JPEG": _jpeg, "PNG": _png, "WEBP": _webp, "JPEG2000": _jpeg_2000, "AVIF": _boxes, "HEIF": _boxes}
