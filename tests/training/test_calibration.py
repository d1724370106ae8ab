import json

import numpy as np
import pytest
from scipy.special import expit

from qrdeblur.reader.search import chances
from training import calibration


def test_the_regression_finds_the_weights_that_made_the_outcomes():
    rng = np.random.default_rng(0)
    clues = rng.normal((0, 3), (1, 0.5), (20_000, 2))
    outcomes = rng.random(len(clues)) < expit(1 + clues @ (2, -1))
    steps = [
        calibration.Taken("look", {"a": a, "b": b}, 1, None, success)
        for (a, b), success in zip(clues, outcomes, strict=True)
    ]
    assert calibration.fitted(steps) == pytest.approx({"constant": 1, "a": 2, "b": -1}, abs=0.2)


def test_the_shipped_weights_know_each_clue_and_foretell_other_scenes():
    """This fails if a clue is added or renamed, or the networks change much, without `make calibration`."""
    weights = json.loads(chances.WEIGHTS.read_text())
    steps = [
        step
        for number in range(calibration.SCENES, calibration.SCENES + 24)
        for step in calibration.steps_in(number)
    ]
    for step in steps:
        assert step.clues.keys() <= weights[step.step].keys(), step.step
    foretold = np.array([chances.chance(step.step, step.clues) for step in steps])
    success = np.array([step.success for step in steps])
    assert 0.5 < foretold.sum() / success.sum() < 2
    assert foretold[success].mean() > 2.5 * foretold[~success].mean()
