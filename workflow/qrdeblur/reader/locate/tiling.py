"""Cut a level of the pyramid into the parts that are worth scanning."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise, product

import cv2
import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader.geometry.pyramid import Pyramid
from qrdeblur.reader.geometry.quads import Quad

TILE, CONTEXT, CELL = 512, 20, 8  # pixels
FAINTEST = 0.4  # the least gradient across a corner, in grey levels
# And more for each grey level of the light, by the size of the level. A large one is dear, and adds only tiny codes.
LEVEL_SIZES, CORNERNESS = (5e4, 2e5, 7e5, 3e6), (0, 0.025, 0.055, 0.085)


@dataclass(frozen=True)
class Tile:
    """A part of one level of a pyramid."""

    level: int
    rows: slice
    columns: slice

    @property
    def pixels(self) -> int:
        return (self.rows.stop - self.rows.start) * (self.columns.stop - self.columns.start)


def tiles(pyramid: Pyramid, level: int) -> Iterator[Tile]:
    cuts = (
        np.linspace(0, side, -(-side // TILE) + 1).astype(int).tolist()
        for side in pyramid.levels[level].shape[:2]
    )
    for rows, columns in product(*([slice(*ends) for ends in pairwise(at)] for at in cuts)):
        yield Tile(level, rows, columns)


def with_context(image: NDArray, tile: Tile) -> NDArray:
    return image[
        tuple(slice(max(part.start - CONTEXT, 0), part.stop + CONTEXT) for part in (tile.rows, tile.columns))
    ]


def busy_parts(pyramid: Pyramid, tile: Tile, taken: list[Quad], *, thorough: bool) -> list[Tile]:
    """The parts of a tile that have corners, by Shi and Tomasi's measure. A code is full of them.

    The places `taken` by codes already read are left out. If `thorough`, fainter corners count too.
    """
    image = pyramid.levels[tile.level]
    part = image[tile.rows, tile.columns]
    half = cv2.resize(part, [-(-side // 2) for side in part.shape[::-1]], interpolation=cv2.INTER_AREA)
    half, cells = np.asarray(half, np.float32), [-(-side // CELL) for side in part.shape[::-1]]
    x, y = (cv2.Sobel(half, -1, *order, ksize=1) for order in ((1, 0), (0, 1)))
    terms = (cv2.resize(term, cells, interpolation=cv2.INTER_AREA) for term in (x * x, y * y, x * y, half))
    xx, yy, xy, mean = (cv2.blur(term, (3, 3)) for term in terms)
    weaker = (xx + yy) / 2 - np.hypot((xx - yy) / 2, xy)
    least = (
        FAINTEST + float(np.interp(image.size, LEVEL_SIZES, CORNERNESS)) * (0.55 if thorough else 1) * mean
    )
    busy = (weaker > least**2).astype(np.uint8)
    for quad in taken:
        inside = (pyramid.to_level(quad, tile.level) - (tile.columns.start, tile.rows.start)) / CELL - 0.5
        cv2.fillConvexPoly(busy, np.rint(inside).astype(np.int32), 0)
    return [
        Tile(tile.level, _scaled(top, bottom, tile.rows), _scaled(left, right, tile.columns))
        for top, left, bottom, right in _boxes(busy, 0, 0)
    ]


def _boxes(busy: NDArray, top: int, left: int) -> list[tuple[int, int, int, int]]:
    """Boxes that cover the busy cells: their bounding box, or those of its halves if that leaves less to scan."""
    x, y, width, height = cv2.boundingRect(busy)
    busy, top, left = busy[y : y + height, x : x + width], top + y, left + x
    whole = [(top, left, top + height, left + width)] if width else []
    if max(width, height) < 12:
        return whole
    if width > height:
        halves = _boxes(busy[:, : width // 2], top, left) + _boxes(
            busy[:, width // 2 :], top, left + width // 2
        )
    else:
        halves = _boxes(busy[: height // 2], top, left) + _boxes(busy[height // 2 :], top + height // 2, left)
    # Each box brings its context, and a fixed cost.
    return min(
        whole, halves, key=lambda boxes: sum((b - t + 6) * (r - l_ + 6) + 130 for t, l_, b, r in boxes)
    )


def _scaled(first: int, last: int, whole: slice) -> slice:
    return slice(whole.start + CELL * first, min(whole.start + CELL * last, whole.stop))
