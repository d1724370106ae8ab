"""Image files, through Pillow wherever it keeps all that they hold.

Pillow's settings and the warning filters belong to the whole process, so nothing here changes them. Each
format's class is called directly: `Image.open` would apply the process's limit on size in place of ours.
"""

import io
import re
import struct
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib import import_module
from typing import Any, BinaryIO

from PIL import Image

from qrdeblur.errors import QRDeblurError
from qrdeblur.reader.load import jpeg_2000
from qrdeblur.reader.load.endings import with_ending
from qrdeblur.reader.load.jpeg import header_of
from qrdeblur.reader.load.pages import Document, Opener, complaint, decoding
from qrdeblur.reader.load.pixels import (
    Picture,
    check_size,
    chroma_step,
    has_colour,
    orientation_of,
    picture_from_image,
)
from qrdeblur.reader.load.png import without_costly_metadata

KEPT_PIXELS = 16e6  # A larger image is decoded again if its colour is needed.
PLUGINS = {
    "PNG": "Png",
    "GIF": "Gif",
    "WEBP": "WebP",
    "BMP": "Bmp",
    "PPM": "Ppm",
    "AVIF": "Avif",
    "TIFF": "Tiff",
    "JPEG2000": "Jpeg2K",
}
# PAM, colour floats, or colour with more than 255 levels.
DEEP_PNM = rb"P[7F]|P[36](?:(?:\s|#[^\r\n]*+)++\d++){2}(?:\s|#[^\r\n]*+)++(?!0*255\s)0*[1-9]\d\d"


def open_image(kind: str, head: bytes, file: BinaryIO, opener: Opener) -> Document:
    if (ended := with_ending(kind, file)) is None:
        return _open(kind, head, file, opener)
    document = _open(kind, head, io.BytesIO(ended), partial(io.BytesIO, ended))
    return document._replace(damage="the image is truncated: its end is missing")


def _open(kind: str, head: bytes, file: BinaryIO, opener: Opener) -> Document:
    document = _deep_document(kind, head, file) or _plain_document(kind, file, opener)

    def load(index: int) -> Picture:
        try:
            return document.load(index)
        except (QRDeblurError, MemoryError):
            raise
        except Exception as error:
            from qrdeblur.reader.load.remains import remains

            # A later frame of an animation is drawn over the one before, so what is left of it is no picture.
            if index or not (picture := remains(partial(pillow_image, kind, file))):
                raise
            picture.damage = complaint(error)
            return picture

    return Document(document.length, load)


def _deep_document(kind: str, head: bytes, file: BinaryIO) -> Document | None:
    if kind == "PNG" and head[24:25] == b"\x10" and head[25:26] != b"\0":
        header = pillow_image(kind, file)
        check_size(*header.size)
        if not header.is_animated:
            orientation = orientation_of(header) if "exif" in header.info else 1
            return _deep(kind, without_costly_metadata(file), orientation)
    if kind == "PPM" and re.match(DEEP_PNM, head):
        return _deep(kind, file)
    if kind == "JPEG" and (jpeg := header_of(file)).is_deep:
        check_size(*jpeg.size)
        return _deep(kind, file)
    if kind == "JPEG2000" and (size := jpeg_2000.size_if_deep(file)):
        check_size(*size)
        return _deep(kind, file)
    return None


def _plain_document(kind: str, file: BinaryIO, opener: Opener) -> Document:
    try:
        image = pillow_image(kind, file)
    except (SyntaxError, IndexError, TypeError, struct.error) as error:
        raise QRDeblurError("the image is truncated or damaged: its header cannot be read") from error
    frames = _frames(image)
    if image.format in ("GIF", "MPO"):
        image = pillow_image(kind, file)  # Counting the frames of a damaged one leaves it unusable.
    if len(frames) == 1:  # Opened anew, so that the decoded colour is freed before the search begins.
        return Document(1, lambda _: frame_picture(kind, pillow_image(kind, file), frames[0], opener))
    return Document(len(frames), lambda index: frame_picture(kind, image, frames[index], opener))


def pillow_image(kind: str, file: BinaryIO) -> Any:
    file.seek(0)
    if kind == "PNG":
        file = without_costly_metadata(file)
    return _factory(kind)(file)


def frame_picture(kind: str, image: Any, frame: int, opener: Opener) -> Picture:
    image.seek(frame)
    check_size(*image.size)
    reused = getattr(image, "is_animated", False)  # The next frame will overwrite this one.
    again = kind == "JPEG" or image.width * image.height > KEPT_PIXELS
    colour = partial(_colour, kind, frame, opener) if again and has_colour(image) else None
    if kind == "JPEG" and not reused:
        image.draft("L", None)  # It then skips its colour.
    _load(image)
    return picture_from_image(image.copy() if reused and not colour else image, orientation_of(image), colour)


def _deep(kind: str, file: BinaryIO, orientation: int = 1) -> Document:
    from qrdeblur.reader.load.deep import deep_picture

    file.seek(0)
    return Document(1, lambda _: deep_picture(kind, file.read(), orientation))


def _factory(kind: str) -> Callable[[BinaryIO], Any]:
    if kind == "JPEG":
        return import_module("PIL.JpegImagePlugin").jpeg_factory
    if kind == "HEIF":
        try:
            return import_module("pillow_heif").HeifImageFile
        except ImportError as error:
            raise QRDeblurError(
                "HEIC files need qrdeblur's heic extra. Run: pip install pillow-heif"
            ) from error
    with suppress(ImportError):
        plugin = import_module(f"PIL.{PLUGINS[kind]}ImagePlugin")
        if getattr(plugin, "SUPPORTED", True):
            return getattr(plugin, f"{PLUGINS[kind]}ImageFile")
    raise QRDeblurError(f"this Pillow cannot open {kind} files. Run: pip install --upgrade pillow")


def _frames(image: Any) -> range | list[int]:
    """The frames that are pictures in their own right, the main one first."""
    try:
        frames = range(getattr(image, "n_frames", 1))
    except Exception:  # Loading the frame at which counting stopped will name the damage.
        return range(image.tell() + 1)
    if image.format == "HEIF":
        return sorted(frames, key=lambda frame: frame != image.tell())
    if image.format != "MPO":
        return frames
    # A JPEG's further frames are previews, depth and gain maps, unless they are just like the first.
    first, alike = (image.size, image.mode), [0]
    with suppress(Exception):  # Editors drop these frames and keep their list.
        for frame in frames[1:]:
            image.seek(frame)
            preview = "Thumbnail" in image.mpinfo[0xB002][frame]["Attribute"]["MPType"]
            alike += [frame] * ((image.size, image.mode) == first and not preview)
    return alike


def _load(image: Any) -> None:
    if image.format == "TIFF" and image.tile:  # It checks Pillow's limit when it finds no memory ready.
        image.im = Image.new(image.mode, (image.tag_v2[256], image.tag_v2[257]), None).im
    image.load()


def _colour(kind: str, frame: int, opener: Opener) -> Image.Image:
    with opener() as file, decoding():
        image = pillow_image(kind, file)
        image.seek(frame)
        if kind == "JPEG":
            step = 2 ** (chroma_step(*image.size) - 1).bit_length()
            image.draft("YCbCr", (max(image.width // step, 1), max(image.height // step, 1)))
        _load(image)
        return image
