"""Photograph labels among clutter, and keep the whole truth about each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import cv2
import numpy as np
from numpy.typing import NDArray

from qrdeblur.simulate import clutter
from qrdeblur.simulate.exposure import Exposure, Light
from qrdeblur.simulate.labels import Label
from qrdeblur.simulate.poses import Pose

FINE = 2  # samples along a pixel, while drawing
CORNERS = np.array([[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]])


@dataclass(frozen=True)
class Placed:
    """A label, and where it is."""

    label: Label
    pose: Pose

    @property
    def corners(self) -> NDArray[np.float64]:
        """The symbol's, in pixels, clockwise from the one between its finders."""
        return self.pose.to_picture(CORNERS)


@dataclass(frozen=True, eq=False)
class Scene:
    """An 8-bit picture, grey or RGB, with its codes and the poses of the things that only look like codes."""

    picture: NDArray[np.uint8]
    codes: tuple[Placed, ...]
    decoys: tuple[Pose, ...]
    exposure: Exposure

    @property
    def payloads(self) -> list[str]:
        return [payload for code in self.codes for payload in code.label.payloads]


def photograph(
    shape: tuple[int, int],
    codes: Sequence[Placed],
    exposure: Exposure,
    *,
    decoys: Sequence[Pose] = (),
    rng: np.random.Generator,
) -> Scene:
    """A picture of `shape` (height, width). The first code is the subject, on which shadows and glare fall."""
    poses = [*(code.pose for code in codes), *decoys]
    centre, size = (np.array(poses[0].centre), poses[0].side) if poses else (np.array(shape[::-1]) / 2, 40.0)
    light = backdrop(shape, size, decoys, rng)
    if any(isinstance(code.label.ink, tuple) for code in codes):
        light = np.dstack([light] * 3)
    for code in codes:
        lay(light, code, rng)
    return Scene(exposure.take(light, FINE, (centre, size), rng), tuple(codes), tuple(decoys), exposure)


def backdrop(shape: tuple[int, int], size: float, decoys: Sequence[Pose], rng: np.random.Generator) -> Light:
    """The light, at FINE samples a pixel, of a ground with things of about `size` pixels, and the decoys."""
    light = (clutter.ground((FINE * shape[0], FINE * shape[1]), FINE * size, rng) / np.float32(255)) ** 2
    for pose in decoys:
        ink = clutter.decoy(rng) / np.float32(255)
        colours = rng.uniform((0.02, 0.4), (0.2, 0.9))[:: -1 if rng.random() < 0.15 else 1].tolist()
        _paste(
            light, np.pad(ink, int(rng.uniform(0, 0.5) * len(ink))), len(ink), pose, partial(_plain, *colours)
        )
    return light


def lay(light: Light, code: Placed, rng: np.random.Generator) -> None:
    """Draw a label into the light of a scene."""
    label, pitch = code.label, FINE * code.pose.side / code.label.size
    channels = light.shape[2:] or (1,)
    ink, paper = (
        np.broadcast_to(np.array(colour, np.float32), channels) for colour in (label.ink, label.paper)
    )
    worn = partial(label.wear.light, ink=ink, paper=paper, pitch=pitch, rng=rng)
    _paste(light, label.draw(pitch, rng), label.size * label.cell(pitch), code.pose, worn)


def _plain(ink: float, paper: float, coverage: NDArray) -> Light:
    return paper + coverage[..., None] * (ink - paper)


def _paste(
    light: Light, sheet: NDArray, span: float, pose: Pose, printed: Callable[[NDArray], Light]
) -> None:
    """`sheet` is the ink's coverage, and its middle `span` pixels are the pose's unit. `printed` gives its light."""
    reach = len(sheet) / span
    if (side := max(2, round(1.2 * FINE * pose.side * reach))) < len(sheet):
        sheet = cv2.resize(sheet, (side, side), interpolation=cv2.INTER_AREA)
    rim = np.concatenate([CORNERS, (CORNERS + CORNERS[[1, 2, 3, 0]]) / 2]) * reach * 1.1
    outline = (pose.to_picture(rim) + 0.5) * FINE
    (left, top), (right, bottom) = np.clip(
        [outline.min(0), outline.max(0) + 1], 0, light.shape[1::-1]
    ).astype(int)
    if left == right or top == bottom:
        return
    x, y = (
        (np.arange(*ends, dtype=np.float32) + 0.5) / FINE - 0.5 for ends in ((left, right), (top, bottom))
    )
    points, facing = pose.to_label(np.dstack(np.meshgrid(x, y)))
    at = ((points / reach + 0.5) * len(sheet) - 0.5).clip(-2, len(sheet) + 1).astype(np.float32)
    layers = cv2.remap(np.dstack([sheet, np.ones_like(sheet)]), at, None, cv2.INTER_LINEAR)
    region = light[top:bottom, left:right].reshape(*at.shape[:2], -1)
    opacity, shading = layers[..., 1:], 0.4 + 0.6 * np.atleast_3d(facing)
    region += opacity * (shading * printed(layers[..., 0] / np.maximum(opacity[..., 0], 1e-6)) - region)
