import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qrdeblur.reader.lattice import unwrap

Y, X = np.indices((36, 36)) - 17.5


def errors(shifts, sureness=1.0):
    found = unwrap.unwrapped(sureness * np.exp(2j * np.pi * shifts)) - shifts
    return abs(found - np.rint(np.median(found, axis=(1, 2), keepdims=True)))


@given(st.integers(0, 999))
def test_a_smooth_shift_of_several_modules_comes_back_up_to_whole_modules(seed):
    a, b, c, d = np.random.default_rng(seed).uniform(-1, 1, (4, 2, 1, 1))
    shifts = 0.15 * (a * X + b * Y) + 0.003 * c * X * Y + 0.6 * np.sin(X / 7 + 3 * d)
    assert errors(shifts)[:, 2:-2, 2:-2].max() < 0.06


def test_a_fold_is_followed_and_a_hole_is_bridged():
    shifts = np.array([0.2 * X, 0.25 * abs(X + 8)])
    assert errors(shifts, np.hypot(X - 5, Y) > 5)[:, 2:-2, 2:-2].max() < 0.2


def test_the_steps_are_summed_as_a_dense_solver_sums_them(monkeypatch):
    monkeypatch.setattr(unwrap, "ITERATIONS", 40)
    rng, side = np.random.default_rng(0), 6
    steps = [rng.normal(size=shape).astype(np.float32) for shape in ((side - 1, side), (side, side - 1))]
    weights = [rng.uniform(0.1, 1, step.shape).astype(np.float32) for step in steps]
    difference = np.diff(np.eye(side), axis=0)
    design = np.vstack([np.kron(difference, np.eye(side)), np.kron(np.eye(side), difference)])
    roots, wanted = (np.concatenate([part.ravel() for part in parts]) for parts in (weights, steps))
    dense = np.linalg.lstsq(design * roots[:, None] ** 0.5, wanted * roots**0.5)[0]
    assert unwrap._integrated(steps, weights).ravel() == pytest.approx(dense, abs=1e-3)
