"""The shipped weights, on scenes that they were not trained on."""

import numpy as np
import pytest

from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.pyramid import Pyramid
from qrdeblur.reader.locate import detector, tiling
from qrdeblur.reader.networks import inference
from qrdeblur.simulate.families import FAMILIES, Family

KINDS = [
    "sharp",
    "defocus",
    "streak",
    "shake",
    "glare",
    "steep",
    "dots",
    "no_margin",
    "inverted_mirrored",
    "tiny",
]


def detections(picture):
    pyramid = Pyramid(picture)
    places = [place for level in range(len(pyramid.levels)) for place in detector.proposals(pyramid, level)]
    looked = (detector.examine(pyramid, detector.examine(pyramid, place.quad).quad) for place in places)
    return [detector.examine(pyramid, detection.quad, 4) for detection in looked]


def test_the_weights_take_at_most_three_megabytes():
    assert 0 < sum(path.stat().st_size for path in inference.WEIGHTS.iterdir()) <= 3_000_000


def test_codes_are_placed_and_described_and_little_else_is_taken_for_one():
    errors, described, false = [], [], 0
    for number, kind in enumerate(KINDS * 2):
        scene = FAMILIES[kind].draw(np.random.default_rng([21, number]))
        (code,), found = scene.codes, detections(scene.picture)
        best = max(
            (one for one in found if quads.overlap(one.quad, code.corners) > 0.5), key=lambda one: one.chance
        )
        guess = max(best.guesses(0), key=lambda guess: guess.chance)
        described.append((guess.size, guess.inverted) == (code.label.size, code.label.inverted))
        errors.append(np.hypot(*(guess.corners - code.corners).T).max() / code.pose.side * code.label.size)
        false += sum(one.chance > 0.3 and quads.overlap(one.quad, code.corners) < 0.3 for one in found)
    assert np.quantile(errors, 0.75) < 1.2  # modules
    assert sum(described) >= 17
    assert false <= 10  # in 20 pictures, each with two decoys


@pytest.mark.parametrize("shift", range(0, 48, 12))
def test_a_code_on_the_border_between_tiles_is_found(shift):
    scene = Family(pitch=(1.2, 1.2)).draw(np.random.default_rng(shift))
    before = 482 + shift - len(scene.picture) // 2
    pyramid = Pyramid(np.pad(scene.picture, (before, 1004 - before - len(scene.picture)), mode="edge"))
    assert len(list(tiling.tiles(pyramid, 0))) == 4
    corners = scene.codes[0].corners + before
    assert any(quads.overlap(place.quad, corners) > 0.6 for place in detector.proposals(pyramid, 0))


def test_a_place_turned_by_a_corner_gives_the_same_detection():
    scene = FAMILIES["cylinder"].draw(np.random.default_rng(0))
    pyramid, quad = Pyramid(scene.picture), scene.codes[0].corners + 3
    first, second = (detector.examine(pyramid, np.roll(quad, turn, axis=0), 4) for turn in (0, 1))
    assert np.allclose(np.roll(first.quad, 1, axis=0), second.quad, atol=0.05)
    assert np.allclose(np.roll(first.first_corner, 1), second.first_corner, atol=1e-3)
    assert np.allclose(first.bend, detector._turned(second.bend, 1), atol=1e-3)
