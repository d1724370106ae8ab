from dataclasses import replace

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qrdeblur.reader.fit.warp import Bend, Warp
from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.pyramid import Pyramid, resample

seeds = st.integers(0, 10_000)
RAMP = np.add.outer(np.arange(128), np.arange(128)).astype(np.uint8)


@pytest.mark.parametrize("side", [80, 40, 20, 10])
@pytest.mark.parametrize("largest", [None, 400, 40])
def test_every_level_and_every_cutting_puts_a_ramp_in_the_same_place(side, largest):
    quad = quads.UNIT_SQUARE * 50 + (45, 35)
    pyramid = Pyramid(RAMP).around(quad, largest) if largest else Pyramid(RAMP)
    expected = quads.raster(quad, side, 0).sum(axis=2)
    assert np.allclose(255 * pyramid.square(quad, side, 0), expected, atol=0.3)


def textured(rng):
    texture = cv2.GaussianBlur(rng.standard_normal((160, 160)), (0, 0), 3)
    return Pyramid(np.uint8(128 + 120 * texture / abs(texture).max()))


def aligned(warp, true, pyramid):
    wanted = true.rectify(pyramid, 3)
    for _ in range(8):
        warp = warp.improved(wanted, warp.rectify(pyramid, 3) - wanted, np.full(wanted.shape, 1e4), 1)
    return warp


@given(seeds)
def test_gauss_newton_recovers_moved_corners(seed):
    rng = np.random.default_rng(seed)
    true = Warp(quads.UNIT_SQUARE * 84 + 38 + rng.uniform(-6, 6, (4, 2)), 21, 2)
    warp = aligned(replace(true, quad=true.quad + rng.uniform(-2, 2, (4, 2))), true, textured(rng))
    assert abs(warp.corners - true.corners).max() < 0.1


@pytest.mark.parametrize("shape", [(4, 4), (1, 4), (7, 7), (10, 1)])
def test_gauss_newton_recovers_a_bend(shape):
    rng, steps = np.random.default_rng(0), np.arange(22.0)
    flat = Warp(quads.UNIT_SQUARE * 84 + 38, 21, 2, (Bend.none(shape, 1),))
    true = replace(flat, bends=(replace(flat.bends[0], heights=rng.normal(0, 0.2, (2, *shape))),))
    assert abs(flat.points(steps) - true.points(steps)).max() > 1
    assert abs(aligned(flat, true, textured(rng)).points(steps) - true.points(steps)).max() < 0.25


def test_an_outline_along_the_pictures_edge_is_sampled():
    ramp = np.tile(np.arange(453) // 2, (453, 1)).astype(np.uint8)
    quad = np.array([[452, 165], [435, 165], [435, 110.625], [452, 108.5]])
    np.testing.assert_allclose(255 * Pyramid(ramp).square(quad, 40, 4)[:, [0, 43]], [[226, 217]] * 48, atol=1)


def test_points_at_infinity_take_the_border():
    image = np.array([[1, 2], [3, 4]], np.float32)
    points = np.array([[[np.inf, -np.inf], [-1e30, 1e30], [np.nan, np.nan]]])
    assert resample(image, points).tolist() == [[2, 3, 1]]


@pytest.mark.parametrize("shape", [(40_000, 2), (2, 70_000)])
def test_more_points_can_be_resampled_than_opencv_takes_at_once(shape):
    points = np.random.default_rng(0).uniform(0, 9, (*shape, 2))
    ramp = np.add.outer(10 * np.arange(10), np.arange(10))
    assert abs(resample(ramp, points) - points @ (1, 10)).max() < 0.2
