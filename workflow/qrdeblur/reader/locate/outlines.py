"""Find codes as patches of ink with four straight sides, which is what survives any blur."""

from collections.abc import Iterator
from functools import cache

import cv2
import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader import quads
from qrdeblur.reader.load.pixels import Grey
from qrdeblur.reader.pyramid import Pyramid, resample
from qrdeblur.reader.quads import Quad

# In pixels of the scale being searched. A code is seen at three or four of the scales.
SMALLEST_SIDE, LARGEST_SIDE = 24, 130
CONTRAST_WINDOW = 21
# Ink is whatever is darker than the paper within a window. A narrow window follows shadows and glare; a wide
# one reaches the quiet zone from inside a code so blurred that none of its modules is as light as paper.
INK_THRESHOLDS = {13: (0.25,), 51: (0.12, 0.25, 0.45)}
FAINTEST_INK = 2.5  # grey levels
# Pixels. The finest scale costs as much as all the rest, and adds only codes of under 2 pixels a module.
LARGEST_SEARCH, LARGEST_FULL_SEARCH = 4e6, 2.5e5
_UPRIGHT = quads.lattice((np.arange(48) - 3.5) / 40)


def scales(pyramid: Pyramid) -> Iterator[tuple[Grey, float]]:
    """The picture at every half octave from coarse to fine, each with the size of its pixels."""
    for index, level in reversed(list(enumerate(pyramid.levels))):
        if level.size / 2 > LARGEST_SEARCH or min(level.shape) < SMALLEST_SIDE:
            continue
        grey = np.asarray(cv2.convertScaleAbs(level, None, 255 / max(int(level.max()), 1)), np.uint8)
        between = cv2.resize(grey, None, fx=0.5**0.5, fy=0.5**0.5, interpolation=cv2.INTER_AREA)
        yield np.asarray(between, np.uint8), 2 ** (index + 0.5)
        if level.size <= (LARGEST_SEARCH if index else LARGEST_FULL_SEARCH):
            yield grey, 2**index


def is_blank_outside(picture: Grey, taken: list[Quad]) -> bool:
    """Whether all but the `taken` places is one flat grey, as in a generated image, and so holds no code."""
    rest = np.ones(picture.shape, np.uint8)
    for quad in taken:
        centre = quad.mean(axis=0)
        cv2.fillConvexPoly(rest, np.rint(centre + 1.1 * (quad - centre)).astype(np.int32), 0)
    darkest, lightest, *_ = cv2.minMaxLoc(picture, rest)
    return lightest - darkest < FAINTEST_INK


def ink_patches(picture: Grey) -> list[Quad]:
    """Outlines of dense dark-on-light detail at the picture's own scale."""
    found = (quad for mask in _ink_masks(picture) for quad in _four_sided(mask))
    return [quad for quad in found if is_busy(square := _upright(picture, quad)) and _has_margin(square)]


def busy_patches(picture: Grey) -> list[Quad]:
    """Rough outlines of dense detail on any ground, for codes whose quiet zone the blur has swallowed."""
    detail = cv2.absdiff(cv2.GaussianBlur(picture, (3, 3), 0.6), cv2.blur(picture, (5, 5)))
    energy = cv2.blur(cv2.convertScaleAbs(detail, None, 4), (7, 7))
    strongest = cv2.blur(cv2.dilate(energy, _box(31)), (15, 15))
    found = []
    for threshold in (0.35, 0.5):
        mask = cv2.compare(energy, cv2.convertScaleAbs(strongest, None, threshold, 2), cv2.CMP_GT)
        solid = cv2.morphologyEx(cv2.morphologyEx(mask, cv2.MORPH_CLOSE, _box(3)), cv2.MORPH_OPEN, _box(13))
        found += [quad for quad in _four_sided(solid) if is_busy(_upright(picture, quad), 0.5)]
    return found


def _ink_masks(picture: Grey) -> Iterator[NDArray]:
    smooth = cv2.GaussianBlur(picture, (0, 0), 0.8)
    for window, thresholds in INK_THRESHOLDS.items():
        ink = cv2.morphologyEx(smooth, cv2.MORPH_BLACKHAT, _box(window))
        strongest = cv2.blur(cv2.dilate(ink, _box(CONTRAST_WINDOW)), (9, 9))
        for threshold in thresholds:
            level = cv2.convertScaleAbs(strongest, None, threshold, FAINTEST_INK)
            mask = cv2.compare(ink, level, cv2.CMP_GT)
            yield mask
            # Join the modules, then cut the lines and letters that touch the code.
            joined = cv2.morphologyEx(mask, cv2.MORPH_CLOSE, _box(3))
            yield cv2.morphologyEx(joined, cv2.MORPH_OPEN, _box(5))


