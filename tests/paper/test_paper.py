import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage, optimize

import reference
from qrdeblur import RequiredPatterns, paper
from qrdeblur.decoders import read_zbar, to_bytes
from qrdeblur.paper import flow, mirror, psf, smoothing
from qrdeblur.paper.deconvolve import deconvolve
from qrdeblur.paper.threshold import best_threshold, threshold
from qrdeblur.simulate import kernels
from qrdeblur.symbol import render
from samples import sample

CORNER = RequiredPatterns(1).corner(4).astype(float)
seeds = st.integers(0, 1000)


def test_flow_lowers_a_step_at_the_closed_form_rate():
    # Each side of a straight edge moves at (edge length) / (its area).
    image = np.zeros((12, 12), np.float32)
    image[:, 4:] = 1
    dual = np.zeros((2, 13, 12 + flow.LEAD), np.float32)
    moved = flow._implicit_step(image, np.full_like(image, 1 / 0.5**2), dual, np.float32(0.4), 2000)
    np.testing.assert_allclose(moved, np.where(image, 1 - 0.2 / 8, 0.2 / 4), atol=1e-4)


@given(seeds, st.floats(0.05, 6))
def test_smoothing_is_scipys(seed, deviation):
    image = np.random.default_rng(seed).random((13, 20), np.float32)
    expected = ndimage.gaussian_filter(image, deviation, mode="nearest")
    np.testing.assert_allclose(smoothing.gaussian(image, deviation), expected, atol=1e-5)


@pytest.mark.parametrize("degradation", ["G(7,3) U(1)", "M(7) Sa(0.2)"])
def test_flow_matches_the_reference_and_stops_at_the_least_error(degradation):
    image, patterns, *_ = sample(degradation, version=1)
    found = flow.denoise(image, patterns)
    np.testing.assert_allclose(found.image, reference.flow(image, patterns.corner(8)), atol=1e-3)
    assert found.image.mean() == pytest.approx(image.mean(), abs=1e-5)
    assert 0 < np.argmin(flow.denoise(image, patterns, patience=20).errors) == len(found.errors) - 2


@given(seeds)
def test_dct_convolution_is_mirrored_convolution(seed):
    rng = np.random.default_rng(seed)
    image, kernel = rng.random((11, 11)), np.pad(rng.random((3, 3)), (0, 2), mode="reflect")
    blurred = mirror.backward(mirror.transfer(kernel, 11) * mirror.forward(image))
    np.testing.assert_allclose(blurred, ndimage.convolve(image, kernel, mode="reflect"))


def test_the_dct_shortcut_refuses_a_slanted_kernel():
    with pytest.raises(ValueError, match="symmetric"):
        mirror.transfer(kernels.motion(5, 45), 16)


@given(seeds, st.sampled_from([1e-3, 1, 1e4, 1e6]))
def test_kernel_and_its_size_match_the_mirrored_fft(seed, lambda1):
    seen = ndimage.convolve(CORNER, kernels.motion(7, 30)) + np.random.default_rng(seed).normal(
        0, 0.02, CORNER.shape
    )
    wide = psf.regularised_kernel(seen, CORNER, lambda1)
    np.testing.assert_allclose(wide, reference.regularised_kernel(seen, CORNER, lambda1), atol=1e-9)
    kernel, variance = reference.best_size(wide, seen, CORNER)
    found = psf.best_size(wide, seen, CORNER)
    np.testing.assert_allclose(found.kernel, kernel)
    assert found.variance == pytest.approx(variance)


def test_size_search_finds_a_box_blur():
    found = psf.best_size(psf.uniform_kernel(CORNER), ndimage.uniform_filter(CORNER, 7), CORNER)
    assert found.kernel.shape == (7, 7)
    assert found.variance == pytest.approx(0, abs=1e-12)


@given(seeds, st.integers(1, 5))
def test_deconvolution_matches_the_mirrored_fft(seed, iterations):
    image, kernel = np.random.default_rng(seed).random((14, 14)), kernels.gaussian(5, 1)
    expected = reference.deconvolve(image, kernel, 500, iterations=iterations)
    np.testing.assert_allclose(deconvolve(image, kernel, 500, iterations=iterations), expected, atol=1e-4)


def test_split_bregman_converges_to_a_dense_solvers_minimiser():
    side, lambda2, kernel = 6, 30, kernels.gaussian(3, 0.6)
    image = np.random.default_rng(0).random((side, side))
    basis = np.eye(side**2).reshape(-1, side, side)
    blur = np.array([ndimage.convolve(unit, kernel, mode="reflect").ravel() for unit in basis]).T
    slopes = np.array([reference.gradient(unit).ravel() for unit in basis]).T
    # The dual problem is least squares in a box.
    lift = np.linalg.solve(blur.T, slopes.T) / lambda2
    dual = optimize.lsq_linear(lift, image.ravel(), (-1, 1), method="bvls").x
    expected = np.linalg.solve(blur, image.ravel() - lift @ dual).reshape(side, side)
    np.testing.assert_allclose(
        deconvolve(image, kernel, lambda2, penalty=5, iterations=2000), expected, atol=2e-3
    )


@given(seeds)
def test_threshold_is_the_best_of_the_hundred(seed):
    seen = CORNER + np.random.default_rng(seed).normal(0, 0.5, CORNER.shape)
    assert best_threshold(seen, CORNER) == reference.best_threshold(seen, CORNER)


def test_tied_thresholds_span_the_gap_between_dark_and_light():
    assert best_threshold(CORNER, CORNER) == 0
    assert best_threshold(CORNER, CORNER, "middle") == pytest.approx(0.5, abs=0.01)


def test_threshold_restores_the_patterns_and_blocks_outvote_noise():
    image, patterns, modules, _ = sample("M(1) G(0.3)")
    clean, known = render(modules, 8), render(patterns.modules, 8) != 0.5
    per_pixel = threshold(image, patterns)
    assert np.array_equal(per_pixel[known], clean[known])
    assert not np.array_equal(per_pixel, clean)
    assert (threshold(image, patterns, per_block=True) != clean).mean() < 0.01


@pytest.mark.parametrize("degradation", ["M(11) G(0.1)", "G(11,3) Sp(0.4)"])
def test_fpsf_matches_the_reference(degradation):
    image, patterns, *_ = sample(degradation, version=2)
    assert (paper.restore(image, patterns) != reference.fpsf(image, patterns)).mean() < 1e-3


@pytest.mark.parametrize("variant", ["D", "UPSF", "FPSF"])
def test_each_variant_reads_what_zbar_cannot(variant):
    image, patterns, _, payload = sample("G(7,3) Sa(0.2)")
    assert read_zbar(image) == []
    assert read_zbar(paper.restore(image, patterns, variant)) == [payload]
    assert read_zbar(paper.restore(to_bytes(image), patterns, variant)) == [payload]


@pytest.mark.parametrize("grey", [0, 0.5, 1])
def test_a_blank_image_gives_no_read(grey):
    assert read_zbar(paper.restore(np.full((232, 232), grey, np.float32), RequiredPatterns(1))) == []
