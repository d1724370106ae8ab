"""From the claims' measurements to their verdicts."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from qrdeblur.study import store
from qrdeblur.study.analysis.counts import load_trials
from qrdeblur.study.analysis.table_files import markdown, write_table
from qrdeblur.study.claims.evidence import Evidence
from qrdeblur.study.claims.statements import BLURS, CLAIMS, NOISES, Check

PAGE = """<!doctype html>
<meta charset="utf-8">
<title>The verdicts under two interpretations</title>
<style>
body { font-family: sans-serif; margin: 1em; }
table { border-collapse: collapse; }
td, th { border-bottom: 1px solid #ccc; padding: 0.3em 0.6em; text-align: left; }
td + td { white-space: nowrap; }
</style>
"""


def holds(check: Check) -> bool | None:
    """None if the config left out the trials that the check needs."""
    value, low, high, count = check.interval
    if not count:
        return None
    if check.census:
        low = high = value
    return {"above": low > check.bound, "below": high < check.bound, "within": max(-low, high) < check.bound}[
        check.relation
    ]


def verdict(outcomes: Sequence[bool | None]) -> str:
    if None in outcomes:
        return "not tested"
    return "reproduced" if all(outcomes) else "partly" if any(outcomes) else "not reproduced"


def verdicts(evidence: Evidence) -> pd.DataFrame:
    """A row for each check, with its claim's verdict."""
    rows = []
    for claim in CLAIMS:
        checks = list(claim.checks(evidence))
        found = verdict([holds(check) for check in checks])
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
            )
    return pd.DataFrame(rows).round(4)


def describe(check: pd.Series) -> str:
    """One check in words, with its numbers in percentage points."""
    if not check["trials"]:
        return f"{check['measurement']}: no trials"
    interval = "" if check["census"] else f" [{100 * check['low']:.1f}, {100 * check['high']:.1f}]"
    needed = f"{check['relation']} {'±' * (check['relation'] == 'within')}{100 * check['bound']:.0f}"
    mark = "✓" if check["holds"] == "yes" else "✗"
    return f"{mark} {check['measurement']}: {100 * check['value']:.1f}{interval}, n = {check['trials']}; needs {needed}"


def write_verdicts(outcomes: list[Path], outputs: list[Path]) -> None:
    as_csv, as_markdown = outputs
    table = verdicts(Evidence(_of_the_paper(outcomes)))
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
    table = comparison(_of_the_paper(outcomes))
    write_table(as_csv, table)
    rows = []
    for claim, checks in table.groupby("claim", sort=False):
        row = {"Claim": claim, "Leans on Table I": "yes" if checks["leans_on_table1"].any() else "no"}
        for name, side in checks.groupby("interpretation", sort=False):
            met = (side["holds"] == "yes").sum()
            row[str(name).capitalize()] = f"{side['verdict'].iloc[0]} ({met} of {len(side)} checks)"
        rows.append(row)
    note = "The closest interpretation was chosen to fit Table I, so a claim that leans on it is no independent test."
    shown = pd.DataFrame(rows)
    store.write_text(as_markdown, f"{markdown(shown)}\n{note}\n")
    store.write_text(as_page, f"{PAGE}{shown.to_html(index=False, border=0)}\n<p>{note}</p>\n")


def _of_the_paper(outcomes: list[Path]) -> pd.DataFrame:
    """The paper claims nothing of a user's own blurs and noises."""
    trials = load_trials(outcomes)
    return trials[trials["blur"].isin(BLURS) & trials["noise"].isin(NOISES)]