def _four_sided(mask: NDArray) -> Iterator[Quad]:
    for contour in cv2.findContours(mask, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]:
        if len(contour) < 12:
            continue
        filled = -cv2.contourArea(contour, oriented=True)  # holes run the other way
        if not 0.7 * SMALLEST_SIDE**2 < filled < LARGEST_SIDE**2:
            continue
        hull = cv2.convexHull(contour)
        if len(hull) < 4 or filled < 0.65 * cv2.contourArea(hull):
            continue
        quad = cv2.approxPolyN(hull.astype(np.float32), 4).reshape(-1, 2).astype(np.float64)
        if len(quad) == 4 and _is_plausible(quad, cv2.contourArea(hull)):
            yield quads.clockwise(quad)


def _is_plausible(quad: Quad, hull_area: float) -> bool:
    lengths, area = quads.sides(quad), abs(quads.area(quad))
    opposite = lengths[:2] / np.maximum(lengths[2:], 1e-9)
    compact = area > 0.22 * lengths.max() ** 2
    return bool(compact and hull_area > 0.86 * area and opposite.min() > 0.62 and opposite.max() < 1.6)


def _upright(picture: Grey, quad: Quad) -> NDArray[np.float32]:
    """The quad as the middle 40 pixels of a square of 48."""
    # Not cv2.warpPerspective, which in OpenCV 5.1 never returns for some quads along the picture's edge.
    return resample(picture, quads.project(quads.homography(quad), _UPRIGHT)).astype(np.float32)


def is_busy(square: NDArray, evenness: float = 0.3) -> bool:
    """Whether fine detail makes up much of the inside, in every ninth of it."""
    inside = square[6:-6, 6:-6]
    detail = cv2.resize(cv2.absdiff(inside, cv2.blur(inside, (7, 7))), (3, 3), interpolation=cv2.INTER_AREA)
    return bool(detail.min() > evenness * detail.max() and detail.mean() > 0.47 * inside.std())


def _has_margin(square: NDArray) -> bool:
    """Whether lighter paper runs along every side."""
    inside, rows, columns = square[6:-6, 6:-6], square[:, 6:-6].mean(axis=1), square[6:-6].mean(axis=0)
    paper = np.max([rows[1:5], rows[-5:-1], columns[1:5], columns[-5:-1]], axis=1) - inside.mean()
    return bool(paper.min() > max(0.35 * inside.std(), 0.3 * paper.max()))


def snap(pyramid: Pyramid, quad: Quad, inverted: bool) -> Quad:
    """Move each side to where paper is half way to the code's mean, which no symmetric blur moves.

    Where the inside is not darker than the outside, the outline comes back as it was.
    """
    side, margin, stretches = 48, 8, 6
    light = pyramid.square(quad, side, margin) ** 2
    square = cv2.GaussianBlur(-light if inverted else light, (3, 3), 0.6)
    inside = square[margin + 3 : -margin - 3, margin + 3 : -margin - 3]
    strips = np.array([np.rot90(square, turn)[: 2 * margin, margin:-margin] for turn in range(4)])
    profiles = strips.reshape(4, 2 * margin, stretches, -1).mean(axis=3).transpose(0, 2, 1)
    lightest = profiles[..., : margin + 2].argmax(axis=2)[..., None]
    paper = np.take_along_axis(profiles, lightest, axis=2)
    contrast = np.median(paper) - inside.mean()
    if contrast <= 0:
        return quad
    excess = profiles - (paper - contrast / 2)
    crossed = (excess < 0) & (np.arange(2 * margin) > lightest)
    after = np.maximum(crossed.argmax(axis=2), 1)[..., None]
    high, low = (np.take_along_axis(excess, after - back, axis=2) for back in (1, 0))
    depth = (after - 0.5 - margin + np.clip(high / np.maximum(high - low, 1e-9), 0, 1))[..., 0]
    ends = _fit_lines(np.where(crossed.any(axis=2), depth, 0)) / side
    # Each side as a homogeneous line through its two ends, in the unit square's frame.
    along = quads.UNIT_SQUARE[[1, 2, 3, 0]] - quads.UNIT_SQUARE
    inward = along[[1, 2, 3, 0]]
    start = np.hstack([quads.UNIT_SQUARE + ends[:, :1] * inward, np.ones((4, 1))])
    end = np.hstack([quads.UNIT_SQUARE + along + ends[:, 1:] * inward, np.ones((4, 1))])
    edges = np.cross(start, end)
    corners = np.cross(edges[[3, 0, 1, 2]], edges)
    snapped = quads.project(quads.homography(quad), corners[:, :2] / corners[:, 2:])
    return snapped if quads.is_convex(snapped) else quad


def _fit_lines(depth: NDArray) -> NDArray:
    """The two end values of a line through each row, which light modules on the rim do not pull inwards."""
    along = (np.arange(depth.shape[1]) + 0.5) / depth.shape[1]
    basis = np.stack([1 - along, along], axis=1)
    excess = depth - np.median(depth, axis=1, keepdims=True)
    for _ in range(3):
        weighted = basis.T / (1 + (excess / np.where(excess > 0, 0.7, 1.5)) ** 2)[:, None]
        ends = np.linalg.solve(weighted @ basis, weighted @ depth[..., None])[..., 0]
        excess = depth - ends @ basis.T
    return ends


@cache
def _box(side: int) -> NDArray[np.uint8]:
    return np.ones((side, side), np.uint8)
