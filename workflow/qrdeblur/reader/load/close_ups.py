"""Overlapping tiles of a page that is too large to be drawn whole in all its detail."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import product
from typing import Any, NamedTuple

from qrdeblur.reader.load.pixels import Picture

LONGEST_SIDE = 8000  # pixels, which bounds the memory
# A code no wider than the overlap is whole in some tile. A wider one, even of version 40 and on its corner, has
# over 7 pixels a module, and so is still clear in tiles that are this many times coarser.
OVERLAP, COARSER = 2048, 3
# zxing-cpp thresholds blocks of 8 pixels, and shrinks by threes. Tiles that start on this grid look to it as that
# part of the whole page would.
GRID = 8 * 3**3

Size = tuple[int, int]
Box = tuple[int, int, int, int]  # left, top, right, bottom


class CloseUp(NamedTuple):
    """The `box` of a page drawn with `zoom` times its picture's pixels, across and down."""

    draw: Callable[[], Picture]
    box: Box
    zoom: tuple[float, float]

    def to_page(self, points: Iterable[Any]) -> list[tuple[float, float]]:
        (left, top, _, _), (across, down) = self.box, self.zoom
        return [((x + left + 0.5) / across - 0.5, (y + top + 0.5) / down - 0.5) for x, y in points]

    def from_page(self, points: Iterable[Any]) -> list[tuple[float, float]]:
        (left, top, _, _), (across, down) = self.box, self.zoom
        return [((x + 0.5) * across - left - 0.5, (y + 0.5) * down - top - 0.5) for x, y in points]

    def shows(self, points: Iterable[Any]) -> bool:
        """Whether the middle of these points of the page lies in the tile."""
        left, top, right, bottom = self.box
        xs, ys = zip(*self.from_page(points), strict=True)
        return 0 <= sum(xs) / len(xs) < right - left and 0 <= sum(ys) / len(ys) < bottom - top


def close_ups(
    size: tuple[float, float], scale: float, finest: float, draw: Callable[[float, Box], Picture]
) -> Iterator[CloseUp]:
    """Tiles at the scale `finest` and coarser ones, for a page of `size` whose picture has only `scale`."""
    width, height = pixels(size, scale)
    while finest > scale:
        across, down = pixels(size, finest)
        for (top, bottom), (left, right) in product(_spans(down), _spans(across)):
            box = left, top, right, bottom
            yield CloseUp(partial(draw, finest, box), box, (across / width, down / height))
        if max(across, down) <= LONGEST_SIDE:
            return
        finest /= COARSER


def pixels(size: tuple[float, float], scale: float) -> Size:
    return math.ceil(size[0] * scale), math.ceil(size[1] * scale)


def _spans(length: int) -> list[tuple[int, int]]:
    """The fewest that cover a length, all much alike."""
    if length <= LONGEST_SIDE:
        return [(0, length)]
    count = math.ceil((length - OVERLAP) / ((LONGEST_SIDE - OVERLAP) // GRID * GRID))
    stride = GRID * math.ceil((length - OVERLAP) / count / GRID)
    return [(start, min(start + stride + OVERLAP, length)) for start in range(0, length - OVERLAP, stride)]
