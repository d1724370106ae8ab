"""Images for the page, as data URLs. A browser can show neither a PDF's page nor a clip's frame by itself."""

import base64
import io

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from qrdeblur.decoders import to_bytes
from qrdeblur.reader.geometry.pyramid import Pyramid
from qrdeblur.reader.load.pixels import Picture
from qrdeblur.reader.results import Corners
from qrdeblur.symbol import QUIET_ZONE, Modules, render

PREVIEW_SIDE = 2000  # pixels, enough to zoom in on a small code's corners
CLOSE_UP_SIDE, CLOSE_UP_MARGIN = 280, 36
PITCH = 8  # as `qrdeblur restore` draws a code


def preview(picture: Picture) -> str:
    image = Image.fromarray(picture.grey)
    image.thumbnail((PREVIEW_SIDE, PREVIEW_SIDE))
    if picture.chroma is not None:
        colours = (Image.fromarray(picture.chroma[..., i]).resize(image.size) for i in (0, 1))
        image = Image.merge("YCbCr", (image, *colours))
    return _url(image, "jpeg")


def upright(pyramid: Pyramid, corners: Corners) -> str:
    """A code as the picture shows it."""
    square = pyramid.square(np.array(corners), CLOSE_UP_SIDE, CLOSE_UP_MARGIN)
    return _url(Image.fromarray(to_bytes(square)), "png")


def restored(symbol: Modules) -> str:
    drawn = render(np.pad(symbol, QUIET_ZONE, constant_values=1), PITCH)
    return _url(Image.fromarray(to_bytes(drawn)), "png")


def spread(points: NDArray) -> str:
    """What a blur makes of points of light. The root shows its faint tails."""
    image = Image.fromarray(to_bytes(np.sqrt(points.clip(0) / (points.max() + 1e-12))))
    return _url(image.resize((CLOSE_UP_SIDE,) * 2, Image.Resampling.BICUBIC), "png")


def _url(image: Image.Image, kind: str) -> str:
    image.save(file := io.BytesIO(), kind, quality=85)
    return f"data:image/{kind};base64,{base64.b64encode(file.getvalue()).decode()}"
