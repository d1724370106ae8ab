"""The shipped weights, on scenes that they were not trained on."""

import numpy as np
import pytest

from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.pyramid import Pyramid
from qrdeblur.reader.lattice import perception
from qrdeblur.reader.lattice.look import MARGIN, look
from qrdeblur.simulate.assorted import any_scene
from qrdeblur.simulate.families import Family


def looked(picture, corners, size, times=1):
    steps = (np.arange(-MARGIN, size + MARGIN) + 0.5) / size
    seen = look(Pyramid(picture), None, quads.project(quads.homography(corners), quads.lattice(steps)))
    for _ in range(times - 1):
        seen = look(Pyramid(picture), None, seen.smoothed(2.5))
    return seen


@pytest.mark.parametrize("turn", range(4))
@pytest.mark.parametrize("inverted", [False, True])
def test_version_turn_and_polarity_come_from_an_outline_that_is_off(turn, inverted):
    rng, colours = np.random.default_rng(turn), {"ink": 0.8, "paper": 0.05} if inverted else {}
    scene = Family({"version": 5} | colours, exposure={"extent": 1.2}).draw(rng)
    (code,) = scene.codes
    seen = looked(scene.picture, np.roll(code.corners, turn, axis=0) + rng.uniform(-7, 7, (4, 2)), 33)
    assert (seen.version, seen.inverted) == (5, inverted)
    assert np.mean(np.sign(seen.evidence) != code.label.modules) < 0.005
    assert abs(seen.corners - code.corners).max() < 2.5


@pytest.mark.parametrize(
    "pose", [{"creases": ((0, 0.1, 0.05, 0.22),)}, {"ripples": ((30, 0.7, 1, 0.15, -0.15),)}, {"lens": 1.4}]
)
def test_the_mesh_follows_a_fold_a_ripple_and_a_lens(pose):
    scene = Family({"version": 4}, pose, {"extent": 1}).draw(np.random.default_rng(5))
    (code,) = scene.codes
    seen = looked(scene.picture, code.corners, 33, times=2)
    true = code.pose.to_picture(quads.lattice((np.arange(33) + 0.5) / 33 - 0.5))
    errors = np.linalg.norm(seen.mesh[MARGIN:-MARGIN, MARGIN:-MARGIN] - true, axis=2) * 33 / code.pose.side
    assert np.quantile(errors, 0.95) < 0.25  # modules


def test_clutter_is_not_like_a_symbol():
    for seed in range(12):
        scene = any_scene(200, (80, 120), codes=False, rng=np.random.default_rng([61, seed]))
        assert looked(scene.picture, scene.decoys[0].to_picture(quads.UNIT_SQUARE - 0.5), 29).likeness < 0.5


def test_cells_hold_their_pixels_channel_by_channel():
    image = np.arange(6 * 6 * 2).reshape(6, 6, 2)
    assert perception.to_cells(image)[:, 1, 0].tolist() == image[3:, :3].transpose(2, 0, 1).ravel().tolist()
