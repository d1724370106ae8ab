"""Guess a code's version and orientation by matching blurred finder patterns to an outline's corners."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.pyramid import Pyramid, resample
from qrdeblur.reader.geometry.quads import Quad
from qrdeblur.reader.locate.detector import FINEST_PITCH
from qrdeblur.symbol import FINDER, RequiredPatterns, size_of

# Lengths are in modules from a corner of the symbol.
SAMPLES = 2  # a module
FIRST, LAST = -2, 9
SHIFTS = np.array([(x, y) for y in np.arange(-1, 1.1, 0.5) for x in np.arange(-1, 1.1, 0.5)])
LEAPS = quads.lattice(np.array([-2, 0, 2])).reshape(-1, 2)
DISCS = (0.5, 1.8, 2.5, 3.2)  # diameters
BELLS = (0.8,)  # standard deviations
STREAKS, DIRECTIONS = (2.6, 4.2), 8
FINE = 4  # samples a module, while drawing templates


@dataclass(frozen=True, eq=False)
class Match:
    """Three finders. The corners run clockwise, with finders at the first, second and last."""

    corners: Quad
    version: int
    inverted: bool
    score: float


def matches(
    pyramid: Pyramid, quad: Quad, inverted: bool, versions: Iterable[int], *, rough: bool = False
) -> list[Match]:
    """The best few orientations and versions for an outline, best first.

    The score is the three finders' mean correlation with the picture under the one blur that suits them best,
    after removing what a plain dark corner would explain. Each finder may move by a module, or by three if
    the outline is `rough`.
    """
    length = float(quads.sides(quad).mean())
    versions = [version for version in versions if length / size_of(version) >= FINEST_PITCH]
    if not versions:
        return []
    matrix = quads.homography(quad)
    patches = np.concatenate([_patches(pyramid, matrix, length, v, rough, inverted) for v in versions])
    moves = (_leaps(rough)[:, None] + SHIFTS).reshape(-1, 2)
    match = _correlate(-(patches**2) if inverted else patches**2)
    match = match.reshape(len(versions), 4, len(_leaps(rough)), -1, len(SHIFTS)).swapaxes(2, 3)
    match = match.reshape(len(versions), 4, -1, len(moves))  # version, corner, blur, move
    # Each corner is sampled in its own frame, so the odd ones see the blur turned by a right angle.
    match[:, 1::2] = match[:, 1::2][:, :, _turned_blurs()]
    best = match.max(axis=3)
    threes = (best.sum(axis=1, keepdims=True) - best[:, [2, 3, 0, 1]]) / 3
    blurs, scores = threes.argmax(axis=2), threes.max(axis=2)
    found = []
    for flat in np.argsort(-scores, axis=None)[:8]:
        index, first = divmod(int(flat), 4)
        shifts = moves[match[index, :, blurs[index, first]].argmax(axis=1)] / size_of(versions[index])
        shifts[(first + 2) % 4] = 0
        moved = quads.UNIT_SQUARE + np.einsum("ci,cij->cj", shifts, _corner_axes())
        corners = np.roll(quads.project(matrix, moved), -first, axis=0)
        found.append(Match(corners, versions[index], inverted, float(scores[index, first])))
    return found


def _patches(
    pyramid: Pyramid, matrix: NDArray, length: float, version: int, rough: bool, inverted: bool
) -> NDArray:
    """A row for each corner and leap. Beyond the picture's edge lies paper."""
    points = quads.project(matrix, _corner_points(version, rough))
    level = pyramid.level_for(length / size_of(version) / SAMPLES)
    values = resample(pyramid.levels[level], pyramid.to_level(points, level)) / 255
    values = np.where(pyramid.contains(points), values, values.min() if inverted else values.max())
    return values.reshape(-1, ((LAST - FIRST) * SAMPLES) ** 2)


