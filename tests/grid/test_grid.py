from functools import partial
from itertools import islice, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage, optimize

from qrdeblur import RequiredPatterns, grid
from qrdeblur.decoders import read_zbar
from qrdeblur.grid import banded, drawn
from qrdeblur.grid.joint import Joint, Pace
from qrdeblur.grid.kernel import fit_blur
from qrdeblur.grid.likelihood import Pixels
from qrdeblur.grid.model import Blur, to_cells, to_image
from qrdeblur.grid.modules import Beliefs, format_evidence
from qrdeblur.simulate import degrade, kernels
from qrdeblur.study.inputs.cells import parse_cell
from qrdeblur.symbol import format_words, render, upsample
from samples import CAMERA, sample

seeds = st.integers(0, 1000)
PACE = Pace(smoothness=1, iterations=100, keep=0.5, sweeps=3)


def random_blur(rng, pitch=2, radius=1):
    return Blur(rng.random((2 * radius * pitch + 1,) * 2) / 10, 0.3, pitch)


def dense(blur, unknown):
    """The forward model as a matrix over the `unknown` modules, by plain convolution."""
    units = np.eye(unknown.size)[unknown.ravel()].reshape(-1, *unknown.shape)
    images = [ndimage.convolve(upsample(unit, blur.pitch), blur.kernel, mode="constant") for unit in units]
    return np.array([to_cells(image, blur.pitch).ravel() for image in images]).T


@given(seeds, st.integers(1, 4), st.integers(1, 2))
def test_polyphase_model_is_convolution_and_has_its_adjoint(seed, pitch, radius):
    rng = np.random.default_rng(seed)
    blur, modules = random_blur(rng, pitch, radius), rng.normal(size=(7, 8))
    expected = 0.3 + ndimage.convolve(upsample(modules, pitch), blur.kernel, mode="nearest")
    np.testing.assert_allclose(to_image(blur.predict(modules)), expected, atol=1e-12)
    cells = rng.normal(size=(7, 8, pitch**2))
    assert np.vdot(blur.predict(modules) - 0.3, cells) == pytest.approx(np.vdot(modules, blur.adjoint(cells)))


def test_pooling_a_kernel_is_exact():
    kernel, modules = kernels.shake(13, rng=np.random.default_rng(0)), sample("M(1) G(0)").modules
    pooled = degrade.blur(render(modules, 8), kernel).reshape(148, 2, 148, 2).mean(axis=(1, 3))
    np.testing.assert_allclose(
        to_image(Blur.from_kernel(kernel, 2, 4).predict(modules.astype(float))), pooled, atol=1e-9
    )


@given(seeds)
def test_banded_solver_matches_a_dense_inverse(seed):
    rng = np.random.default_rng(seed)
    blur, weights, unknown = random_blur(rng), rng.random((8, 9, 4)), rng.random((8, 9)) < 0.7
    rows, columns = map(np.ascontiguousarray, np.nonzero(unknown))
    diagonal, force, counted = rng.random((3, len(rows))) + 0.1
    model = dense(blur, unknown)
    inverse = np.linalg.inv((model.T * weights.ravel()) @ model + np.diag(diagonal))
    gram, covariance = np.zeros((2, 8, 9, 3, 5))
    blur.add_gram(gram, weights, unknown)
    x = banded.solve(gram, rows, columns, diagonal, force, np.ones(len(rows), bool), covariance)
    np.testing.assert_allclose(x, inverse @ force, atol=1e-9)
    np.testing.assert_allclose(covariance[unknown][:, 0, 2], np.diag(inverse))
    spread = np.zeros(unknown.shape)
    spread[unknown] = x
    np.testing.assert_allclose(banded.multiply(gram, spread)[unknown] + diagonal * x, force, atol=1e-9)
    summed = np.tensordot(counted, covariance[unknown], 1)
    for down, right in [(0, 0), (0, 2), (1, -1), (2, 2)]:
        apart = (rows - rows[:, None] == down) & (columns - columns[:, None] == right)
        assert summed[down, 2 + right] == pytest.approx((counted[:, None] * inverse)[apart].sum())


