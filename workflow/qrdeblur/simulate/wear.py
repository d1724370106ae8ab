"""What befalls a print and its light: any texture in the ink, the paper, the light or a reflection, and overprint."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from qrdeblur.simulate.clutter import words


@dataclass(frozen=True)
class Wear:
    """Strengths run from 0 to 1.

    Attributes:
        fading, staining: How far a texture takes the ink towards the paper, and the paper towards the ink.
        shading: How much of the light a texture takes away.
        reflection: How much light a texture adds, against white paper's. It may exceed 1.
        marks: The number of strokes, words and discs that are printed or written over it.
    """

    fading: float = 0.0
    staining: float = 0.0
    shading: float = 0.0
    reflection: float = 0.0
    marks: int = 0

    def light(
        self, coverage: NDArray, ink: NDArray, paper: NDArray, pitch: float, rng: np.random.Generator
    ) -> NDArray[np.float32]:
        """The light that leaves a print at `pitch` pixels a module, with a channel for each of the colours'."""

        def layer(strength: float) -> NDArray:
            tint = rng.uniform(rng.choice([0.3, 0.9]), 1, len(ink)).astype(np.float32)
            return texture(coverage.shape, pitch, rng)[..., None] * (strength * tint / tint.max())

        share = coverage[..., None]
        if self.fading:
            share = share * (1 - layer(self.fading))
        if self.staining:
            share = share + (1 - share) * layer(self.staining)
        light = paper + share * (ink - paper)
        for _ in range(self.marks):
            colour = (rng.random(len(ink)) ** 2 * rng.choice([0.1, 1, 1])).astype(np.float32)
            over = light * colour if rng.random() < 0.5 else colour
            light = light + _mark(coverage.shape, pitch, rng)[..., None] * (over - light)
        if self.shading:
            light = light * (1 - layer(self.shading))
        return np.asarray(light + layer(self.reflection) if self.reflection else light, np.float32)


def texture(shape: tuple[int, ...], pitch: float, rng: np.random.Generator) -> NDArray[np.float32]:
    """From 0 to 1, soft or hard: clouds, grain, fibres, patches, stripes, a screen, an edge or a spot."""
    kind = rng.choice(["noise", "fibres", "waves", "edge", "spot"], p=(0.35, 0.17, 0.2, 0.18, 0.1))
    scale = pitch * np.exp(rng.uniform(np.log(0.25), np.log(14)))
    angle, (x, y) = rng.uniform(0, 2 * np.pi), rng.uniform(0.15, 0.85, 2) * shape[1::-1]
    cos, sin = np.cos(angle), np.sin(angle)
    if kind in ("noise", "fibres"):
        scales = (
            (scale, scale * rng.uniform(1, 2)) if kind == "noise" else (scale / 3, 10 * scale + 5 * pitch)
        )
        matrix = np.array([[cos, sin, 0], [-sin, cos, 0]]) / np.maximum(scales, 1)[:, None]
        noise, flags = rng.standard_normal((64, 64), np.float32), cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        field = cv2.warpAffine(noise, matrix, shape[1::-1], None, flags, cv2.BORDER_WRAP)
    else:
        right, down = np.arange(shape[1]) - x, np.arange(shape[0]) - y
        along, across = (
            np.add.outer((down * b).astype(np.float32), (right * a).astype(np.float32))
            for a, b in ((cos, sin), (-sin, cos))
        )
        if kind == "waves":
            step = np.float32(np.pi / max(scale, 1.1))
            field = np.sin(step * along) + np.sin(step * across) * int(rng.random() < 0.3)
        elif kind == "edge":
            field = along / np.float32(scale)
        else:
            widths = (pitch * rng.uniform((1.5, 3), (6, 20))).astype(np.float32)
            field = 3 * np.exp(-((along / widths[0]) ** 2) - (across / widths[1]) ** 2) - 1.5
    hardness, level = float(np.exp(rng.uniform(-1.2, 1.5))), float(rng.uniform(-0.3, 0.9))
    return np.asarray((0.5 + hardness * (field - level)).clip(0, 1), np.float32)


def _mark(shape: tuple[int, ...], pitch: float, rng: np.random.Generator) -> NDArray[np.float32]:
    drawing, centre = np.zeros(shape, np.uint8), rng.uniform(0.15, 0.85, 2) * shape[1::-1]
    width = max(1, round(pitch * rng.uniform(0.15, 1.1)))
    match rng.integers(4):
        case 0:
            cv2.circle(drawing, centre.astype(int).tolist(), round(pitch * rng.uniform(1, 4.5)), 255, -1)
        case 1:
            axes = (pitch * rng.uniform(8, 40, 2)).tolist()
            cv2.ellipse(drawing, (centre.tolist(), axes, rng.uniform(0, 180)), 255, width, cv2.LINE_AA)
        case 2:
            start = (centre * (0.4, 1)).astype(int).tolist()
            cv2.putText(
                drawing, words(7, rng), start, 0, pitch * rng.uniform(0.08, 0.25), 255, width, cv2.LINE_AA
            )
        case _:
            heading = rng.uniform(0, 2 * np.pi) + np.cumsum(rng.normal(0, rng.uniform(0, 0.7), 50))
            path = np.cumsum(pitch * np.c_[np.cos(heading), np.sin(heading)], axis=0)
            cv2.polylines(
                drawing, [(centre + path - path[25]).astype(np.int32)], False, 255, width, cv2.LINE_AA
            )
    return drawing * np.float32(1 / 255)
