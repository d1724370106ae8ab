"""Open people's files, however they were saved, as upright pages."""

import io
import os
from collections.abc import Generator, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

from PIL import Image

from qrdeblur.errors import QRDeblurError
from qrdeblur.reader.load.images import open_image
from qrdeblur.reader.load.jpeg import is_motion_jpeg
from qrdeblur.reader.load.kinds import HEAD, LIVE, VIDEO, kind_of
from qrdeblur.reader.load.pages import Damage, Document, Opener, Page, Selection, decoding
from qrdeblur.reader.load.pipes import HELD_BYTES, Pipe
from qrdeblur.reader.load.pixels import Picture, orientation_of, picture_from_image

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Source = str | os.PathLike[str] | bytes | NDArray | Image.Image
else:
    Source = Any

ALL = Selection()


def load_pages(source: Source) -> Iterator[Picture]:
    """Each page or frame of a path, a file's bytes, an array or a Pillow image, decoded on demand."""
    return (page.picture for page in numbered_pages(source))


def numbered_pages(
    source: "Source | Pipe", selection: Selection = ALL, password: str | None = None
) -> Generator[Page, None, None]:
    if isinstance(source, Image.Image) and (data := _file_if_damaged(source)):
        source, selection = data, Selection.of([1])
    if not isinstance(source, str | os.PathLike | bytes | bytearray | memoryview | Pipe):
        selection.among(1)
        yield Page(_picture(source))
        return
    with ExitStack() as stack:
        with _opening():
            if (
                not isinstance(source, Pipe)
                and not (file := stack.enter_context(_opener(source)())).seekable()
            ):
                source = Pipe(file)
            live = _live_frames(source, selection) if isinstance(source, Pipe) else None
        if live is not None:
            yield from live
            return
        with _opening():
            if isinstance(source, Pipe):
                source = source.spooled(stack)
                file = stack.enter_context(_opener(source)())
            head = file.read(HEAD)
            kind = kind_of(head)
            if kind == "JPEG" and is_motion_jpeg(file):
                kind = "mjpeg"
            file.seek(0)
        if kind in VIDEO:
            from qrdeblur.reader.load.video import frames

            yield from frames(file, kind, selection)
        else:
            yield from _pages(_document(kind, head, file, _opener(source), password, stack), selection)


@contextmanager
def _opening() -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        raise QRDeblurError(f"cannot open the file: {getattr(error, 'strerror', None) or error}") from error


def _live_frames(pipe: Pipe, selection: Selection) -> Iterator[Page] | None:
    """Its frames as they come, if it holds a clip that can be read so."""
    kind = kind_of(head := pipe.head(HEAD))
    while kind == "JPEG" and len(head) < HELD_BYTES:  # Only the next frame tells a clip from one picture.
        if is_motion_jpeg(io.BytesIO(head)):
            kind = "mjpeg"
        elif len(head) == len(head := pipe.head(len(head) + 1 + len(head) // 16)):
            break
    if kind not in LIVE:
        return None
    from qrdeblur.reader.load.video import live_frames

    return live_frames(pipe, kind, selection)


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
