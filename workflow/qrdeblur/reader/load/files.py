"""Open people's files, however they were saved, as upright pages."""

import io
import os
from collections.abc import Generator, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

from PIL import Image

from qrdeblur.errors import QRDeblurError
from qrdeblur.reader.load.images import open_image
from qrdeblur.reader.load.jpeg import is_motion_jpeg
from qrdeblur.reader.load.kinds import HEAD, VIDEO, kind_of
from qrdeblur.reader.load.pages import Damage, Document, Opener, Page, Selection, decoding
from qrdeblur.reader.load.pixels import Picture, orientation_of, picture_from_image

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Source = str | os.PathLike[str] | bytes | NDArray | Image.Image
else:
    Source = Any

ALL = Selection()
HELD_BYTES = 2**25  # of a pipe, in memory


def load_pages(source: Source) -> Iterator[Picture]:
    """Each page or frame of a path, a file's bytes, an array or a Pillow image, decoded on demand."""
    return (page.picture for page in numbered_pages(source))


def numbered_pages(
    source: Source, selection: Selection = ALL, password: str | None = None
) -> Generator[Page, None, None]:
    if isinstance(source, Image.Image) and (data := _file_if_damaged(source)):
        source, selection = data, Selection.of([1])
    if not isinstance(source, str | os.PathLike | bytes | bytearray | memoryview):
        selection.among(1)
        yield Page(_picture(source))
        return
    with ExitStack() as stack:
        try:
            opener = _opener(source)
            file = stack.enter_context(opener())
            if not file.seekable():
                opener = _opener(spooled(file, stack))
                file = stack.enter_context(opener())
            head = file.read(HEAD)
            kind = kind_of(head)
            if kind == "JPEG" and is_motion_jpeg(file):
                kind = "mjpeg"
            file.seek(0)
        except (OSError, ValueError) as error:
            raise QRDeblurError(
                f"cannot open the file: {getattr(error, 'strerror', None) or error}"
            ) from error
        if kind in VIDEO:
            from qrdeblur.reader.load.video import frames

            yield from frames(file, kind, selection)
        else:
            yield from _pages(_document(kind, head, file, opener, password, stack), selection)


def spooled(stream: BinaryIO, stack: ExitStack) -> bytes | Path:
    """What a pipe holds, to be read at any place. Much goes to a temporary file, which `stack` deletes."""
    head = stream.read(HELD_BYTES)
    if len(head) < HELD_BYTES:
        return head
    import shutil
    import tempfile

    path = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="qrdeblur-")), "piped")
    with path.open("wb") as copy:
        copy.write(head)
        shutil.copyfileobj(stream, copy)
    return path


def _opener(source: str | os.PathLike[str] | bytes | bytearray | memoryview) -> Opener:
    if isinstance(source, str | os.PathLike):
        return lambda: Path(source).open("rb")
    return partial(io.BytesIO, source)


def _file_if_damaged(image: Image.Image) -> bytes | None:
    """The bytes behind a Pillow image whose first frame cannot be loaded, since they may still give part of it."""
    with decoding():
        try:
            image.load()
        except OSError:
            if not (file := getattr(image, "fp", None)) or image.tell():
                raise
            file.seek(0)
            data = file.read()
            if kind_of(data[:HEAD]) is None:
                raise
            return data
    return None


def _picture(source: object) -> Picture:
    if isinstance(source, Image.Image):
        with decoding():
            return picture_from_image(source, orientation_of(source))
    import numpy as np

    from qrdeblur.reader.load.arrays import picture_from_array

    if not isinstance(source, np.ndarray):
        raise QRDeblurError(
            f"expected a path, bytes, an array or a Pillow image, not {type(source).__name__}"
        )
    return picture_from_array(np.asarray(source))


def _document(
    kind: str | None, head: bytes, file: BinaryIO, opener: Opener, password: str | None, stack: ExitStack
) -> Document:
    if not head:
        raise QRDeblurError("the file is empty")
    if kind == "PDF" or (kind is None and b"%PDF-" in head):  # Mailers and printers put a preamble first.
        from qrdeblur.reader.load.pdf import open_pdf

        return stack.enter_context(open_pdf(file, opener, password))
    if kind is None:
        raise QRDeblurError(
            "the file is not a PNG, JPEG, TIFF, WebP, BMP, GIF, PNM, AVIF, HEIC, JPEG 2000, JPEG XL or PDF image, "
            "or an MP4, MOV, AVI, MKV, WebM, MPEG, FLV, WMV, MXF, H.264, HEVC or Motion JPEG clip"
        )
    with decoding():
        if kind == "TIFF":
            from qrdeblur.reader.load.tiff import open_tiff

            return open_tiff(file, opener, stack)
        if kind == "JXL":
            from qrdeblur.reader.load.jpeg_xl import open_jpeg_xl

            return open_jpeg_xl(file)
        return open_image(kind, head, file, opener)


def _pages(document: Document, selection: Selection) -> Iterator[Page]:
    """Damage that leaves some of a page is passed over, and reported when all that is left has been given."""
    numbers, damage = selection.among(document.length), None
    for number in numbers:
        where = f"page {number}: " if number > 1 else ""
        try:
            with decoding():
                picture, close_ups = document.load(number - 1), tuple(document.close_ups(number - 1))
        except QRDeblurError as error:
            raise Damage(damage or f"{where}{error}") from error
        damage = picture.damage = damage or document.damage or (picture.damage and where + picture.damage)
        yield Page(picture, number, numbers[-1], close_ups=close_ups)
    if damage:
        raise Damage(damage)