def test_kernel_step_matches_dense_non_negative_least_squares():
    rng = np.random.default_rng(1)
    start, modules = random_blur(rng), rng.choice([-1.0, 1.0], (10, 10))
    cells, weights = rng.normal(random_blur(rng).predict(modules), 0.3), rng.random((10, 10, 4))
    units = np.eye(25).reshape(25, 5, 5)
    images = [
        to_cells(ndimage.convolve(upsample(modules, 2), unit, mode="nearest"), 2).ravel() for unit in units
    ]
    data = np.column_stack([*images, np.ones(400)]) * np.sqrt(weights).reshape(-1, 1)
    slopes = [
        np.concatenate([np.diff(np.pad(unit, 1), axis=axis).ravel() for axis in (0, 1)]) for unit in units
    ]
    penalty = np.column_stack([*slopes, np.zeros(84)]) * np.sqrt(2) / start.gain
    target = np.concatenate([(cells * np.sqrt(weights)).ravel(), np.zeros(84)])
    best = optimize.lsq_linear(np.vstack([data, penalty]), target, ([0] * 25 + [-np.inf], np.inf), "bvls").x
    found = fit_blur(cells, weights, modules, start, smoothness=2, iterations=3000)
    assert (best[:25] == 0).any()
    np.testing.assert_allclose([*found.kernel.ravel(), found.offset], best, atol=1e-5)


@given(seeds)
def test_a_cells_one_weight_stands_for_each_of_its_pixels(seed):
    rng = np.random.default_rng(seed)
    blur, modules, shared = random_blur(rng), rng.choice([-1.0, 1.0], (8, 9)), rng.random((8, 9, 1))
    cells, found = rng.normal(random_blur(rng).predict(modules), 0.3), []
    for weights in (shared, shared.repeat(4, axis=2)):
        blur.add_gram(gram := np.zeros((8, 9, 3, 5)), weights, modules > 0)
        found.append([*gram.ravel(), *fit_blur(cells, weights, modules, blur, smoothness=2).kernel.ravel()])
    np.testing.assert_allclose(*found, atol=1e-9)


def test_expectation_propagation_is_near_the_enumerated_posterior():
    rng = np.random.default_rng(2)
    known = np.pad(np.zeros((3, 4), np.int8), 2, constant_values=1)
    blur, weights = Blur(kernels.gaussian(5, 1), 0, 2), np.full((*known.shape, 4), 1.0)
    cells = rng.normal(blur.predict(np.where(known, known, rng.choice([-1, 1], known.shape))), 1)
    options = np.array(list(product([-1, 1], repeat=12)))
    misfit = ((cells - blur.predict(known)).ravel() - options @ dense(blur, known == 0).T) ** 2
    chance = np.exp(-misfit.sum(axis=1) / 2)
    beliefs = Beliefs(known)
    list(islice(beliefs.sweeps(Joint(beliefs, blur, PACE).quadratic(cells, weights)), 30))
    np.testing.assert_allclose(beliefs.expected[known == 0], chance @ options / chance.sum(), atol=0.06)


@pytest.mark.parametrize("knots", [1, 3])
def test_the_quadratic_has_the_slope_of_the_weighted_squares_and_bounds_their_curvature(knots):
    rng = np.random.default_rng(3)
    known = np.pad(np.zeros((6, 7), np.int8), 1, constant_values=1)
    joint = Joint(Beliefs(known), random_blur(rng), PACE)
    joint.vary(knots, knots)
    joint.blurs = [random_blur(rng) for _ in joint.blurs]
    joint.ink[:] = rng.uniform(0.3, 1, known.shape)
    means, change = np.pad(rng.normal(size=(2, 6, 7)), ((0, 0), (1, 1), (1, 1)))
    joint.beliefs.means += means
    cells, weights = rng.normal(size=(8, 9, 4)), rng.random((8, 9, 4))
    low, here, high = (
        np.vdot(weights, (cells - joint.predict(joint.levels(known + means + step * change))) ** 2) / 2
        for step in (-1, 0, 1)
    )
    seen = joint.quadratic(cells, weights)
    assert np.vdot(banded.multiply(seen.gram, means) - seen.force, change) == pytest.approx(
        (high - low) / 2, 1e-3
    )
    curvature = np.vdot(banded.multiply(seen.gram, change), change) / (high - 2 * here + low)
    assert curvature == pytest.approx(1, 1e-3) if knots == 1 else 1 < curvature < 1.3


@given(st.integers(0, 31), seeds)
def test_format_prior_corrects_three_wrong_modules(word, seed):
    evidence = np.tile(format_words()[word], (2, 1)).astype(float)
    evidence[:, np.random.default_rng(seed).choice(15, 3, replace=False)] *= -1
    assert np.array_equal(np.sign(format_evidence(evidence)), format_words()[word])


