"""The two blurs and what is built on them, against adjoints, dense algebra and finite differences."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from qrdeblur.reader.deblur import coupling, scene
from qrdeblur.reader.deblur.blur import Match
from qrdeblur.reader.deblur.canvas import PITCH, Canvas, filtered
from qrdeblur.reader.deblur.kernel import Kernel
from qrdeblur.reader.deblur.path import Path
from qrdeblur.reader.deblur.spectrum import Spectrum
from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.pyramid import Pyramid

PICTURE = Pyramid(np.random.default_rng(0).integers(60, 250, (300, 300), np.uint8))
UPRIGHT = quads.UNIT_SQUARE * 84 + 108


def canvas_of(size=21, quad=UPRIGHT):
    return Canvas(PICTURE, quad, size)


def any_blur(kind, canvas, rng):
    if kind is Kernel:
        return Kernel(canvas, rng.random((7, 7), np.float32) / 25)
    path = Path.steady(canvas, rng.normal(0, 0.08, (3, 2)))
    bent = path.motion.numbers + rng.normal(0, 0.01, path.motion.numbers.shape)
    return Path(canvas, replace(path.motion, numbers=bent), any_blur(Kernel, canvas, rng))


def texture(canvas, rng, deviation=1.5):
    return ndimage.gaussian_filter(
        rng.standard_normal(canvas.light.shape, np.float32), deviation, mode="wrap"
    )


def middle(image, rim=25):
    return image[..., rim:-rim, rim:-rim]


@given(st.sampled_from([Kernel, Path]), st.integers(0, 10_000))
def test_the_adjoint(kind, seed):
    rng, canvas = np.random.default_rng(seed), canvas_of(5)
    blur, (x, y) = any_blur(kind, canvas, rng), rng.standard_normal((2, *canvas.light.shape), np.float32)
    assert np.vdot(blur.apply(x), y) == pytest.approx(np.vdot(x, blur.adjoint(y)), abs=1e-3)


def test_a_kernel_is_a_convolution_and_turns_with_the_canvas():
    rng, canvas = np.random.default_rng(1), canvas_of()
    kernel, x = any_blur(Kernel, canvas, rng), texture(canvas, rng)
    assert np.allclose(kernel.apply(x), ndimage.convolve(x, kernel.taps, mode="wrap"), atol=1e-5)
    turned = kernel.on(canvas_of(quad=np.roll(UPRIGHT, -1, axis=0)))
    assert np.allclose(turned.taps, np.rot90(kernel.taps), atol=1e-5)


def test_a_steady_turn_is_the_mean_of_turned_pictures_on_any_canvas():
    half_angle, canvas = 0.1, canvas_of()
    path = Path.steady(canvas, np.array([[0, 0], [0, half_angle], [-half_angle, 0]]))
    x = texture(canvas, np.random.default_rng(2), 2.5)
    angles = np.degrees(half_angle) * (np.arange(41) - 20) / 20.5
    wanted = np.mean([ndimage.rotate(x, angle, reshape=False, order=1) for angle in angles], axis=0)
    for each in (path, path.on(canvas_of(quad=np.roll(UPRIGHT, 1, axis=0)))):
        assert np.abs(middle(each.motion.swept(x) - wanted)).max() < 0.1 * np.abs(middle(x - wanted)).max()


def test_a_straight_path_has_the_power_of_a_box():
    canvas = canvas_of()
    path = Path.steady(canvas, np.array([[5 / 21, 0], [0, 0], [0, 0]]))  # ten modules long
    low = canvas.across < 0.3
    assert np.allclose(
        (path.power / path.lens.power)[0, low], np.sinc(10 * canvas.across[low]) ** 2, atol=0.01
    )


@pytest.mark.parametrize("kind", [Kernel, Path])
def test_the_scene_is_that_of_a_dense_solver(kind, monkeypatch):
    monkeypatch.setattr("qrdeblur.reader.deblur.canvas.MARGIN", 6)
    monkeypatch.setattr("qrdeblur.reader.deblur.canvas.FADE", 1)
    rng, canvas = np.random.default_rng(3), canvas_of(4, quads.UNIT_SQUARE * 16 + 140)
    blur, side = any_blur(kind, canvas, rng), canvas.side
    stiffness = rng.uniform(0.01, 0.05, (side, side)).astype(np.float32)
    units = np.eye(side**2, dtype=np.float32).reshape(-1, side, side)
    rows = [np.array([(canvas.trust * blur.apply(unit)).ravel() for unit in units]).T]
    for axis, part in ((1, stiffness[:-1]), (2, stiffness[:, :-1])):
        rows.append((np.diff(units, axis=axis) * part**0.5).reshape(side**2, -1).T)
    matrix = np.vstack(rows).astype(float)
    wanted = np.linalg.solve(matrix.T @ matrix, rows[0].T @ (canvas.trust * canvas.light).ravel())
    found = scene.solved(blur, canvas.light, canvas.light, stiffness, 0.03, 150)
    assert np.allclose(found.ravel(), wanted, atol=2e-3)


def test_the_slopes_of_a_motion_are_its_finite_differences():
    rng, canvas = np.random.default_rng(4), canvas_of()
    motion, x = any_blur(Path, canvas, rng).motion, texture(canvas, rng, 3)
    for slope, unit in zip(motion.slopes(x), np.eye(motion.numbers.size), strict=True):
        moves = (
            motion.moves(canvas.pixels)
            + sign * 1e-3 * replace(motion, numbers=unit.reshape(-1, 2)).moves(canvas.pixels, motion._clock)
            for sign in (1, -1)
        )
        more, less = (
            ndimage.map_coordinates(x, np.moveaxis(canvas.pixels[..., None, :] + each, -1, 0)[::-1]).mean(
                axis=-1
            )
            for each in moves
        )
        wanted = middle(more - less) / 2e-3
        assert np.linalg.norm(middle(slope) - wanted) < 0.12 * np.linalg.norm(wanted)


def test_the_slope_of_the_spectrums_cost_is_its_finite_difference():
    rng, canvas = np.random.default_rng(5), canvas_of()
    kernel = Kernel.bell(canvas, 3, 1)
    cost = Spectrum(canvas).cost(kernel, 1e-3, kernel.penalty(3000, 120))
    values = np.r_[1, -30, 70 * kernel.taps.ravel() * rng.uniform(0.5, 1.5, kernel.taps.size)]
    for way in (np.eye(len(values))[0], np.eye(len(values))[1], 0.05 * rng.standard_normal(len(values))):
        difference = (cost(values + 0.1 * way)[0] - cost(values - 0.1 * way)[0]) / 0.2
        assert cost(values)[1] @ way == pytest.approx(difference, rel=0.03, abs=0.05)


@pytest.mark.parametrize("kind", [Kernel, Path])
def test_a_blur_is_found_again_from_its_sharp_scene(kind):
    rng, canvas = np.random.default_rng(6), canvas_of()
    x = 30 * texture(canvas, rng, 1.2)
    if kind is Kernel:
        true, blur = Kernel.disc(canvas, 4, 5), Kernel.bell(canvas, 4, 1.5)
    else:
        blur = Path.steady(canvas, np.array([[0.1, 0.05], [0, 0.1], [-0.1, 0]]))
        bent = blur.motion.numbers + rng.normal(0, 0.012, blur.motion.numbers.shape)
        true = replace(blur, motion=replace(blur.motion, numbers=bent))
    errors, flat = [], np.ones_like(canvas.squared)
    for _ in range(6):
        residual = canvas.trust * (true.apply(x) - blur.apply(x))
        errors.append(middle(residual).std())
        blur = blur.refitted(Match(x, residual, flat, np.float32(canvas.beyond < 2), 0 * flat))
    assert errors[-1] < 0.15 * errors[0]


def test_the_gram_matrix_is_that_of_the_modules_blurred_pictures(monkeypatch):
    monkeypatch.setattr(coupling, "REACH", 24)  # so that the window leaves these short couplings as they are
    rng, canvas, size = np.random.default_rng(7), canvas_of(), 5
    transfer = abs(Kernel.bell(canvas, 3, 0.6).transfer)
    centres = 40 + PITCH * quads.lattice(np.arange(size)) + rng.uniform(-0.3, 0.3, (size, size, 2))
    scales = rng.uniform(0.5, 1, (size, size))
    point = np.zeros_like(canvas.light)
    point[0, 0] = 1
    waves = (
        np.exp(-2j * np.pi / PITCH * (x * canvas.across + y * canvas.down)) for x, y in centres.reshape(-1, 2)
    )
    pictures = np.array([filtered(point, transfer * wave).ravel() for wave in waves]) * scales.reshape(-1, 1)
    dense = (pictures @ pictures.T).reshape(size, size, size, size)
    gram = coupling.gram_of(transfer**2, centres, scales)
    for row, column, other_row, other_column in np.ndindex(dense.shape):
        if other_row >= row:
            found = gram[row, column, other_row - row, 24 + other_column - column]
            assert found == pytest.approx(dense[row, column, other_row, other_column], abs=0.02 * dense.max())


def test_independent_doubts_have_a_flat_spectrum():
    covariance = np.zeros((5, 5, coupling.REACH + 1, 2 * coupling.REACH + 1))
    covariance[..., 0, coupling.REACH] = 0.2
    assert np.allclose(coupling.spectrum_of_doubt(covariance, 64), 25 * 0.2)
