"""Sharp finders of about two pixels a module, which are too small for the scanner when they stand alone."""

from collections.abc import Iterator
from functools import cache, reduce

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from qrdeblur.reader.load.pixels import Grey

# Pixels from a finder's centre to its light ring and its dark one, or one more. A turn lengthens them on both axes.
RINGS = ((3, 5), (4, 7), (5, 8))
PITCHES, TURNS = np.geomspace(1.5, 2.8, 7), np.radians(np.arange(0, 90, 11.25))
BORDER = 11  # pixels around a centre that are looked at
LEAST_CONTRAST, LEAST_LIKENESS = 25, 0.6  # grey levels; correlation with a drawn finder
STRIP, MOST_SPOTS = 200_000, 300  # pixels that stay in the processor's cache, and the spots taken from them


def small_finders(grey: Grey) -> Iterator[tuple[int, int, float]]:
    """Each one's x, y and pixels a module, in either polarity, the likeliest first."""
    if min(grey.shape) <= 2 * BORDER:
        return
    found: list[tuple[float, int, int, float]] = []
    rows = max(STRIP // grey.shape[1], 4 * BORDER)
    for top in range(0, len(grey) - 2 * BORDER, rows):
        strip = grey[top : top + rows + 2 * BORDER]
        for plane in (strip, 255 - strip):
            y, x = _spots(plane)
            likeness, pitches = _matched(sliding_window_view(plane, (2 * BORDER + 1,) * 2)[y, x])
            good = np.flatnonzero(likeness > LEAST_LIKENESS)
            found += [(likeness[i], int(x[i]) + BORDER, int(y[i]) + BORDER + top, pitches[i]) for i in good]
    seen = np.zeros(grey.shape, bool)
    for _, column, row, pitch in sorted(found, reverse=True):
        if not seen[row, column]:
            seen[row - BORDER : row + BORDER, column - BORDER : column + BORDER] = True
            yield column, row, pitch


def _spots(plane: Grey) -> tuple[NDArray, NDArray]:
    """The rows and columns, within the border, of dark spots with paper and then ink on all four sides."""
    height, width = plane.shape

    def moved(image: NDArray, right: int = 0, down: int = 0) -> NDArray:
        return image[BORDER + down : height - BORDER + down, BORDER + right : width - BORDER + right]

    def around(across: NDArray, along: NDArray, far: int) -> list[NDArray]:
        return [moved(across, -far - 1), moved(across, far), moved(along, 0, -far - 1), moved(along, 0, far)]

    pairs = (plane[:, :-1], plane[:, 1:]), (plane[:-1], plane[1:])
    lighter, darker = ([choose(*pair) for pair in pairs] for choose in (cv2.max, cv2.min))
    centre, contrasts = reduce(cv2.max, around(lighter[0], lighter[1], 0)), []
    for light, dark in RINGS:
        paper = reduce(cv2.min, around(lighter[0], lighter[1], light))
        contrasts.append(cv2.subtract(paper, reduce(cv2.max, around(darker[0], darker[1], dark), centre)))
    contrast = reduce(cv2.max, contrasts).ravel()
    at = np.flatnonzero(contrast > LEAST_CONTRAST)
    return np.divmod(at[np.argsort(contrast[at], kind="stable")[-MOST_SPOTS:]], width - 2 * BORDER)


def _matched(patches: NDArray) -> tuple[NDArray, NDArray]:
    """Each patch's best correlation with a drawn finder, and that one's pitch."""
    drawn, inside = _drawn()
    shades = patches.reshape(-1, len(drawn)).astype(np.float32)
    spread = shades**2 @ inside - (shades @ inside) ** 2 / inside.sum(axis=0)
    likeness = shades @ drawn / np.sqrt(spread.clip(0) + 1)
    return likeness.max(axis=1), PITCHES[likeness.argmax(axis=1) // len(TURNS)]


@cache
def _drawn() -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """(pixels, finders): each with its light surround, at a mean of 0 and a length of 1; and the pixels it covers."""
    y, x = np.mgrid[-BORDER : BORDER + 1, -BORDER : BORDER + 1].reshape(2, -1, 1)
    places = (x + 1j * y) * np.outer(1 / PITCHES, np.exp(1j * TURNS)).ravel()
    ring = np.maximum(abs(places.real), abs(places.imag))
    drawn, inside = np.interp(ring, (1, 2, 3, 4), (-1, 1, -1, 1)), ring < 4.3
    drawn = (drawn - drawn.mean(axis=0, where=inside)) * inside
    return (drawn / np.linalg.norm(drawn, axis=0)).astype(np.float32), inside.astype(np.float32)
