"""From the claims' measurements to their verdicts and standings.

A verdict counts the checks that hold. A standing also tells a check that the trials contradict from one that they
leave undecided.
"""

from collections.abc import Collection, Sequence
from math import inf
from pathlib import Path

import pandas as pd

from qrdeblur.study import store
from qrdeblur.study.analysis.counts import load_trials
from qrdeblur.study.analysis.table_files import markdown, write_table
from qrdeblur.study.claims.evidence import Evidence
from qrdeblur.study.claims.statements import BLURS, CLAIMS, NOISES, Check

STANDINGS = ("supported", "contradicted", "undecided", "not tested")
PAGE = """<!doctype html>
<meta charset="utf-8">
<title>The verdicts under two interpretations</title>
<style>
body { font-family: sans-serif; margin: 1em; }
table { border-collapse: collapse; }
td, th { border-bottom: 1px solid #ccc; padding: 0.3em 0.6em; text-align: left; }
</style>
"""


def holds(check: Check) -> bool | None:
    """None if the config left out the trials that the check needs."""
    if not check.interval.trials:
        return None
    (low, high), (least, most) = _measured(check), _claimed(check)
    return least < low and high < most


def standing(check: Check) -> str:
    """A check is contradicted only if its whole interval lies outside what the paper claims."""
    if not check.interval.trials:
        return "not tested"
    (low, high), (least, most) = _measured(check), _claimed(check)
    return "supported" if holds(check) else "contradicted" if high < least or low > most else "undecided"


def claim_standing(standings: Collection[str]) -> str:
    """A claim needs all of its checks, so one that is contradicted decides it, whatever the others say."""
    return next(
        name for name in ("contradicted", "not tested", "undecided", "supported") if name in standings
    )


def verdict(outcomes: Sequence[bool | None]) -> str:
    if None in outcomes:
        return "not tested"
    return "reproduced" if all(outcomes) else "partly" if any(outcomes) else "not reproduced"


def verdicts(evidence: Evidence) -> pd.DataFrame:
    """A row for each check, with its claim's verdict and standing."""
    rows = []
    for claim in CLAIMS:
        checks = list(claim.checks(evidence))
        found = verdict([holds(check) for check in checks])
        overall = claim_standing([standing(check) for check in checks])
        for check in checks:
            value, low, high, count = check.interval
            rows.append(
                {
                    "claim": claim.statement,
                    "section": claim.section,
                    "verdict": found,
                    "measurement": check.measurement,
                }
                | {"value": value, "low": low, "high": high, "trials": count}
                | {"relation": check.relation, "bound": check.bound, "census": check.census}
                | {"holds": {True: "yes", False: "no", None: "not tested"}[holds(check)]}
                | {"standing": standing(check), "claim_standing": overall}
            )
    return pd.DataFrame(rows).round(4)


def estimate(check: pd.Series) -> str:
    """A check's value and its interval, in percentage points."""
    interval = "" if check["census"] else f" [{100 * check['low']:.1f}, {100 * check['high']:.1f}]"
    return f"{100 * check['value']:.1f}{interval}"


def needed(check: pd.Series) -> str:
    return f"{check['relation']} {'±' * (check['relation'] == 'within')}{100 * check['bound']:.0f}"


def describe(check: pd.Series) -> str:
    """One check in words."""
    if not check["trials"]:
        return f"{check['measurement']}: no trials"
    mark = "✓" if check["holds"] == "yes" else "✗"
    return f"{mark} {check['measurement']}: {estimate(check)}, n = {check['trials']}; needs {needed(check)}"


def write_verdicts(outcomes: list[Path], outputs: list[Path]) -> None:
    as_csv, as_markdown = outputs
    table = verdicts(Evidence(of_the_paper(outcomes)))
    write_table(as_csv, table)
    table["text"] = table.apply(describe, axis=1)
    shown = table.groupby(["claim", "section", "verdict"], sort=False)["text"].agg("<br>".join).reset_index()
    shown.columns = pd.Index(
        ["Claim", "Section", "Verdict", "Measurements, in percentage points [95% interval]"]
    )
    store.write_text(as_markdown, markdown(shown))


def comparison(trials: pd.DataFrame) -> pd.DataFrame:
    """A row for each check under each interpretation. The closest one's batches have names that start "closest-"."""
    closest = trials["batch"].str.startswith("closest-")
    trials = trials.assign(batch=trials["batch"].str.removeprefix("closest-"))
    default, other = (verdicts(Evidence(trials[chosen])) for chosen in (~closest, closest))
    # A claim leans on Table I if taking the table's trials away takes some of its evidence.
    lost = verdicts(Evidence(trials[~closest & (trials["batch"] != "table")]))["trials"] < default["trials"]
    leans = lost.groupby(default["claim"]).transform("any")
    sides = {"default": default, "closest": other}
    return pd.concat(
        table.assign(interpretation=name, leans_on_table1=leans) for name, table in sides.items()
    )


def write_comparison(outcomes: list[Path], outputs: list[Path]) -> None:
    as_csv, as_markdown, as_page = outputs
    table = comparison(of_the_paper(outcomes))
    write_table(as_csv, table)
    rows = []
    for claim, checks in table.groupby("claim", sort=False):
        row = {"Claim": claim, "Leans on Table I": "yes" if checks["leans_on_table1"].any() else "no"}
        standings = {}
        for name, side in checks.groupby("interpretation", sort=False):
            heading, met = str(name).capitalize(), (side["holds"] == "yes").sum()
            row[heading] = f"{side['verdict'].iloc[0]} ({met} of {len(side)} checks)"
            standings[f"{heading}: standing"] = side["claim_standing"].iloc[0]
        rows.append(row | standings)
    note = (
        "A verdict counts the checks that hold. The standing says whether the trials contradict a claim, or only "
        "leave it undecided. The closest interpretation was chosen to fit Table I, so a claim that leans on it is "
        "no independent test."
    )
    shown = pd.DataFrame(rows)
    store.write_text(as_markdown, f"{markdown(shown)}\n{note}\n")
    store.write_text(as_page, f"{PAGE}{shown.to_html(index=False, border=0)}\n<p>{note}</p>\n")


def _measured(check: Check) -> tuple[float, float]:
    value, low, high, _ = check.interval
    return (value, value) if check.census else (low, high)


def _claimed(check: Check) -> tuple[float, float]:
    bound = check.bound
    return {"above": (bound, inf), "below": (-inf, bound), "within": (-bound, bound)}[check.relation]


def of_the_paper(outcomes: list[Path]) -> pd.DataFrame:
    """The paper claims nothing of a user's own blurs and noises."""
    trials = load_trials(outcomes)
    return trials[trials["blur"].isin(BLURS) & trials["noise"].isin(NOISES)]
