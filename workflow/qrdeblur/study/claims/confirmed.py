"""The claims' standings on fresh trials, by the plan of planning/confirmation.py."""

from pathlib import Path

import numpy as np
import pandas as pd

from qrdeblur.study import store
from qrdeblur.study.analysis.table_files import markdown, write_table
from qrdeblur.study.claims.evidence import Evidence
from qrdeblur.study.claims.intervals import CONFIDENCE
from qrdeblur.study.claims.statements import CLAIMS, Check, Claim
from qrdeblur.study.claims.verdicts import claim_standing, of_the_paper, standing
from qrdeblur.study.planning.confirmation import SAMPLES

INTERVALS = 92  # 46 checks have one, under each of two interpretations.
EACH_CONFIDENCE = 1 - (1 - CONFIDENCE) / INTERVALS  # Bonferroni's


def least_effect(check: Check) -> float:
    """What the paper's claim means at the least. Most checks have that as their bound already."""
    return check.least_lead if (check.relation, check.bound) == ("above", 0) else check.bound


def confirmed_standing(check: Check) -> str:
    """An interval that holds a tie contradicts a lead if it rules out the least that the paper can have meant."""
    usual = standing(check)
    if usual == "undecided" and standing(check._replace(bound=least_effect(check))) == "contradicted":
        return "contradicted"
    return usual


def confirmed_checks(trials: pd.DataFrame) -> pd.DataFrame:
    """A row for each check under each interpretation. The batches are named confirm-INTERPRETATION-SAMPLE."""
    names = trials["batch"].str.extract(r"confirm-(?P<interpretation>\w+)-(?P<sample>\w+)")
    rows = [
        {"claim": claim.statement, "section": claim.section, "interpretation": interpretation}
        | {"measurement": check.measurement, **check.interval._asdict(), "relation": check.relation}
        | {"bound": check.bound, "least_effect": least_effect(check), "census": check.census}
        | {"standing": confirmed_standing(check)}
        for interpretation, side in trials.join(names).groupby("interpretation", sort=False)
        for claim in CLAIMS
        for check in claim.checks(_evidence_for(claim, side))
    ]
    return pd.DataFrame(rows).round(4)


def confirmed_claims(checks: pd.DataFrame) -> pd.DataFrame:
    """A row for each claim. Its two standings can agree or differ only if both are decided."""
    claims = checks.drop_duplicates("claim")[["claim", "section"]].set_index("claim")
    for column, name in (("standing", "default"), ("standing_closest", "closest")):
        side = checks[checks["interpretation"] == name].groupby("claim")["standing"]
        claims[column] = [
            claim_standing(set(side.get_group(claim))) if side.ngroups else "not tested"
            for claim in claims.index
        ]
    decided = claims[["standing", "standing_closest"]].isin(["supported", "contradicted"]).all(axis=1)
    alike = np.where(claims["standing"] == claims["standing_closest"], "yes", "no")
    return claims.assign(agree=np.where(decided, alike, "unknown")).reset_index()


def write_confirmed(outcomes: list[Path], outputs: list[Path]) -> None:
    claims_csv, claims_markdown, checks_csv = outputs
    checks = confirmed_checks(of_the_paper(outcomes))
    write_table(checks_csv, checks)
    write_table(claims_csv, claims := confirmed_claims(checks))
    headings = ["Claim", "Section", "Default interpretation", "Closest interpretation", "They agree"]
    store.write_text(claims_markdown, markdown(claims.set_axis(headings, axis=1)))


def _evidence_for(claim: Claim, trials: pd.DataFrame) -> Evidence:
    """Its own samples alone, since the others have more trials of some cells, which would then weigh more."""
    own = {name: f"{one.source}-{name}" for name, one in SAMPLES.items() if claim.name in one.claims}
    chosen = trials[trials["sample"].isin(own)]
    return Evidence(chosen.assign(batch=chosen["sample"].map(own)), EACH_CONFIDENCE)
