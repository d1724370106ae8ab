"""From the claims' measurements to their verdicts."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from qrdeblur.study import store
from qrdeblur.study.analysis.counts import load_trials
from qrdeblur.study.analysis.table_files import markdown, write_table
from qrdeblur.study.claims.evidence import Evidence
from qrdeblur.study.claims.statements import CLAIMS, Check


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


def write_verdicts(inputs: list[Path], outputs: list[Path]) -> None:
    as_csv, as_markdown = outputs
    table = verdicts(Evidence(load_trials(inputs)))
    write_table(as_csv, table)
    table["text"] = table.apply(describe, axis=1)
    shown = table.groupby(["claim", "section", "verdict"], sort=False)["text"].agg("<br>".join).reset_index()
    shown.columns = pd.Index(
        ["Claim", "Section", "Verdict", "Measurements, in percentage points [95% interval]"]
    )
    store.write_text(as_markdown, markdown(shown))
