from dataclasses import replace

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qrdeblur.reader import quads
from qrdeblur.reader.clock import Clock, OutOfTimeError
from qrdeblur.reader.fit.lighting import level_light
from qrdeblur.reader.fit.warp import Warp
from qrdeblur.reader.locate import finders, outlines, regression, triples
from qrdeblur.reader.pyramid import Pyramid, resample
from qrdeblur.simulate import kernels

seeds = st.integers(0, 10_000)


@pytest.mark.parametrize("spacing", [1, 2, 4])
def test_every_level_of_the_pyramid_puts_a_ramp_in_the_same_place(spacing):
    ramp = np.add.outer(np.arange(128), np.arange(128)).astype(np.uint8)
    points = quads.lattice(np.linspace(20, 100, 9))
    assert np.allclose(255 * Pyramid(ramp).sample(points, spacing), points.sum(axis=2), atol=0.15)


@given(seeds)
def test_gauss_newton_recovers_moved_corners(seed):
    rng = np.random.default_rng(seed)
    texture = cv2.GaussianBlur(rng.standard_normal((160, 160)), (0, 0), 3)
    pyramid = Pyramid(np.uint8(128 + 120 * texture / abs(texture).max()))
    true = Warp.flat(quads.UNIT_SQUARE * 84 + 38 + rng.uniform(-6, 6, (4, 2)), 21, 2, 4)
    wanted = true.rectify(pyramid, 3).astype(float)
    warp = replace(true, quad=true.quad + rng.uniform(-2, 2, (4, 2)))
    for _ in range(6):
        warp = warp.improved(wanted, warp.rectify(pyramid, 3) - wanted, np.full(wanted.shape, 1e4), 0, 1)
    assert abs(warp.corners - true.corners).max() < 0.1


@given(seeds)
def test_a_slope_of_light_is_divided_out(seed):
    rng = np.random.default_rng(seed)
    code = rng.uniform(-1, 1, (30, 30))
    lighting = 1 + quads.lattice(np.linspace(-1, 1, 30)) @ rng.uniform(-0.25, 0.25, 2)
    assert np.allclose(
        level_light(lighting * (0.5 + 0.4 * code), code, np.ones_like(code), tone=True), code, atol=0.01
    )


@pytest.mark.parametrize("turn", range(4))
@pytest.mark.parametrize("method", ["templates", "regression"])
def test_version_and_orientation_survive_a_streak_of_three_modules(camera, method, turn):
    scene = camera.scene(kernel=kernels.motion(15, 30), seed=turn)
    pyramid, quad = Pyramid(scene.picture), np.roll(scene.corners, turn, axis=0)
    if method == "templates":
        best = finders.guesses(pyramid, quad, False, range(1, 11))[0]
    else:
        best = regression.guesses(pyramid, quad, False)[0]
    assert best.version == 3
    assert abs(best.corners - scene.corners).max() < 5


def test_a_snapped_outline_is_within_a_module_and_a_half(camera):
    scene = camera.scene()
    pyramid = Pyramid(scene.picture)
    found = [
        (q + 0.5) * s - 0.5 for level, s in outlines.scales(pyramid) for q in outlines.ink_patches(level)
    ]
    snapped = [outlines.snap(pyramid, quad, False) for quad in found]
    errors = [np.linalg.norm(quad[:, None] - scene.corners, axis=2).min(axis=0).max() for quad in snapped]
    assert np.median(errors) < 7.5


def test_three_finders_give_the_fourth_corner(camera):
    scene = camera.scene(kernel=kernels.defocus(6), seed=2)
    pyramid = Pyramid(scene.picture)
    best = triples.triples(np.concatenate([triples.finder_spots(*at) for at in outlines.scales(pyramid)]))[0]
    assert 3 in best.versions
    assert abs(triples.best_outline(pyramid, best, 3) - scene.corners).max() < 5


def test_the_clock_stops_before_an_overrun_and_not_for_a_pause(monkeypatch):
    now = [0.0]
    monkeypatch.setattr("time.monotonic", lambda: now[0])
    clock = Clock(10)
    with clock.paused():
        now[0] = 100
    for now[0] in (102, 104, 106):
        clock.check()
    now[0] = 108
    with pytest.raises(OutOfTimeError):
        clock.check()


def test_an_outline_along_the_pictures_edge_is_sampled():
    ramp = np.tile(np.arange(453) // 2, (453, 1)).astype(np.uint8)
    square = outlines._upright(ramp, np.array([[452, 165], [435, 165], [435, 110.625], [452, 108.5]]))
    np.testing.assert_allclose(square[:, [0, 43]], [[226, 217]] * 48, atol=1)


def test_points_at_infinity_take_the_border():
    image = np.array([[1, 2], [3, 4]], np.float32)
    points = np.array([[[np.inf, -np.inf], [-1e30, 1e30], [np.nan, np.nan]]])
    assert resample(image, points).tolist() == [[2, 3, 1]]
    assert resample(image, points, 9).tolist() == [[9, 9, 9]]
