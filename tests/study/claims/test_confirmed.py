import pandas as pd
import pytest
from scipy import stats

from qrdeblur.study.claims import confirmed
from qrdeblur.study.claims.evidence import Evidence
from qrdeblur.study.claims.intervals import Interval
from qrdeblur.study.claims.statements import CLAIMS, Check
from qrdeblur.study.planning.confirmation import SAMPLES
from studies import trials_of


@pytest.mark.parametrize(
    ("low", "high", "relation", "bound", "expected"),
    [
        (-0.03, 0.03, "above", 0, "contradicted"),
        (-0.03, 0.12, "above", 0, "undecided"),
        (0.01, 0.04, "above", 0, "supported"),
        (-0.12, 0.03, "above", -0.1, "undecided"),
        (0.05, 0.12, "below", 0.1, "undecided"),
        (-0.03, 0.03, "within", 0.1, "supported"),
    ],
)
def test_only_a_lead_is_decided_by_its_least_effect(low, high, relation, bound, expected):
    check = Check("", Interval((low + high) / 2, low, high, 500), relation, bound)
    assert confirmed.confirmed_standing(check) == expected


def test_every_claim_has_a_sample_and_every_interval_is_allowed_for():
    assert {name for sample in SAMPLES.values() for name in sample.claims} == {claim.name for claim in CLAIMS}
    evidence = Evidence(trials_of("1 M(3) G(0.1)", {("U", None): "x"}))
    checks = [check for claim in CLAIMS for check in claim.checks(evidence)]
    assert 2 * sum(not check.census for check in checks) == confirmed.INTERVALS


def test_each_interpretation_is_judged_on_the_claims_own_sample():
    def sample(name, at_one, count=300):
        marks = {("FPSF", 0.001): "x" * count, ("FPSF", 1): at_one * count, ("FPSF", 100): "x" * count}
        return trials_of("1 M(3) G(0.1)", marks).assign(batch=f"confirm-{name}")

    trials = [sample("default-rows", "x"), sample("closest-rows", "."), sample("default-motion", ".")]
    checks = confirmed.confirmed_checks(pd.concat(trials, ignore_index=True))
    claims = confirmed.confirmed_claims(checks).set_index("claim")
    dip = claims.loc["Readability dips around λ1 = 1"]
    assert dip[["standing", "standing_closest", "agree"]].tolist() == ["contradicted", "supported", "no"]
    assert claims.loc["Cleaning helps under each noise", "agree"] == "unknown"
    # Agresti and Min's half width, where no image is read by only one of the two.
    tie = checks[checks["claim"].str.contains("dips")].iloc[0]
    assert tie["high"] == pytest.approx(stats.norm.isf(0.025 / 92) / 302, abs=1e-4)


def test_the_trials_are_fresh_and_the_same_under_both_interpretations(plan_with):
    plan = plan_with()
    own = {name: plan.batches[name].trials for name in plan.experiment("confirm")}
    others = max(batch.trials.realisations.stop for name, batch in plan.batches.items() if name not in own)
    assert all(own[f"confirm-default-{name}"] == own[f"confirm-closest-{name}"] for name in SAMPLES)
    seeds = [number for name in SAMPLES for number in own[f"confirm-default-{name}"].realisations]
    assert len(set(seeds)) == len(seeds)
    assert min(seeds) > others