def _correlate(patches: NDArray) -> NDArray:
    finders, plain, windows = _templates()
    patches = patches - patches.mean(axis=1, keepdims=True)
    energy = patches**2 @ windows.T - (patches @ windows.T) ** 2 / windows.sum(axis=1)
    energy = np.tile(energy, len(finders) // len(windows))
    # The floors keep a clean corner, and rounding errors on blank paper, from dividing by nearly nothing.
    floor = 0.03 * energy + 1e-4 * (patches**2).sum(axis=1, keepdims=True)
    unexplained = np.maximum(energy - (patches @ plain.T) ** 2, 0) + floor
    return patches @ finders.T / np.sqrt(np.maximum(unexplained, 1e-9))


@cache
def _corner_axes() -> NDArray:
    """(corner, axis, 2): the directions from each corner of the unit square to the next and the last."""
    square = quads.UNIT_SQUARE
    return np.stack([square[[1, 2, 3, 0]] - square, square[[3, 0, 1, 2]] - square], axis=1)


def _leaps(rough: bool) -> NDArray:
    """Where a corner is sampled. The templates' own shifts fill the gaps between."""
    return LEAPS if rough else np.zeros((1, 2))


@cache
def _corner_points(version: int, rough: bool) -> NDArray:
    """The patches at each corner and leap, one below another, in the unit square's frame."""
    patch = quads.lattice((np.arange(FIRST * SAMPLES, LAST * SAMPLES) + 0.5) / SAMPLES)
    local = np.concatenate(patch + _leaps(rough)[:, None, None]) / size_of(version)
    frames = zip(quads.UNIT_SQUARE, _corner_axes(), strict=True)
    return np.concatenate([corner + local @ axes for corner, axes in frames])


def _blurs() -> Iterable[NDArray]:
    y, x = np.mgrid[-12:13, -12:13] / FINE
    for diameter in DISCS:
        yield np.clip((diameter / 2 - np.hypot(x, y)) * FINE + 0.5, 0, 1)
    for deviation in BELLS:
        yield np.exp(-(x**2 + y**2) / 2 / deviation**2)
    for length in STREAKS:
        for angle in np.arange(DIRECTIONS) * np.pi / DIRECTIONS:
            along, across = x * np.cos(angle) + y * np.sin(angle), y * np.cos(angle) - x * np.sin(angle)
            yield np.clip(1 - FINE * np.hypot(across, np.maximum(np.abs(along) - length / 2, 0)), 0, 1)


@cache
def _turned_blurs() -> NDArray[np.intp]:
    """Where each blur goes when its frame turns by a right angle."""
    turned = (np.arange(DIRECTIONS) + DIRECTIONS // 2) % DIRECTIONS
    streaks = [len(DISCS + BELLS) + DIRECTIONS * i + turned for i in range(len(STREAKS))]
    return np.concatenate([np.arange(len(DISCS + BELLS)), *streaks])


@cache
def _templates() -> tuple[NDArray, NDArray, NDArray]:
    """Finders and plain corners, orthonormal in pairs, for each blur and shift; and the shifts' windows."""
    border, extent = 6, 20
    finder = np.zeros((extent, extent), np.float32)
    finder[: border + FINDER + 1, : border + FINDER + 1] = RequiredPatterns(1, border).corner(1) * 2 - 1
    finder[:border], finder[:, :border] = 1, 1
    corner = np.ones_like(finder)
    corner[border:, border:] = 0
    steps = (np.arange(FIRST * SAMPLES, LAST * SAMPLES) + 0.5) / SAMPLES
    offsets = quads.lattice(steps) - SHIFTS[:, None, None]
    windows = ((offsets > -1) & (offsets < FINDER + 1)).all(axis=3).reshape(len(SHIFTS), -1)
    at = ((offsets + border) * FINE - 0.5).astype(np.float32).reshape(-1, len(steps), 2)

    def drawn(modules: NDArray) -> NDArray:
        sharp = cv2.GaussianBlur(np.kron(modules, np.ones((FINE, FINE), np.float32)), (0, 0), 0.2 * FINE)
        blurred = [cv2.filter2D(sharp, -1, blur / blur.sum()) for blur in _blurs()]
        rows = np.array([cv2.remap(image, at[..., 0], at[..., 1], cv2.INTER_LINEAR) for image in blurred])
        rows = rows.reshape(-1, *windows.shape) * windows
        rows = rows - windows * rows.sum(axis=2, keepdims=True) / windows.sum(axis=1, keepdims=True)
        return rows.reshape(-1, windows.shape[1])

    def unit(rows: NDArray) -> NDArray:
        return (rows / np.linalg.norm(rows, axis=1, keepdims=True)).astype(np.float32)

    finders, plain = drawn(finder), unit(drawn(corner))
    finders -= plain * (finders * plain).sum(axis=1, keepdims=True)
    return unit(finders), plain, windows.astype(np.float32)
