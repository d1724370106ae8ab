import cv2
import numpy as np
import pytest
import zxingcpp
from hypothesis import given
from hypothesis import strategies as st

from qrdeblur.simulate.assorted import any_pose, any_scene, any_wear
from qrdeblur.simulate.crops import any_crops
from qrdeblur.simulate.families import FAMILIES, Family
from qrdeblur.simulate.poses import Pose
from qrdeblur.simulate.wear import Wear

seeds = st.integers(0, 10_000)


@given(seeds)
def test_a_pose_and_its_inverse_agree(seed):
    rng = np.random.default_rng(seed)
    pose, points = any_pose(np.array([100, 80]), 60, rng), rng.uniform(-0.35, 0.35, (20, 2))
    assert np.allclose(pose.to_label(pose.to_picture(points))[0], points, atol=1e-3)


def test_a_far_cylinder_is_a_sine():
    pose = Pose((0, 0), 100, distance=1e6, wrap=120)
    assert pose.to_picture(np.array([0.5, 0.5])) == pytest.approx(
        [100 * np.sin(np.pi / 3) / np.radians(120), 50]
    )


@pytest.mark.parametrize("changes", [{}, {"version": 12}, {"mirrored": True}, {"ink": 0.8, "paper": 0.05}])
def test_an_independent_decoder_finds_the_payload_at_the_true_corners(changes):
    scene = Family(changes).draw(np.random.default_rng(1))
    (found,) = zxingcpp.read_barcodes(scene.picture, zxingcpp.BarcodeFormat.QRCode)
    at = found.position
    corners = (
        np.array([(p.x, p.y) for p in (at.top_left, at.top_right, at.bottom_right, at.bottom_left)]) - 0.5
    )
    assert [found.text] == scene.payloads
    assert np.linalg.norm(corners[:, None] - scene.codes[0].corners, axis=2).min(axis=1).max() < 2.5


@given(seeds, st.booleans())
def test_a_seed_fixes_a_scene(seed, codes):
    first, second = (any_scene(96, (17, 60), codes=codes, rng=np.random.default_rng(seed)) for _ in range(2))
    assert np.array_equal(first.picture, second.picture)
    assert (first.picture.shape, bool(first.codes)) == ((96, 96), codes)


def test_equal_brightness_hides_the_code_in_grey_alone():
    scene = FAMILIES["equal_brightness"].draw(np.random.default_rng(2))
    x, y = np.int_(scene.codes[0].pose.centre)
    middle = scene.picture[y - 30 : y + 30, x - 30 : x + 30]
    assert (middle @ (0.299, 0.587, 0.114)).std() < 0.3 * middle[..., 0].std()


def test_a_crops_places_are_those_of_the_modules_that_it_shows():
    crops = [crop for seed in range(30) for crop in any_crops(24, 3, 1, np.random.default_rng(seed))]

    def agreement(shift):
        total = 0
        for picture, places, modules in crops:
            x, y = np.moveaxis(np.floor(places + shift).astype(int), 2, 0).clip(-1, len(modules))
            grey = picture.mean(axis=2)
            total += np.mean(np.pad(modules, (0, 1))[y, x] * (grey - cv2.blur(grey, (15, 15)))) / (
                grey.std() + 0.01
            )
        return total

    assert all(
        agreement((0, 0)) > agreement(shift) for shift in 0.15 * np.array([(1, 0), (-1, 0), (0, 1), (0, -1)])
    )


@given(seeds)
def test_wear_keeps_light_positive_and_none_leaves_the_print_alone(seed):
    rng, coverage = np.random.default_rng(seed), np.eye(40, dtype=np.float32)
    ink, paper = np.float32([[0.1, 0.1, 0.3], [0.8, 0.7, 0.6]])
    assert np.allclose(Wear().light(coverage, ink, paper, 4, rng)[0, :2], [ink, paper])
    assert any_wear(1, rng).light(coverage, ink, paper, 4, rng).min() >= 0
