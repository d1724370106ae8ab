"""Large things that hold no code, and that look from afar as a dense code does: grey and square."""

import cv2
import numpy as np

from qrdeblur.simulate.clutter import Drawing, words
from qrdeblur.simulate.exposure import Exposure
from qrdeblur.simulate.scenes import Scene


def page(shape: tuple[int, int], line: float, rng: np.random.Generator) -> Drawing:
    """Columns of paragraphs, tables and pictures, with lines of print `line` pixels apart."""
    drawing, columns = np.full(shape, 250, np.uint8), int(rng.integers(1, 4))
    margin, font = (
        round(0.08 * shape[1]),
        int(rng.choice([cv2.FONT_HERSHEY_SIMPLEX, cv2.FONT_HERSHEY_COMPLEX])),
    )
    for column in np.array_split(drawing[margin:-margin, margin:-margin], columns, axis=1):
        top = 0
        while top < len(column) - 2 * line:
            block = column[top : top + round(line * rng.integers(4, 22)), : -round(2 * line)]
            top += len(block) + round(line * rng.uniform(1, 3))
            if (kind := rng.random()) < 0.2:
                block[:] = _fabric(block.shape, rng)
                continue
            written = block.copy()
            for base in np.arange(line, len(block), line).astype(int).tolist():
                text = " ".join(
                    words(int(rng.integers(2, 9)), rng).lower() for _ in range(int(block.shape[1] / line))
                )
                cv2.putText(
                    written, text, (0, base), font, line / 38, 20, max(1, round(line / 22)), cv2.LINE_AA
                )
            if kind < 0.35:
                written[:: round(2 * line)] = written[:, :: round(line * rng.uniform(3, 9))] = 20
            block[:] = written
    return drawing


def room(shape: tuple[int, int], rng: np.random.Generator) -> Drawing:
    """Panels that are plain, woven, carpeted or printed, on another such surface."""
    drawing = _fabric(shape, rng)
    for _ in range(rng.integers(2, 7)):
        height, width = (min(shape) * rng.uniform(0.12, 0.5) * rng.uniform(0.8, 1.25, 2)).astype(int)
        top, left = rng.integers(0, (shape[0] - height, shape[1] - width))
        is_printed = rng.random() < 0.25
        panel = page((height, width), rng.uniform(4, 9), rng) if is_printed else _fabric((height, width), rng)
        drawing[top : top + height, left : left + width] = panel
    return drawing


def any_surface(side: int, rng: np.random.Generator) -> Scene:
    """A square picture of a page or a room: scanned, or photographed at a slant and a little out of focus."""
    drawing = page((side, side), rng.uniform(6, 18), rng) if rng.random() < 0.4 else room((side, side), rng)
    if rng.random() < 0.75:
        square = np.array([[0, 0], [1, 0], [1, 1], [0, 1]], np.float32) * side
        slant = cv2.getPerspectiveTransform(
            square, square + rng.normal(0, side / 12, (4, 2)).astype(np.float32)
        )
        drawing = np.asarray(
            cv2.warpPerspective(drawing, slant, (side, side), borderMode=cv2.BORDER_REFLECT), np.uint8
        )
    exposure = Exposure(softness=0.4 * 8 ** (rng.random() ** 2), noise=rng.uniform(0.003, 0.03))
    picture = exposure.take((drawing / np.float32(255)) ** 2, 1, (np.full(2, side / 2), side), rng)
    return Scene(picture, (), (), exposure)


def _fabric(shape: tuple[int, ...], rng: np.random.Generator) -> Drawing:
    """Plain, a carpet's pile, or a weave."""
    grain, (down, across) = rng.uniform(1.5, 7), np.ogrid[: shape[0], : shape[1]]
    pile = cv2.resize(rng.standard_normal([int(side / grain) + 2 for side in shape], np.float32), shape[::-1])
    weave = np.sin(1.5 * down / grain + 0.3 * pile) * np.sin(1.5 * across / grain) + 0.4 * pile
    texture = (0.05 * pile, pile, weave)[rng.integers(3)]
    return (
        (rng.uniform(0.1, 0.85) * 255 * (1 + rng.uniform(0.1, 0.6) * texture)).clip(0, 255).astype(np.uint8)
    )
