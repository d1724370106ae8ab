import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

import reference
from qrdeblur import RequiredPatterns
from qrdeblur.paper import pipeline, tiled
from qrdeblur.simulate import kernels
from samples import sample

CORNER = RequiredPatterns(1).corner(2).astype(float)
seeds = st.integers(0, 1000)


@pytest.mark.parametrize("lambda1", [1, 1e4, 1e9])
def test_the_kernel_is_that_of_the_nine_tiles_and_need_not_be_symmetric(lambda1):
    seen = ndimage.convolve(CORNER, kernels.motion(5, 30))
    z, u = (np.fft.fft2(np.pad(part, 24, "symmetric") / (9 * part.sum())) for part in (CORNER, seen))
    whole = np.fft.ifft2(lambda1 * z.conj() * u / (reference.laplacian(z.shape) + lambda1 * abs(z) ** 2)).real
    kernel = tiled.regularised_kernel(seen, CORNER, lambda1)
    np.testing.assert_allclose(kernel, np.roll(whole, (11, 11), (0, 1))[:23, :23], atol=1e-9)
    assert not np.allclose(kernel, kernel[::-1], rtol=1e-9, atol=0)


@given(seeds, st.integers(1, 8))
def test_the_size_search_matches_plain_convolutions(seed, reach):
    rng = np.random.default_rng(seed)
    wide = rng.random((23, 23)) ** 4
    true = wide[11 - reach : 12 + reach, 11 - reach : 12 + reach]
    seen = ndimage.convolve(CORNER, true / true.sum()) + rng.normal(0, 0.02, CORNER.shape)
    (kernel, variance), found = reference.best_size(wide, seen, CORNER), tiled.best_size(wide, seen, CORNER)
    np.testing.assert_allclose(found.kernel, kernel)
    assert found.variance == pytest.approx(variance)


def test_deconvolution_with_a_slanted_kernel_matches_the_whole_mirrored_fft():
    image, kernel = (
        sample("M(7) G(0.02)", version=1, pitch=4).image,
        kernels.shake(5, rng=np.random.default_rng(1)),
    )
    np.testing.assert_allclose(
        tiled.deconvolve(image, kernel, 500), reference.deconvolve(image, kernel, 500), atol=2e-3
    )


@pytest.mark.parametrize("extension", ["mirror", "tiled"])
def test_the_scale_multiplies_lambda1(extension):
    image, patterns, *_ = sample("M(7) G(0.02)", version=1, pitch=4)
    plain, scaled, larger = (
        pipeline.deblur(image, patterns, lambda1=value, lambda1_scale=scale, extension=extension)[0]
        for value, scale in ((100, 1), (100, 1e5), (1e7, 1))
    )
    assert np.array_equal(scaled, larger)
    assert not np.allclose(scaled, plain)
