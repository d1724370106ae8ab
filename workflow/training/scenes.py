"""The scenes that both networks learn from."""

from functools import partial
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.pyramid import Pyramid, resample
from qrdeblur.reader.locate.encoding import KNOTS
from qrdeblur.simulate.assorted import any_scene
from qrdeblur.simulate.scenes import CORNERS, Scene
from qrdeblur.simulate.wear import Wear
from qrdeblur.symbol import version_near

SEED = 7_000_001  # No test or benchmark draws from this.
SIDE = 96
MOST_CODES = 3
FAINTEST = 1.5 / 255  # the deviation of the grey inside a code
LEAST_LIKENESS = 0.3  # of a worn code to its print, both shrunk to 16 × 16 pixels
# The sizes of the subject in pixels, whether it is a code, and how often. The largest codes are seen in part.
KINDS = [((16, 46), True, 0.36), ((40, 66), True, 0.4), ((17, 60), False, 0.2), ((100, 260), True, 0.04)]


class Example(NamedTuple):
    """A scene cut to `picture`, whose upper left pixel lies at `origin`. Lattices are (KNOTS, KNOTS, 2)."""

    picture: NDArray[np.uint8]
    origin: tuple[int, int]
    lattices: list[NDArray]
    decoys: list[NDArray]
    size: float  # of the first code, or 0
    version: int
    inverted: bool
    blur: float  # its extent, in sides
    starts: tuple[NDArray, ...] = ()  # the rough outlines that the networks so far give for the first code


def example(number: int, crowded: bool = False, smeared: bool = False) -> Example:
    rng = np.random.default_rng([SEED, number])
    sizes, codes, _ = KINDS[rng.choice(len(KINDS), p=[kind[2] for kind in KINDS])]
    draw = partial(any_scene, SIDE, sizes, codes=codes, crowded=crowded, smeared=smeared, rng=rng)
    scene = draw()
    while codes and not _shows_its_code(scene):
        scene = draw()
    decoys = [pose.to_picture(CORNERS) for pose in scene.decoys]
    if not codes:
        return Example(scene.picture, (0, 0), [], decoys, 0, 0, False, 0)
    first = scene.codes[0]
    size = abs(quads.area(first.corners)) ** 0.5
    left, top, right, bottom = 0, 0, SIDE, SIDE
    if size < 70 and rng.random() < 0.15:  # a tight crop, which may cut into the code
        slack = size * rng.choice([0, 0.06, 0.25]) * rng.uniform(-0.5, 1, (2, 2))
        ends = [first.corners.min(axis=0) - slack[0], first.corners.max(axis=0) + slack[1]]
        (left, top), (right, bottom) = np.rint(np.add(ends, 0.5)).clip(0, SIDE).astype(int)
    knots = quads.lattice(np.linspace(-0.5, 0.5, KNOTS))
    return Example(
        scene.picture[top:bottom, left:right].copy(),
        (left, top),
        [code.pose.to_picture(knots) for code in scene.codes],
        decoys,
        size,
        version_near(first.label.size),
        first.label.inverted,
        max(scene.exposure.extent, scene.exposure.spin / 2) / size,
    )


def _shows_its_code(scene: Scene) -> bool:
    """Wear and clipping can leave nothing to learn from."""
    code = scene.codes[0]
    inside = Pyramid(scene.picture).square(code.corners, 24, 0)
    if inside.std() < FAINTEST or np.mean((inside < 0.01) | (inside > 0.99)) > 0.8:
        return False
    if code.label.wear == Wear():
        return True
    seen = resample(scene.picture, code.pose.to_picture(quads.lattice((np.arange(48) - 23.5) / 48)))
    return bool(abs(np.vdot(_detail(seen), _detail(code.label.modules))) > LEAST_LIKENESS)


def _detail(image: NDArray) -> NDArray:
    small = cv2.resize(image.astype(np.float32), (16, 16), interpolation=cv2.INTER_AREA)
    detail = small - cv2.GaussianBlur(small, (0, 0), 3)
    return detail / (np.linalg.norm(detail) + 1e-9)


def corners(lattice: NDArray) -> NDArray:
    return lattice[..., [0, 0, -1, -1], [0, -1, -1, 0], :]
