"""The parts of a page that its images cover, each at the images' own resolution."""

import math
from collections.abc import Iterable
from typing import NamedTuple

Area = tuple[float, float, float, float]  # left, top, right, bottom

SMALLEST = 11  # pixels a side, as the smallest Micro QR code has modules
# A generated code may have one pixel a module, which is too few to search, so a small image is enlarged.
SMALL, ENLARGEMENT = 200, 3
ALIKE = 1.25  # the most that the densities of one picture's pieces differ by
NEIGHBOURS = (
    32  # the patches before an image that it may belong with, since pieces are drawn one after another
)


class Patch(NamedTuple):
    area: Area
    density: float  # pixels to a unit of the page


def patches(images: Iterable[Patch], page: Area) -> list[Patch]:
    """What the page shows of its images. The strips or tiles of one picture are joined, and so are its layers."""
    joined: list[Patch] = []
    for image in images:
        if not (0 < image.density < math.inf and meet(image.area, page)):
            continue
        for index in range(len(joined) - 1, max(len(joined) - NEIGHBOURS, 0) - 1, -1):
            if _belong_together(joined[index], image):
                other = joined.pop(index)
                image = Patch(union([image.area, other.area]), max(image.density, other.density))
        joined.append(image)
    shown = (Patch(_within(each.area, page), each.density) for each in joined)
    return [_enlarged(each) for each in shown if min(pixels_of(each)) >= SMALLEST]


def pixels_of(patch: Patch) -> tuple[int, int]:
    left, top, right, bottom = patch.area
    return round((right - left) * patch.density), round((bottom - top) * patch.density)


def meet(a: Area, b: Area, gap: float = 0) -> bool:
    return a[0] < b[2] + gap and b[0] < a[2] + gap and a[1] < b[3] + gap and b[1] < a[3] + gap


def union(areas: Iterable[Area]) -> Area:
    lefts, tops, rights, bottoms = zip(*areas, strict=True)
    return min(lefts), min(tops), max(rights), max(bottoms)


def _belong_together(a: Patch, b: Patch) -> bool:
    coarse, fine = (a, b) if a.density < b.density else (b, a)
    gap = 2 / fine.density
    if fine.density < ALIKE * coarse.density:
        return meet(a.area, b.area, gap)
    return all(abs(x - y) < gap for x, y in zip(union([a.area, b.area]), fine.area, strict=True))


def _within(area: Area, page: Area) -> Area:
    return max(area[0], page[0]), max(area[1], page[1]), min(area[2], page[2]), min(area[3], page[3])


def _enlarged(patch: Patch) -> Patch:
    return Patch(patch.area, ENLARGEMENT * patch.density) if max(pixels_of(patch)) <= SMALL else patch