def test_likelihood_discounts_impulses_and_follows_speckle():
    def weights_and_levels(noise):
        image, _, modules, _ = sample(f"G(15,7) {noise}")
        blur = Blur.from_kernel(kernels.gaussian(15, 7), 2, 4)
        return image, Pixels(image, 2, 4).observe(blur, modules)[1], blur.predict(modules)

    image, weights, _ = weights_and_levels("Sa(0.5)")
    ruined = to_cells(np.isin(image, [0, 1]).reshape(148, 2, 148, 2).all(axis=(1, 3)), 4)
    assert weights[ruined].mean() < weights[~ruined].mean() / 50
    _, weights, level = weights_and_levels("Sp(0.1)")
    assert weights[level < 0.2].mean() > 3 * weights[(level > 0.6) & (level < 0.8)].mean()


@pytest.mark.parametrize(
    "degradation",
    ["G(19,7) G(0.05)", "G(19,7) U(1)", "M(19) Sa(0.8)", "M(15) Sp(0.7)", "M(45) G(0)", "G(19,11) Sp(0.1)"],
)
def test_reads_what_the_paper_cannot(degradation):
    image, patterns, _, payload = sample(degradation)
    assert read_zbar(drawn.restore(image, patterns)) == [payload]


@pytest.mark.parametrize(("version", "pitch"), [(1, 3), (2, 5), (2, 12), (12, 8)])
def test_any_size_and_grey_scale_gives_every_module(version, pitch):
    image, patterns, modules, _ = sample(f"M({2 * pitch}) G(0.05)", version, pitch=pitch)
    for scaled in (image, (image * 200 + 20).astype(np.uint8), image * 1e-3 - 5e-4):
        assert np.array_equal(grid.estimate(scaled, patterns).modules, modules)


@pytest.mark.parametrize("blur", ["streak", "shake"])
def test_a_blur_of_twelve_modules_is_undone(blur):
    rng, (_, patterns, modules, _) = np.random.default_rng(6), sample("M(1) G(0)")
    kernel = kernels.motion(96, 50) if blur == "streak" else kernels.shake(96, rng=rng)
    image = degrade.gaussian_noise(degrade.blur(render(modules, 8), kernel), 0.03, rng)
    assert np.array_equal(grid.estimate(image, patterns).modules, modules)


@pytest.mark.parametrize("blur", ["streak", "shake"])
def test_a_code_under_a_blur_of_24_modules_is_read(blur):
    rng, (_, _, modules, payload) = np.random.default_rng(6), sample("M(1) G(0)")
    kernel = kernels.motion(192, 50) if blur == "streak" else kernels.shake(192, rng=rng)
    clean = np.pad(render(modules, 8), 9 * 8, constant_values=1)
    image = degrade.gaussian_noise(degrade.blur(clean, kernel), 0.03, rng)
    assert read_zbar(drawn.restore(image, RequiredPatterns(3, quiet_zone=13))) == [payload]


def test_recovers_a_lopsided_kernel():
    rng = np.random.default_rng(4)
    kernel, (_, patterns, modules, _) = kernels.shake(22, rng=rng), sample("M(1) G(0)")
    found = grid.estimate(
        degrade.gaussian_noise(degrade.blur(render(modules, 8), kernel), 0.03, rng), patterns
    )
    true = ndimage.gaussian_filter(np.pad(kernel, (len(found.kernel) - len(kernel)) // 2), 1)
    assert np.corrcoef(true.ravel(), found.kernel.ravel())[0, 1] > 0.9


def test_confidence_marks_the_mistakes():
    image, patterns, modules, _ = sample("G(19,11) U(2)")
    found = grid.estimate(image, patterns)
    wrong, doubted = found.modules != modules, found.confidence < 0.9
    assert wrong[doubted].mean() > 3 * wrong[~doubted & (patterns.modules == 0)].mean()


def test_oracle_reads():
    image, patterns, modules, _ = sample("G(19,7) Sa(0.4)")
    decoy = partial(CAMERA.photograph, cell=parse_cell("1 G(19,7) Sa(0.4)"), realisation=1)
    assert np.array_equal(
        grid.estimate_with_oracle(image, patterns, kernels.gaussian(19, 7), decoy).modules, modules
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", ["noise", "impulses", "black", "white"])
def test_no_signal_gives_no_read(kind):
    noise = np.random.default_rng(5).random((232, 232))
    image = {"noise": noise, "impulses": noise.round(), "black": 0 * noise, "white": 0 * noise + 1}[kind]
    assert read_zbar(drawn.restore(image, RequiredPatterns(1))) == []
