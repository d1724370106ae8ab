"""Where a TIFF's pictures are: in its chain of headers, in headers below those, or in a stack behind one header."""

import math
import re
import struct
from contextlib import suppress
from typing import Any, BinaryIO, NamedTuple

DESCRIPTION = 270
HIDING = {
    330,
    32997,
    33629,
}  # the tags of headers below a page, of a volume's depth, and of MetaMorph's stacks
STACK = rb'ImageJ=|\{.*"truncated": true'  # in the descriptions by ImageJ and tifffile
MASK, SENSOR_DATA = 4, (32803, 34892)  # photometric interpretations
MOST_ENTRIES = 4096  # of a header


class Place(NamedTuple):
    link: int  # of the chain, from 0
    below: int | None = None  # among that page's SubIFDs
    plane: int = 0


def outline(file: BinaryIO) -> tuple[int, bool]:
    """The length of the chain, and whether there may be pictures outside it. Loading tifffile would take longer.

    A page that lies past the end counts, so that loading it reports the damage.
    """
    head, seen, hides_pages, description = file.read(16), set(), False, b""
    order = "<" if head.startswith(b"II") else ">"
    codes = ("Q", "Q", "HHQQ") if b"+" in head[2:4] else ("H", "I", "HHII")
    count, pointer, entry = (struct.Struct(order + code) for code in codes)
    with suppress(struct.error, OSError, OverflowError, ValueError):
        (offset,) = pointer.unpack_from(head, pointer.size)
        while offset and offset not in seen:
            seen.add(offset)
            file.seek(offset)
            (entries,) = count.unpack(file.read(count.size))
            listed = file.read(min(entries, MOST_ENTRIES) * entry.size)
            (offset,) = pointer.unpack(file.read(pointer.size))
            for tag, _, length, value in entry.iter_unpack(listed):
                hides_pages |= tag in HIDING
                if tag == DESCRIPTION and len(seen) == 1 and length > pointer.size and not description:
                    file.seek(value)
                    description = file.read(min(length, 2**16))
    return max(len(seen), 1), hides_pages or (len(seen) == 1 and bool(re.match(STACK, description)))


def places_in(tiff: Any, length: int) -> list[Place]:
    """Of the pictures in a `tifffile.TiffFile`. A thumbnail gives way to the picture below it."""
    chain, further = [], []
    for index, page in enumerate(tiff.pages):
        below, *others = _pictures_of(page)
        planes = _planes(tiff, page, length) if below is None else 1
        chain += [Place(index, below, plane) for plane in range(planes)]
        further += [Place(index, other) for other in others]
    return chain + further + [Place(index) for index in range(len(tiff.pages), length)]


def _pictures_of(page: Any) -> list[int | None]:
    """The page itself, as None, and those below it, without masks, sensors' raw data and smaller copies."""
    family = {None: page} | {
        number: each
        for number, each in enumerate(page.pages or ())
        if each.photometric not in (MASK, *SENSOR_DATA) and _area(each)
    }
    largest = max(family.values(), key=_area)

    def is_copy(each: Any) -> bool:
        shrunk_height = largest.imagelength * each.imagewidth / largest.imagewidth
        return _area(each) < _area(largest) and (each.is_reduced or abs(each.imagelength - shrunk_height) < 2)

    return [number for number, each in family.items() if not is_copy(each)]


def _area(page: Any) -> int:
    return int(page.imagewidth * page.imagelength)


def _planes(tiff: Any, page: Any, length: int) -> int:
    """A stack that was cut short has one plane more than the file holds, so that loading it reports the damage."""
    if length > 1 or not page.is_contiguous:
        return min(int(page.imagedepth), 2**16)
    stated = (tiff.imagej_metadata or {}).get("images") or math.prod(tiff.series[0].shape) // page.size
    room = (tiff.filehandle.size - page.dataoffsets[0]) // page.nbytes
    return max(min(int(stated), room + 1), 1) * min(int(page.imagedepth), 2**16)
