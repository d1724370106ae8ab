"""Open people's files, however they were saved, as upright grey pages."""

import io
import math
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps, UnidentifiedImageError

from qrdeblur.errors import QRDeblurError
from qrdeblur.reader.load.arrays import picture_from_array
from qrdeblur.reader.load.pixels import MAX_PIXELS, Picture, check_size, picture_from_image

Source = str | os.PathLike[str] | bytes | NDArray | Image.Image

SUFFIXES = frozenset(
    {".png", ".jpg", ".jpeg", ".jfif", ".tif", ".tiff", ".webp", ".bmp", ".gif", ".pbm", ".pgm", ".ppm"}
    | {".avif", ".heic", ".heif", ".pdf"}
)
# Named one by one, because Pillow would also hand PostScript to an interpreter.
FORMATS = ("PNG", "JPEG", "TIFF", "WEBP", "BMP", "GIF", "PPM", "AVIF", "HEIF")
SINGLE_PICTURE_FORMATS = ("JPEG", "MPO", "HEIF")  # their further frames are previews, depth and gain maps
SIGNATURES = (b"\x89PNG", b"\xff\xd8", b"II*\0", b"MM\0*", b"GIF8", b"RIFF")
HEIF_BRANDS = (b"heic", b"heix", b"hevc", b"heim", b"heis", b"mif1", b"msf1")
PDF_DOTS_PER_POINT, PDF_PIXELS = 300 / 72, 16e6


def list_pictures(folder: Path) -> list[Path]:
    """The pictures in and below a folder, by their suffixes, in order and without hidden ones."""

    def refuse(error: OSError) -> None:
        if error.filename == os.fspath(folder):
            raise QRDeblurError(f"cannot list the folder: {error.strerror}")
        found.append(Path(error.filename))  # so that opening it reports the cause

    found: list[Path] = []
    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = [name for name in folders if not name.startswith(".")]
        visible = (Path(parent, name) for name in names if not name.startswith("."))
        found += [path for path in visible if path.suffix.lower() in SUFFIXES]
    return sorted(found)


def load_pages(source: Source) -> Iterator[Picture]:
    """Each page or frame of a path, a file's bytes, an array or a Pillow image, decoded on demand."""
    if isinstance(source, np.ndarray):
        yield picture_from_array(source)
    elif isinstance(source, Image.Image):
        with _decoding():
            page = picture_from_image(ImageOps.exif_transpose(source))
        yield page
    elif isinstance(source, bytes | bytearray | memoryview):
        yield from _file_pages(io.BytesIO(source))
    elif isinstance(source, str | os.PathLike):
        try:
            with Path(source).open("rb") as file:
                yield from _file_pages(file if file.seekable() else io.BytesIO(file.read()))
        except (OSError, ValueError) as error:
            raise QRDeblurError(
                f"cannot open the file: {getattr(error, 'strerror', None) or error}"
            ) from error
    else:
        raise QRDeblurError(
            f"expected a path, bytes, an array or a Pillow image, not {type(source).__name__}"
        )


def _file_pages(file: BinaryIO) -> Iterator[Picture]:
    head = file.read(1024)
    file.seek(0)
    if not head:
        raise QRDeblurError("the file is empty")
    if b"%PDF-" in head and not head.startswith(SIGNATURES):
        yield from _pdf_pages(file)
        return
    if head[4:8] == b"ftyp" and head[8:12] in HEIF_BRANDS and b"avif" not in head[:64]:
        _enable_heif()
    with _decoding():
        image = _open_image(file, head)
    with image:
        for frame in count():
            with _decoding():
                if frame and (image.format in SINGLE_PICTURE_FORMATS or not _seek(image, frame)):
                    return
                check_size(*image.size)
                page = picture_from_image(_upright(image))
            yield page


def _open_image(file: BinaryIO, head: bytes) -> Image.Image:
    Image.init()
    try:
        return Image.open(file, formats=[name for name in FORMATS if name in Image.OPEN])
    except UnidentifiedImageError as error:
        if head.startswith(SIGNATURES[:-1]):
            raise QRDeblurError("the image is truncated or damaged: its header cannot be read") from error
        raise QRDeblurError("the file is not a PNG, JPEG, TIFF, WebP, BMP, GIF, HEIC or PDF image") from error


def _seek(image: Image.Image, frame: int) -> bool:
    try:
        image.seek(frame)
    except EOFError:
        return False
    return True


def _upright(image: Image.Image) -> Image.Image:
    image.load()
    try:
        return ImageOps.exif_transpose(image)
    except Exception:  # Broken metadata is no reason to refuse sound pixels.
        return image


@contextmanager
def _decoding() -> Iterator[None]:
    """Put our pixel limit in place of Pillow's, and turn a decoder's complaints into one kind of error."""
    limit, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, MAX_PIXELS // 2  # Pillow refuses at twice this
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Image.DecompressionBombError as error:
        raise QRDeblurError(f"the image is over the limit of {MAX_PIXELS // 10**6} megapixels") from error
    except (QRDeblurError, MemoryError):
        raise
    except Exception as error:  # Decoders raise all manner of things on damaged data.
        raise QRDeblurError(f"the image is truncated or damaged: {error}") from error
    finally:
        Image.MAX_IMAGE_PIXELS = limit


def _enable_heif() -> None:
    try:
        import pillow_heif
    except ImportError as error:
        raise QRDeblurError("HEIC files need qrdeblur's heic extra. Run: pip install pillow-heif") from error
    pillow_heif.register_heif_opener()


def _pdf_pages(file: BinaryIO) -> Iterator[Picture]:
    try:
        import pypdfium2
    except ImportError as error:
        raise QRDeblurError("PDF files need qrdeblur's pdf extra. Run: pip install pypdfium2") from error
    try:
        document = pypdfium2.PdfDocument(file.read())
        try:
            for page in document:
                scale = min(PDF_DOTS_PER_POINT, math.sqrt(PDF_PIXELS / max(math.prod(page.get_size()), 1)))
                yield picture_from_image(page.render(scale=scale).to_pil())
        finally:
            document.close()
    except pypdfium2.PdfiumError as error:
        raise QRDeblurError(f"the PDF is truncated, damaged or locked: {error}") from error
