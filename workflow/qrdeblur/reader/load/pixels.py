"""A page as the search sees it: 8-bit grey, and its colour only when that is asked for.

Loading NumPy takes longer than reading a sharp code, so a page stays a Pillow image until an array is needed.
"""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any

from PIL import Image

from qrdeblur.errors import QRDeblurError

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    Grey = NDArray[np.uint8]
else:
    Grey = Any

MAX_PIXELS = 250_000_000
CHROMA_PIXELS = 4_200_000
STRIP_PIXELS = 2_000_000  # converted at once, so that no large image is ever copied whole

# How to make an image upright, for each EXIF orientation.
TURNS = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}

Colour = Callable[[], Image.Image]


class Picture:
    """One upright page or frame.

    Attributes:
        plane: The grey pixels as they are held now, an array or a Pillow image. zxing-cpp takes either.
        damage: What is wrong with the file, if this is only what was left of the picture.
    """

    def __init__(self, plane: Grey | Image.Image, colour: Colour | None = None, orientation: int = 1) -> None:
        """`colour` gives the same area at any size. Both are turned as the EXIF `orientation` says."""
        self.plane = _turned(plane, orientation)
        self.damage: str | None = None
        self._colour, self._orientation = colour, orientation

    @property
    def grey(self) -> Grey:
        """(height, width) of uint8."""
        grey = self.plane = _as_array(self.plane) if isinstance(self.plane, Image.Image) else self.plane
        return grey

    @cached_property
    def chroma(self) -> Grey | None:
        """Cb and Cr over the same area as (rows, columns, 2), shrunk to about 4 megapixels; None if grey."""
        import numpy as np

        colour, self._colour = self._colour, None
        try:
            channels = _chroma(colour()) if colour else []
        except (QRDeblurError, OSError):  # A file that is decoded again may have gone by now.
            return None
        if not any(any(counts[:127] + counts[130:]) for counts in map(Image.Image.histogram, channels)):
            return None
        return np.dstack([np.asarray(_turned(channel, self._orientation)) for channel in channels])


def size_of(plane: Grey | Image.Image) -> tuple[int, int]:
    """Width and height."""
    return plane.size if isinstance(plane, Image.Image) else (plane.shape[1], plane.shape[0])


def check_size(width: int, height: int) -> None:
    if width * height > MAX_PIXELS:
        raise QRDeblurError(
            f"the image has {width} x {height} pixels, over the limit of {MAX_PIXELS // 10**6} megapixels"
        )
    if not width * height:
        raise QRDeblurError("the image is empty")


def chroma_step(width: int, height: int) -> int:
    """The pixels along each side of one chroma sample."""
    return math.ceil(math.sqrt(width * height / CHROMA_PIXELS))


def has_colour(image: Image.Image) -> bool:
    return Image.getmodebase(image.mode) != "L" or image.mode == "PA"


def orientation_of(image: Image.Image) -> int:
    try:
        return int(image.getexif().get(0x0112, 1))
    except Exception:  # Broken metadata is no reason to refuse sound pixels.
        return 1


def picture_from_image(image: Image.Image, orientation: int = 1, colour: Colour | None = None) -> Picture:
    """The picture keeps `image` for its chroma, unless `colour` offers another way to it."""
    if colour is None and has_colour(image):
        return Picture(_grey(image), lambda: image, orientation)
    return Picture(_grey(image), colour, orientation)


def _grey(image: Image.Image) -> Grey | Image.Image:
    check_size(*image.size)
    if image.mode.startswith(("I", "F")):  # Pillow's own conversion would clip these at 255.
        from qrdeblur.reader.load.levels import to_bytes

        return to_bytes(_as_array(image))
    if image.mode == "LAB":
        return image.getchannel("L")
    if image.mode == "L" and not image.has_transparency_data:
        return image
    ground = _ground(image)
    grey = Image.new("L", image.size, ground or 0)
    for top, strip in _strips(image):
        if ground is None:
            grey.paste(strip.convert("L"), (0, top))
        else:
            shades, alpha = _with_alpha(strip)
            grey.paste(shades.convert("L"), (0, top), alpha)
    return grey


def _ground(image: Image.Image) -> int | None:
    """What shows through: paper, unless all that is drawn is light too. None if transparency plays no part."""
    if not image.has_transparency_data:
        return None
    seen = light = False
    for _, strip in _strips(image):
        shades, alpha = _with_alpha(strip)
        counts = shades.convert("L").histogram(alpha.point([0] * 128 + [255] * 128))
        if any(counts[:161]):
            return 255
        seen, light = seen or bool(alpha.getbbox()), light or any(counts)
    # Some programs fill a fourth channel with zeros, and mean nothing by it.
    return 0 if light else 255 if seen else None


def _with_alpha(strip: Image.Image) -> tuple[Image.Image, Image.Image]:
    plain = strip.convert("LA" if strip.mode == "La" else "RGBA")
    return plain, plain.getchannel("A")


def _chroma(image: Image.Image) -> list[Image.Image]:
    step, ground = chroma_step(*image.size), _ground(image)
    small = Image.new("YCbCr", (-(-image.width // step), -(-image.height // step)))
    for top, strip in _strips(image, step):
        if ground is not None:
            shades, alpha = _with_alpha(strip)
            strip = Image.composite(shades.convert("RGB"), Image.new("RGB", strip.size, "white"), alpha)
        elif strip.mode == "LAB":  # Its a and b serve as well.
            strip = Image.merge("YCbCr", strip.split())
        elif strip.mode != "YCbCr":
            strip = strip.convert("RGB")
        small.paste(strip.reduce(step).convert("YCbCr"), (0, top // step))
    return list(small.split()[1:])


def _strips(image: Image.Image, multiple: int = 1) -> Iterator[tuple[int, Image.Image]]:
    """Each band of rows, with its top. `crop` would be subject to the caller's limit on Pillow's sizes."""
    rows = max(STRIP_PIXELS // image.width // multiple, 1) * multiple
    for top in range(0, image.height, rows):
        bottom = min(top + rows, image.height)
        box = (0, top, image.width, bottom)
        yield top, image.resize((image.width, bottom - top), Image.Resampling.NEAREST, box)


def _as_array(image: Image.Image) -> Any:
    import numpy as np

    whole = None
    for top, strip in _strips(image):
        rows = np.asarray(strip)
        whole = np.empty((image.height, image.width), rows.dtype) if whole is None else whole
        whole[top : top + len(rows)] = rows
    return whole


def _turned(plane: Grey | Image.Image, orientation: int) -> Grey | Image.Image:
    if orientation not in TURNS:
        return plane
    return (plane if isinstance(plane, Image.Image) else Image.fromarray(plane)).transpose(TURNS[orientation])
