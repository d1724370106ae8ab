"""Keep a PNG's metadata from standing in the way of its pixels."""

import io
import struct
import zlib
from typing import BinaryIO

METADATA = (b"tEXt", b"zTXt", b"iTXt", b"iCCP")


def without_costly_metadata(file: BinaryIO) -> BinaryIO:
    """The PNG without the texts and profiles that Pillow would refuse it for. Short ones may say which way is up."""
    kept, start, room = [(0, 8)], 8, 2**20 - 1
    dropped = False
    while file.seek(start) and len(header := file.read(8)) == 8 and header[4:].isalpha():
        length, name = struct.unpack(">I4s", header)
        size = _expanded_size(name, file.read(length + 4)) if name in METADATA and length < room else None
        if name in METADATA and (size is None or size > room):
            dropped = True
        else:
            kept.append((start, length + 12))
            room -= size or 0
        start += length + 12
    if dropped:
        file = io.BytesIO(b"".join(file.read(length) for start, length in kept if file.seek(start) >= 0))
    file.seek(0)
    return file


def _expanded_size(name: bytes, chunk: bytes) -> int | None:
    """The bytes that a chunk of metadata unpacks to, up to 1 MiB, or None if it is damaged."""
    body, checksum = chunk[:-4], chunk[-4:]
    if zlib.crc32(name + body) != int.from_bytes(checksum):
        return None
    rest = body.partition(b"\0")[2]
    if name == b"tEXt" or (name == b"iTXt" and rest.startswith(b"\0")):
        return len(body)
    packed = rest[2:].split(b"\0", 2)[-1] if name == b"iTXt" else rest[1:]
    try:
        return len(zlib.decompressobj().decompress(packed, 2**20))
    except zlib.error:
        return None
