import numpy as np
import pytest

from qrdeblur.rivals import impulses
from samples import sample


@pytest.mark.parametrize("density", [0.1, 0.5, 0.8])
def test_the_density_is_measured_and_most_of_the_damage_undone(density):
    clean, noisy = (sample(f"M(15) Sa({level})").image for level in (0, density))
    assert impulses.density(noisy, 8) == pytest.approx(density, abs=0.03)
    assert np.mean((impulses.filled(noisy, 8) - clean) ** 2) < 0.25 * np.mean((noisy - clean) ** 2)


@pytest.mark.parametrize("noise", ["G(0)", "G(0.5)", "U(1)", "Sp(1)"])
def test_other_noise_is_left_alone(noise):
    image = sample(f"M(15) {noise}").image
    assert impulses.filled(image, 8) is image
