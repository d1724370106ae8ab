"""TIFF files: each page through Pillow if it can keep all of it, and otherwise through tifffile."""

from contextlib import ExitStack, suppress
from functools import cache
from typing import Any, BinaryIO

from PIL import Image

from qrdeblur.errors import QRDeblurError
from qrdeblur.reader.load.images import frame_picture, pillow_image
from qrdeblur.reader.load.pages import Document, Opener, complaint
from qrdeblur.reader.load.pixels import MAX_PIXELS, Picture, check_size
from qrdeblur.reader.load.tiff_pages import Place, outline, places_in

BITS_PER_SAMPLE, PHOTOMETRIC, ORIENTATION, SAMPLE_FORMAT = 258, 262, 274, 339
WHITE_IS_ZERO, RGB, PALETTE, CMYK, YCBCR = 0, 2, 3, 5, 6


def open_tiff(file: BinaryIO, opener: Opener, stack: ExitStack) -> Document:
    length, hides_pages = outline(file)
    image: Any = None

    @cache
    def general() -> Any:
        import tifffile

        return stack.enter_context(tifffile.TiffFile(stack.enter_context(opener())))

    def load(number: int) -> Picture:
        index, below, plane = places[number] if places else Place(number)
        if not places or index >= len(general().pages):
            return chained(index)
        parent = general().pages[index]
        if below is None and not plane and parent.imagedepth == 1:
            return chained(index)
        page = parent if below is None else parent.pages[below]
        return _general_picture(page, plane, parent.tags.valueof(ORIENTATION, 1))

    def chained(index: int) -> Picture:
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

    places: list[Place] = []
    if hides_pages:
        with suppress(Exception):  # The chained pages may still be sound.
            places = places_in(general(), length)
    return Document(len(places) or length, load)


def _is_plain(tags: Any) -> bool:
    """Pillow drops the low bits of deep colour, and mistakes the sign or the polarity of some deep greys."""
    bits = tags.get(BITS_PER_SAMPLE, (1,))
    unsigned = set(tags.get(SAMPLE_FORMAT, (1,))) == {1}
    return unsigned and (max(bits) <= 8 or (bits == (16,) and tags.get(PHOTOMETRIC) != WHITE_IS_ZERO))


def _general_picture(page: Any, plane: int = 0, orientation: int = 1) -> Picture:
    import numpy as np
    import tifffile

    from qrdeblur.reader.load.arrays import picture_from_array
    from qrdeblur.reader.load.levels import to_bytes, without_gaps

    check_size(page.imagewidth, page.imagelength)
    if page.size > 4 * MAX_PIXELS:
        raise QRDeblurError(f"the image has {page.size} samples, over the limit of {4 * MAX_PIXELS}")
    if page.compression not in tifffile.TIFF.DECOMPRESSORS:
        raise QRDeblurError(
            f"TIFF compression {getattr(page.compression, 'name', page.compression)} is not supported"
        )
    planes, _, height, width, samples = page.shaped
    stored, damage = _samples(page, plane)
    array = np.moveaxis(without_gaps(stored), 0, -1).reshape(height, width, planes * samples)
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
    orientation = int(page.tags.valueof(ORIENTATION, orientation))
    picture = picture_from_array(np.dstack(layers) if alphas else shades, orientation)
    picture.damage = damage
    return picture


def _samples(page: Any, plane: int) -> tuple[Any, str | None]:
    """One plane of a stack or a volume as (channels, height, width, channels), and what ended it early."""
    import numpy as np

    (block, depth), damage = divmod(plane, page.imagedepth), None
    if (
        page.is_final or block
    ):  # The samples lie in the file as they are, and a stack's follow its first page's.
        handle = page.parent.filehandle
        handle.seek(page.dataoffsets[0] + block * page.nbytes)
        data = handle.read(page.nbytes)
        if len(data) < page.nbytes:
            damage = "the image is truncated: its end is missing"
        stored = np.frombuffer(data.ljust(page.nbytes, b"\0"), page.dtype.newbyteorder(page.parent.byteorder))
    else:
        stored = np.zeros(page.shaped, page.dtype)
        try:
            page.asarray(out=stored, maxworkers=1)
        except MemoryError:
            raise
        except Exception as error:  # The strips or tiles before the damage are there.
            damage = complaint(error)
    if damage and not stored.any():
        raise QRDeblurError(damage)
    return stored.reshape(page.shaped)[:, depth].astype(page.dtype, copy=False), damage
