"""What a page's picture does not show in all its detail: tiles of a large page, and images that are finer."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import product
from typing import Any, NamedTuple

from qrdeblur.reader.load.patches import Area, Patch, pixels_of
from qrdeblur.reader.load.pixels import Picture

LONGEST_SIDE = 8000  # pixels, which bounds the memory
# A code no wider than the overlap is whole in some tile. A wider one, even of version 40 and on its corner, has
# over 7 pixels a module, and so is still clear in tiles that are this many times coarser.
OVERLAP, COARSER = 2048, 3
# zxing-cpp thresholds blocks of 8 pixels, and shrinks by threes. Tiles that start on this grid look to it as that
# part of the whole page would.
GRID = 8 * 3**3
MARGIN = 48  # pixels of the page around an image, which may hold its code's quiet zone
# PDFium widens an image to whole pixels. Its edges are put this far inside theirs, so that it is not resampled.
INSET = 0.02
# An image is always searched for blurred codes if that takes no longer than a page, or if it is this much finer.
CHEAP_PIXELS, MUCH_FINER = 16e6, 2.1
FEW, ICON_PIXELS = 8, 0.5e6  # Beyond a page's few largest images, those under this size are minor.

Size = tuple[int, int]


class CloseUp(NamedTuple):
    """The `box` of a page drawn with `zoom` times its picture's pixels, across and down.

    It is `promising` if it may well show a blurred code of which the picture shows no sign, and `minor` if it is
    one of a crowd of small images, such as icons.
    """

    draw: Callable[[], Picture]
    box: Area
    zoom: tuple[float, float]
    promising: bool = False
    minor: bool = False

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
    size: tuple[float, float], scale: float, finest: float, draw: Callable[[float, Area], Picture]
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


def of_image(
    patch: Patch, shown: tuple[float, float], draw: Callable[[tuple[float, float], Area], Picture]
) -> Iterator[CloseUp]:
    """The patch pixel for pixel, in tiles if it is large. The page's picture has the scales `shown`."""
    (left, top, right, bottom), (width, height) = patch.area, pixels_of(patch)
    scales = (width - 2 * INSET) / (right - left), (height - 2 * INSET) / (bottom - top)
    x, y = left * scales[0] - INSET - MARGIN, top * scales[1] - INSET - MARGIN
    zoom = scales[0] / shown[0], scales[1] / shown[1]
    promising = zoom[0] > MUCH_FINER or (zoom[0] > 1 and width * height <= CHEAP_PIXELS)
    for rows, columns in product(_spans(height + 2 * MARGIN), _spans(width + 2 * MARGIN)):
        box = x + columns[0], y + rows[0], x + columns[1], y + rows[1]
        yield CloseUp(partial(draw, scales, box), box, zoom, promising)


def ranked(images: Iterable[CloseUp]) -> list[CloseUp]:
    """The smallest first, so that the time which they leave goes to the larger."""
    ordered = sorted(images, key=lambda each: math.prod(extent(each.box)))
    return [
        each._replace(promising=False, minor=True)
        if place < len(ordered) - FEW and math.prod(extent(each.box)) < ICON_PIXELS
        else each
        for place, each in enumerate(ordered)
    ]


def extent(box: Area, step: int = 1) -> Size:
    return round((box[2] - box[0]) / step), round((box[3] - box[1]) / step)


def pixels(size: tuple[float, float], scale: float) -> Size:
    return math.ceil(size[0] * scale), math.ceil(size[1] * scale)


def _spans(length: int) -> list[tuple[int, int]]:
    """The fewest that cover a length, all much alike."""
    if length <= LONGEST_SIDE:
        return [(0, length)]
    count = math.ceil((length - OVERLAP) / ((LONGEST_SIDE - OVERLAP) // GRID * GRID))
    stride = GRID * math.ceil((length - OVERLAP) / count / GRID)
    return [(start, min(start + stride + OVERLAP, length)) for start in range(0, length - OVERLAP, stride)]
