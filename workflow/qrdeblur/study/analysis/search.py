"""Rank the interpretations by how near each brings Table I to the paper's."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import fmean

import pandas as pd

from qrdeblur.study.analysis.counts import CELL, load_trials
from qrdeblur.study.analysis.table1 import COMPARED, SMALL_LAMBDA1
from qrdeblur.study.analysis.table_files import write_table
from qrdeblur.study.inputs.catalogue import Candidate, PaperRow


def listed_as_best(text: str, sweep: Iterable[float]) -> set[float]:
    """The values that an entry in the paper's column of best λ1 stands for, such as "S 1e2"."""
    numbers = set(map(float, re.findall(r"\d+\.?\d*(?:[eE][-+]?\d+)?", text)))
    return {
        value
        for value in sweep
        if "A" in text or value in numbers or ("S" in text and value <= SMALL_LAMBDA1)
    }


def lambda1_difference(row: PaperRow, ours: dict[float, float]) -> float:
    """How far our counts of ten, by λ1, are from what the paper's column of best λ1 says of its own.

    It says that they equal its FPSF count at the values listed, and are lower at all others. Each half weighs alike.
    """
    listed, count = listed_as_best(row.lambda1, ours), row.counts["FPSF"]
    at_best = [abs(ours[value] - count) for value in listed]
    elsewhere = [max(ours[value] - max(count - 1, 0), 0) for value in ours.keys() - listed]
    return fmean(fmean(half) for half in (at_best, elsewhere) if half)


def ranking(trials: pd.DataFrame, rows: Sequence[PaperRow], candidates: list[Candidate]) -> pd.DataFrame:
    """`distance` is the mean difference over four columns of Table I: D, UPSF, FPSF and the best λ1."""
    keys = ["batch", *CELL, "variant", "lambda1"]
    of_ten = (10 * trials.fillna({"lambda1": 0}).groupby(keys)["read"].mean()).to_dict()
    records = []
    for batch, options, noise, sweep in candidates:
        counts, differences, by_lambda1 = [], [], []
        for row in rows:
            here = (batch, *row.cell(noise))
            swept = {value: of_ten[*here, "FPSF", scaled] for value, scaled in sweep.items()}
            ours = {name: of_ten[*here, name, 0] for name in ("D", "UPSF")} | {"FPSF": max(swept.values())}
            counts.append(ours)
            differences += [abs(ours[name] - row.counts[name]) for name in COMPARED]
            by_lambda1.append(lambda1_difference(row, swept))
        records.append(
            options
            | {name: sum(ours[name] for ours in counts) for name in COMPARED}
            | {"mean_absolute_difference": fmean(differences), "lambda1_difference": fmean(by_lambda1)}
            | {"distance": (3 * fmean(differences) + fmean(by_lambda1)) / 4}
        )
    table = pd.DataFrame(records).sort_values("distance", kind="stable")
    return table.round(dict.fromkeys(table.columns[-6:], 3))


def write_search(
    outcomes: list[Path], output: Path, rows: Sequence[PaperRow], candidates: list[Candidate]
) -> None:
    write_table(output, ranking(load_trials(outcomes), rows, candidates))
