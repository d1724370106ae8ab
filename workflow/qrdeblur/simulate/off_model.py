"""Ways in which a photograph of a code departs from the model  image = kernel ∗ modules + noise."""

from typing import Literal

import numpy as np
from scipy import ndimage

from qrdeblur.symbol import Image, upsample

Condition = Literal["on_model", "off_grid", "gamma", "spread_ink", "close_print"]

SHIFT, TURN = 1 / 3, 1.0  # modules and degrees
GAMMA = 2.2
SPREAD = 1 / 8  # modules on each side of the ink
GAP = 1  # module of paper between the symbol and the print
# In modules: the width of the print's strokes, the height of its lines, and the space between them.
STROKE, LINE, LEADING = 0.5, 2.0, 0.5


def printed(
    clean: Image, condition: Condition, pitch: int, quiet_zone: int, rng: np.random.Generator
) -> Image:
    """The sharp image, as it lies before the lens."""
    match condition:
        case "off_grid":
            return _moved(clean, SHIFT * pitch, rng)
        case "spread_ink":
            return ndimage.minimum_filter(clean, 2 * max(round(SPREAD * pitch), 1) + 1)
        case "close_print":
            return _with_print(clean, pitch, quiet_zone, rng)
    return clean


def toned(blurred: Image, condition: Condition) -> Image:
    """Light is blurred as it is, and a camera then encodes it with a gamma."""
    return blurred.clip(0) ** (1 / GAMMA) if condition == "gamma" else blurred


def _moved(image: Image, distance: float, rng: np.random.Generator) -> Image:
    way, turn = rng.uniform(0, 2 * np.pi), np.radians(TURN) * rng.choice([-1, 1])
    matrix = np.array([[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]])
    middle = (np.array(image.shape) - 1) / 2
    offset = middle - matrix @ (middle + distance * np.array([np.cos(way), np.sin(way)]))
    return ndimage.affine_transform(image, matrix, offset, order=1, mode="nearest")


def _with_print(clean: Image, pitch: int, quiet_zone: int, rng: np.random.Generator) -> Image:
    """Lines of random strokes, as of a caption, above and below the symbol."""
    stroke, depth, side = max(round(STROKE * pitch), 1), (quiet_zone - GAP) * pitch, clean.shape[1]
    in_line = np.arange(depth) % round((LINE + LEADING) * pitch) < LINE * pitch
    result = clean.copy()
    for outwards in (result[:depth][::-1], result[-depth:]):
        ink = upsample(rng.random((depth // stroke + 1, side // stroke + 1)) < 0.4, stroke)
        outwards[ink[:depth, :side] & in_line[:, None]] = 0
    return result
