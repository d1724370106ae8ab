"""TIFF files: each page through Pillow if it can keep all of it, and otherwise through tifffile."""

import io
import struct
from contextlib import ExitStack, suppress
from functools import cache
from typing import Any, BinaryIO

from PIL import Image

from qrdeblur.errors import QRDeblurError
from qrdeblur.reader.load.images import frame_picture, pillow_image
from qrdeblur.reader.load.pages import Document, Opener
from qrdeblur.reader.load.pixels import MAX_PIXELS, Picture, check_size

BITS_PER_SAMPLE, PHOTOMETRIC, SAMPLE_FORMAT = 258, 262, 339
WHITE_IS_ZERO, RGB, PALETTE, CMYK, YCBCR = 0, 2, 3, 5, 6


def open_tiff(file: BinaryIO, opener: Opener, stack: ExitStack) -> Document:
    length = _count_pages(file)
    image: Any = None

    @cache
    def general() -> Any:
        import tifffile

        return stack.enter_context(tifffile.TiffFile(stack.enter_context(opener())))

    def load(index: int) -> Picture:
        nonlocal image
        held, image = image, None
        try:
            held = held or pillow_image("TIFF", file)
            held.seek(index)
            if _is_plain(held.tag_v2):
                picture = frame_picture("TIFF", held, index, opener)
                image = held if index + 1 < length else None
                return picture
            image = held  # Opening it again would walk through all the earlier pages.
        except (QRDeblurError, MemoryError):
            raise
        except Exception:  # Pillow fails alike on damage and on layouts that it does not know.
            pass
        try:
            page = general().pages[index]
        except IndexError as error:
            raise QRDeblurError("the image is truncated or damaged: its header cannot be read") from error
        return _general_picture(page)

    return Document(length, load)


def _count_pages(file: BinaryIO) -> int:
    """Follow the chain of pages. One that lies past the end counts, so that loading it reports the damage."""
    head, seen = file.read(16), set()
    order = "<" if head.startswith(b"II") else ">"
    big = b"+" in head[2:4]
    count, pointer = (struct.Struct(order + code) for code in ("QQ" if big else "HI"))
    with suppress(struct.error, OSError, OverflowError, ValueError):
        (offset,) = pointer.unpack_from(head, pointer.size)
        while offset and offset not in seen:
            seen.add(offset)
            file.seek(offset)
            (entries,) = count.unpack(file.read(count.size))
            file.seek(entries * (20 if big else 12), io.SEEK_CUR)
            (offset,) = pointer.unpack(file.read(pointer.size))
    return max(len(seen), 1)


def _is_plain(tags: Any) -> bool:
    """Pillow drops the low bits of deep colour, and mistakes the sign or the polarity of some deep greys."""
    bits = tags.get(BITS_PER_SAMPLE, (1,))
    unsigned = set(tags.get(SAMPLE_FORMAT, (1,))) == {1}
    return unsigned and (max(bits) <= 8 or (bits == (16,) and tags.get(PHOTOMETRIC) != WHITE_IS_ZERO))


def _general_picture(page: Any) -> Picture:
    import numpy as np
    import tifffile

    from qrdeblur.reader.load.arrays import picture_from_array, to_bytes, without_gaps

    check_size(page.imagewidth, page.imagelength)
    if page.size > 4 * MAX_PIXELS:
        raise QRDeblurError(f"the image has {page.size} samples, over the limit of {4 * MAX_PIXELS}")
    if page.compression not in tifffile.TIFF.DECOMPRESSORS:
        raise QRDeblurError(
            f"TIFF compression {getattr(page.compression, 'name', page.compression)} is not supported"
        )
    planes, _, height, width, samples = page.shaped
    stored = without_gaps(page.asarray(maxworkers=1)).reshape(page.shaped)[:, 0]
    array = np.moveaxis(stored, 0, -1).reshape(height, width, planes * samples)
    colours = max(array.shape[2] - len(page.extrasamples), 1)
    alphas = [colours + i for i, meaning in enumerate(page.extrasamples) if meaning][:1]
    if page.photometric == PALETTE:
        shades = to_bytes(page.colormap.T[array[..., 0]])
    elif page.photometric == CMYK and colours == 4:
        shades = np.asarray(Image.frombytes("CMYK", (width, height), to_bytes(array[..., :4])).convert("RGB"))
    elif page.photometric == RGB or (
        page.photometric == YCBCR and page.compression == tifffile.COMPRESSION.JPEG
    ):
        shades = to_bytes(array[..., :3])
    else:
        shades = to_bytes(array[..., 0])
        shades = 255 - shades if page.photometric == WHITE_IS_ZERO else shades
    layers = [shades, *(to_bytes(array[..., alpha]) for alpha in alphas)]
    return picture_from_array(np.dstack(layers) if alphas else shades, int(page.tags.valueof(274, 1)))
