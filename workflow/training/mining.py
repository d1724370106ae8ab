"""Examples for a later stage, chosen by what the networks so far get wrong."""

import numpy as np

from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.pyramid import Pyramid
from qrdeblur.reader.locate import detector
from qrdeblur.simulate.assorted import any_scene
from qrdeblur.simulate.surfaces import any_surface
from training.scenes import SEED, SIDE, Example, corners, example

LARGE, SURFACE = 384, 768  # pixels along a scene without codes, and along a page or a room
MOST_A_SCENE = 10


def with_starts(number: int, smeared: bool = False) -> list[Example]:
    """A new scene, with the outlines from which the examiner would have to find its code."""
    one = example(number, crowded=number % 3 == 0 and not smeared, smeared=smeared)
    if not 0 < one.size < 70:
        return [one]
    pyramid, true = Pyramid(one.picture, one.origin), corners(one.lattices[0])
    starts = [place.quad for place, _ in _places(pyramid, 2) if quads.overlap(place.quad, true) > 0.4]
    starts += [detector.examine(pyramid, quad).quad for quad in starts]
    return [one._replace(starts=tuple(starts))]


def false_places(number: int, surface: bool = False) -> list[Example]:
    """Cuttings from a large scene without codes, around what the scanner takes for one."""
    rng = np.random.default_rng([SEED, number, 1])
    scene = any_surface(SURFACE, rng) if surface else any_scene(LARGE, (25, 130), codes=False, rng=rng)
    pyramid = Pyramid(scene.picture)
    found = []
    for place, level in sorted(_places(pyramid, 3 + surface), key=lambda pair: -pair[0].chance)[
        :MOST_A_SCENE
    ]:
        quad, image = pyramid.to_level(place.quad, level), pyramid.levels[level]
        left, top = (
            (quad.mean(axis=0) - rng.uniform(0.3, 0.7, 2) * SIDE).clip(0, len(image) - SIDE).astype(int)
        )
        cutting = np.rint(image[top : top + SIDE, left : left + SIDE]).astype(np.uint8)
        found.append(Example(cutting, (0, 0), [], [quad - (left, top)], 0, 0, False, 0))
    return found


def _places(pyramid: Pyramid, levels: int) -> list[tuple[detector.Proposal, int]]:
    return [
        (place, level)
        for level in range(len(pyramid.levels))[:levels]
        for place in detector.proposals(pyramid, level)
    ]
