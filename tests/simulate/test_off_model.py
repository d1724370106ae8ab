import numpy as np
import pytest
from scipy import ndimage

from qrdeblur.simulate import off_model

PITCH, QUIET_ZONE = 8, 4


def printed(clean, condition, seed=0):
    return off_model.printed(clean, condition, PITCH, QUIET_ZONE, np.random.default_rng(seed))


def with_ink(*parts):
    clean = np.ones((30 * PITCH, 30 * PITCH))
    for part in parts:
        clean[part] = 0
    return clean


@pytest.mark.parametrize("seed", range(4))
def test_the_grid_is_a_third_of_a_module_off_and_turned_by_a_degree(seed):
    ink = 1 - printed(with_ink(np.s_[116:124, 40:48], np.s_[116:124, 192:200]), "off_grid", seed)
    left, right = (
        complex(*at[::-1]) for at in ndimage.center_of_mass(ink, ndimage.label(ink > 1e-6)[0], [1, 2])
    )
    assert abs((left + right) / 2 - 119.5 - 119.5j) == pytest.approx(PITCH / 3, abs=0.02)
    assert abs(np.degrees(np.arctan((right - left).imag / (right - left).real))) == pytest.approx(1, abs=0.02)


def test_ink_spreads_by_an_eighth_of_a_module_on_each_side():
    np.testing.assert_array_equal(
        printed(with_ink(np.s_[40:48, 40:48]), "spread_ink"), with_ink(np.s_[39:49, 39:49])
    )


def test_print_comes_to_one_module_from_the_symbol():
    rows = np.flatnonzero((printed(with_ink(), "close_print") == 0).any(axis=1))
    assert (rows[rows < 120].max(), rows[rows > 120].min()) == (3 * PITCH - 1, 27 * PITCH)


def test_only_the_gamma_changes_the_tone():
    assert off_model.toned(np.array([0, 0.5, 1]), "gamma") == pytest.approx([0, 0.7297, 1], abs=1e-4)
    assert off_model.toned(np.array([0.5]), "spread_ink") == 0.5
