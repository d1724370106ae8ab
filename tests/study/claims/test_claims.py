import numpy as np
import pandas as pd
import pytest

from qrdeblur.study.claims import intervals
from qrdeblur.study.claims.evidence import Evidence
from qrdeblur.study.claims.statements import Check
from qrdeblur.study.claims.verdicts import holds, verdict
from studies import trials_of


def test_intervals_match_newcombes_worked_example():
    first, second = intervals.rate(np.arange(70) < 56), intervals.rate(np.arange(80) < 48)
    assert intervals.difference(first, second)[:3] == pytest.approx((0.2, 0.0524, 0.3339), abs=1e-4)
    assert intervals.rate(np.arange(263) < 81)[1:3] == pytest.approx((0.2553, 0.3662), abs=1e-4)


def test_paired_interval_covers_the_truth():
    draws = np.random.default_rng(0).random((2000, 60))
    found = [intervals.paired_difference(row < 0.6, (row > 0.05) & (row < 0.7)) for row in draws]
    assert np.mean([one.low <= -0.05 <= one.high for one in found]) == pytest.approx(0.95, abs=0.02)


def test_verdicts_need_the_whole_interval():
    unsure = intervals.Interval(0.05, -0.02, 0.12, 50)
    assert [holds(Check("", unsure, *rule)) for rule in [("above", 0), ("within", 0.1), ("below", 0.2)]] == [
        False,
        False,
        True,
    ]
    assert holds(Check("", unsure, "above", 0, census=True))
    assert holds(Check("", intervals.NOTHING, "above", 0)) is None
    cases = [[True, True], [True, False], [False], [True, None]]
    assert list(map(verdict, cases)) == ["reproduced", "partly", "not reproduced", "not tested"]


def test_evidence_pairs_images_and_counts_a_noiseless_one_once():
    noisy = trials_of("1 M(3) G(0.1)", {("U", None): "x..", ("D", None): "xx."})
    trials = pd.concat([noisy, trials_of("1 M(3) G(0)", {("U", None): "...", ("D", None): "xxx"})])
    gain = Evidence(trials.sample(frac=1, random_state=0)).of("table").gain("D", "U")
    assert (gain.value, gain.trials) == (0.5, 4)
