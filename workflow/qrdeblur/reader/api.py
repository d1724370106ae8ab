"""`qrdeblur.read`: from a file or an array to its payloads."""

import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from qrdeblur.errors import QRDeblurError
from qrdeblur.reader import quads
from qrdeblur.reader.decode.zxing import as_corners
from qrdeblur.reader.load.files import Source, load_pages
from qrdeblur.reader.load.pixels import Picture
from qrdeblur.reader.quads import Quad
from qrdeblur.reader.results import DEFAULT_BUDGET, Reading
from qrdeblur.reader.search import search

if TYPE_CHECKING:
    from qrdeblur.reader.restoration import Method, Restoration


def read(source: Source, *, budget: float = DEFAULT_BUDGET, corners: ArrayLike | None = None) -> Reading:
    """Read every QR code in a picture, blurred or not.

    Args:
        source: A path, an image file's bytes, a Pillow image, or an array of any real type with shape
            (height, width) or (height, width, channels).
        budget: The most seconds to spend on each page.
        corners: Four (x, y) in pixels, the rough corners of a code without its quiet zone, in any order.
            Only that code is then read.

    Returns:
        The codes read, and the places of any that were found but not recovered. It is false if none was read.

    Raises:
        QRDeblurError: The source cannot be opened as an image, or an argument makes no sense.

    Example:
        >>> [code.text for code in read("docs/images/example.jpg").codes]
        ['https://example.org/read-despite-the-blur']
    """
    return joined(read_pages(source, budget, corners))


def read_pages(source: Source, budget: float, corners: ArrayLike | None) -> Iterator[Reading]:
    """A reading for each page, so that a damaged page does not take the earlier ones with it."""
    for page, (picture, seconds, quad) in enumerate(tasks(source, budget, corners), 1):
        found = search(picture, seconds, quad)
        codes = tuple(replace(code, page=page) for code in found.codes)
        yield Reading(codes, tuple(as_corners(guess.corners) for guess in found.unrecovered), found.timed_out)


def restorations(
    source: Source, method: "Method", budget: float, corners: ArrayLike | None
) -> Iterator["Restoration"]:
    """Every code found, page by page and from top to bottom, whether or not it can then be read."""
    from qrdeblur.reader.restoration import restore

    for picture, seconds, quad in tasks(source, budget, corners):
        found = search(picture, seconds, quad, fit_all=True)
        for fit, symbol in sorted(found.fits, key=lambda pair: pair[0].warp.corners[:, 1].mean()):
            yield restore(picture, fit, symbol, method)


def joined(pages: Iterable[Reading]) -> Reading:
    pages = list(pages)
    return Reading(
        tuple(code for page in pages for code in page.codes),
        tuple(corners for page in pages for corners in page.unrecovered),
        any(page.timed_out for page in pages),
    )


def tasks(
    source: Source, budget: float, corners: ArrayLike | None
) -> Iterator[tuple[Picture, float, Quad | None]]:
    """Each page, with the seconds left after decoding it, and the user's corners checked against it."""
    if not isinstance(budget, Real) or not budget > 0:
        raise QRDeblurError(f"the budget must be a positive number of seconds, not {budget!r}")
    quad = None if corners is None else _ordered(corners)
    start = time.monotonic()
    for picture in load_pages(source):
        height, width = picture.grey.shape
        if quad is not None and quads.covered(quad, quads.UNIT_SQUARE * (width, height)) < 0.5:
            raise QRDeblurError(f"the corners lie outside the picture, which has {width} x {height} pixels")
        yield picture, budget - (time.monotonic() - start), quad
        start = time.monotonic()


def _ordered(corners: ArrayLike) -> Quad:
    try:
        points = np.asarray(corners, float).reshape(4, 2)
    except (TypeError, ValueError) as error:
        raise QRDeblurError("the corners must be four pairs of numbers, (x, y) in pixels") from error
    if np.all(np.abs(points) < 1e9):
        x, y = (points - points.mean(axis=0)).T
        quad = points[np.argsort(np.arctan2(y, x))]
        if quads.is_convex(quad) and quads.area(quad) >= 100:
            return quad
    raise QRDeblurError("the corners must enclose a convex area of at least 100 pixels")
