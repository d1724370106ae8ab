"""What surrounds a code, and what is mistaken for one. All drawings are 8-bit."""

import string
from collections.abc import Callable

import cv2
import numpy as np
import zxingcpp
from numpy.typing import NDArray

Drawing = NDArray[np.uint8]

_LETTERS = np.array(list(string.ascii_letters + string.ascii_uppercase + 2 * string.digits + "  ./-:#"))
_FONTS = (cv2.FONT_HERSHEY_SIMPLEX, cv2.FONT_HERSHEY_DUPLEX, cv2.FONT_HERSHEY_COMPLEX)
_OTHER_CODES = ("DataMatrix", "DataMatrix", "Aztec", "Code128", "PDF417")


def words(length: int, rng: np.random.Generator) -> str:
    return "".join(rng.choice(_LETTERS, length))


def write_lines(drawing: Drawing, height: float, shade: int, rng: np.random.Generator) -> None:
    """Fill a drawing, from the top, with ragged lines of text `height` pixels apart."""
    height = max(height, 4.0)
    font, weight = int(rng.choice(_FONTS)), int(rng.integers(1, 3))
    scale = height / 26 * rng.uniform(0.75, 1.1)
    for line in range(1, min(round(len(drawing) / height), 24) + 1):
        text = words(int(rng.uniform(0.6, 1) * drawing.shape[1] / (14 * scale)) + 1, rng)
        start = (int(rng.uniform(0, 0.15) * drawing.shape[1]), round((line - 0.2) * height))
        cv2.putText(drawing, text[:60], start, font, scale, shade, weight, cv2.LINE_AA)


def ground(shape: tuple[int, int], scale: float, rng: np.random.Generator) -> Drawing:
    """A desk or a parcel: boxes, lines and words of about `scale` pixels, on a grain."""
    height, width = shape
    drawing = np.full(shape, rng.integers(20, 245), np.uint8)
    for _ in range(int(rng.integers(0, 7) * max(1, np.sqrt(height * width) / scale / 3))):
        centre, shade = rng.uniform(0, (width, height)), int(rng.integers(256))
        reach = scale * np.exp(rng.uniform(-2, 1.2, 2))
        thickness = int(rng.choice([-1, -1, 1, 1 + scale / 25]))
        match rng.integers(4):
            case 0:
                cv2.ellipse(drawing, (centre.tolist(), reach.tolist(), rng.uniform(0, 180)), shade, thickness)
            case 1:
                size = rng.uniform(0.1, 1) * scale / 30
                cv2.putText(drawing, words(8, rng), centre.astype(int).tolist(), 0, size, shade, 2)
            case _:
                box = cv2.boxPoints(
                    (centre.tolist(), (2 * reach).tolist(), rng.choice([0, rng.uniform(0, 90)]))
                )
                cv2.drawContours(drawing, [box.astype(np.int32)], 0, shade, thickness)
    if rng.random() < 0.5:
        return drawing
    cells = np.maximum(np.array(shape) / scale * np.exp(rng.uniform(0.5, 3, 2)), 2).astype(int)
    grain = cv2.resize(rng.standard_normal(cells, np.float32), (width, height), interpolation=cv2.INTER_CUBIC)
    return (drawing + grain * np.float32(rng.uniform(2, 25))).clip(0, 255).astype(np.uint8)


def decoy(rng: np.random.Generator, *, lattices: bool = True) -> Drawing:
    """The ink of something square and busy that is no QR code. Other barcodes count only with `lattices`."""
    kinds: list[Callable[[np.random.Generator], Drawing]] = [
        _text,
        _text,
        _other_code if lattices else _texture,
        _table,
        _texture,
    ]
    return kinds[rng.integers(len(kinds))](rng)


def _text(rng: np.random.Generator) -> Drawing:
    drawing = np.zeros((96, 96), np.uint8)
    write_lines(drawing, 96 / rng.integers(1, 9), 255, rng)
    return drawing


def _other_code(rng: np.random.Generator) -> Drawing:
    kind = getattr(zxingcpp.BarcodeFormat, rng.choice(_OTHER_CODES))
    written = zxingcpp.create_barcode(words(int(rng.integers(4, 50)), rng), kind)
    light = np.array(written.to_image(scale=3, add_quiet_zones=False))
    return np.asarray(255 - cv2.resize(light, (120, 120), interpolation=cv2.INTER_AREA), np.uint8)


def _table(rng: np.random.Generator) -> Drawing:
    drawing = _text(rng) if rng.random() < 0.5 else np.zeros((96, 96), np.uint8)
    thickness = rng.integers(1, 7)
    for rules in (drawing, drawing.T):
        for start in np.linspace(0, 96 - thickness, rng.integers(2, 9)).astype(int):
            rules[start : start + thickness] = 255
    return drawing


def _texture(rng: np.random.Generator) -> Drawing:
    """Blots, a weave or a chequerboard."""
    cells = rng.integers(2, 16, 2)
    if rng.random() < 0.5:
        field = cv2.resize(rng.standard_normal(cells), (96, 96), interpolation=cv2.INTER_CUBIC)
    else:
        waves = np.sin(np.pi * cells[:, None] * np.linspace(0, 1, 96))
        field = np.outer(*waves) + rng.choice([0, 1]) * waves[0]
    return (128 + rng.uniform(100, 800) * (field - rng.uniform(0, 0.4))).clip(0, 255).astype(np.uint8)
