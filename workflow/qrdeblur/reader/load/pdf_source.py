"""What PDFium has no call for, from a PDF's own bytes: the sizes of images' masks, and whether UserUnit is used."""

import io
import mmap
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO, NamedTuple

from qrdeblur.reader.load.close_ups import Size

REACH = 4096  # bytes, from a key to either end of its dictionary
MOST_UNPACKED = 2**24  # bytes, of a stream of objects


class Source(NamedTuple):
    masks: dict[Size, Size]  # the largest mask of any image of each size
    may_have_units: bool


def survey(file: BinaryIO) -> Source:
    """The dictionary of a stream, and so of an image, is never packed or enciphered."""
    with _bytes_of(file) as data:
        return Source(_masks(data), data.find(b"/UserUnit") >= 0 or _may_pack_units(data))


def user_unit(page_alone: bytes) -> float:
    """The points to a unit, in a PDF that PDFium wrote of one page. It sorts the keys, and packs no dictionary."""
    match = re.search(rb"/Type/Page\b[^>]*?/UserUnit ([\d.]+)(?: 0 (R))?", page_alone)
    if match and match[2]:
        match = re.search(rb"\n%b 0 obj\s+([\d.]+)" % re.escape(match[1]), page_alone)
    return max(float(match[1]), 1.0) if match else 1.0


def with_trailer(file: BinaryIO) -> bytes | None:
    """A PDF that broke off, ended so that PDFium looks for the objects that are left. None if that cannot help."""
    with _bytes_of(file) as data:
        catalog = next(_dictionaries(data, rb"/Type\s*/Catalog\b"), None)
        if catalog is None or b"%%EOF" in data[-REACH:]:
            return None
        return data[:] + b"\nendstream\nendobj\ntrailer<</Root %d 0 R>>\n%%%%EOF" % catalog[0]


def _masks(data: Any) -> dict[Size, Size]:
    sizes, masked = {}, []
    for number, text, _ in _dictionaries(data, rb"/Subtype\s*/Image\b"):
        width, height = (re.search(rb"/%b\s+(\d{1,9})" % key, text) for key in (b"Width", b"Height"))
        if width and height:
            sizes[number] = int(width[1]), int(height[1])
            masked += [(sizes[number], int(mask)) for mask in re.findall(rb"/S?Mask\s+(\d+)\s+\d+\s+R", text)]
    return dict(sorted((size, sizes[mask]) for size, mask in masked if mask in sizes))


def _may_pack_units(data: Any) -> bool:
    for _, _, start in _dictionaries(data, rb"/Type\s*/ObjStm\b"):
        packed = data[start : data.find(b"endstream", start)].lstrip(b"\r\n")
        try:
            if b"/UserUnit" in zlib.decompressobj().decompress(packed, MOST_UNPACKED):
                return True
        except zlib.error:  # It is enciphered, or packed in another way.
            return True
    return False


def _dictionaries(data: Any, pattern: bytes) -> Iterator[tuple[int, bytes, int]]:
    """The number and text of each object that holds the pattern, and where its stream begins."""
    for at in [match.start() for match in re.finditer(pattern, data)]:
        before, keyword, opening = data[max(at - REACH, 0) : at].rpartition(b"obj")
        number = re.search(rb"(\d+)\s+\d+\s*$", before[-40:])
        closing = data[at : at + REACH].partition(b"stream")[0]
        if keyword and number:
            yield int(number[1]), opening + closing, at + len(closing) + len(b"stream")


@contextmanager
def _bytes_of(file: BinaryIO) -> Iterator[Any]:
    if isinstance(file, io.BytesIO):
        yield file.getvalue()
        return
    try:
        mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    except OSError:  # Some file systems map no files.
        file.seek(0)
        yield file.read()
    else:
        with mapped:
            yield mapped
