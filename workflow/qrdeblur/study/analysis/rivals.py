"""The rivals' tables: what each reads of Table I and off the model, its time, and how much blur it bears."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from qrdeblur.study import store
from qrdeblur.study.analysis.counts import CELL, count, load_trials
from qrdeblur.study.analysis.frontier import counts_by_extent, half_point
from qrdeblur.study.analysis.table_files import write_table

RESAMPLES = 1000


def write_rivals(
    table: list[Path],
    frontier: list[Path],
    times: list[Path],
    output: Path,
    sweep: Sequence[float],
    pitch: int,
) -> None:
    """`sweep` holds the values of λ1 among which Table I chooses."""
    on_table, on_frontier, rows = load_trials(table), load_trials(frontier), []
    for record in map(store.load_record, times):
        tabled, widened = (frame[frame["variant"] == record["variant"]] for frame in (on_table, on_frontier))
        best, milliseconds = at_best_lambda1(tabled, sweep), 1000 * np.sum(record["seconds"], axis=1)
        row: dict[str, Any] = {
            "variant": record["variant"],
            "table1": best["read"].sum(),
            "wrong": tabled["wrong"].sum() + widened["wrong"].sum(),
            "cpu_ms": milliseconds.mean(),
        }
        details: dict[str, Any] = {"trials": len(best)}
        details["cpu_ms_low"], details["cpu_ms_high"] = _central(_resampled_means(milliseconds))
        for blur, trials in widened.groupby("blur", sort=False):
            row[f"limit_{blur}"], *rest = limit(trials, pitch)
            details |= zip((f"{name}_{blur}" for name in ("bound", "low", "high")), rest, strict=True)
        rows.append(row | details)
    write_table(output, pd.DataFrame(rows).round(2))


def write_curves(outcomes: list[Path], outputs: list[Path], pitch: int) -> None:
    write_table(outputs[0], counts_by_extent(outcomes, pitch))


def write_off_model(outcomes: list[Path], outputs: list[Path]) -> None:
    trials = load_trials(outcomes)
    conditions = trials["batch"].str.removeprefix("off_model-")
    write_table(outputs[0], count(trials.assign(condition=conditions), ["variant", "condition"]))


def at_best_lambda1(trials: pd.DataFrame, sweep: Sequence[float]) -> pd.DataFrame:
    """One variant's trials. If it tried several values of λ1, each cell keeps its best, as in the paper's table."""
    if trials["lambda1"].nunique() < 2:
        return trials
    counts = trials[trials["lambda1"].isin(sweep)].groupby([*CELL, "lambda1"], as_index=False)[["read"]].sum()
    best = counts.loc[counts.groupby(CELL)["read"].idxmax()]
    return trials.merge(best.drop(columns="read"))


def limit(trials: pd.DataFrame, pitch: int) -> tuple[float, str, float, float]:
    """The frontier's limit and its bound, and a 95% interval from resampling the codes, which differ in strength."""
    rates = trials.pivot_table("read", "code", "blur_size", "mean").astype(float)
    extents = rates.columns.to_numpy() / pitch
    resampled = [half_point(extents, curve)[0] for curve in _resampled_means(rates.to_numpy())]
    return *half_point(extents, rates.mean().to_numpy()), *_central(np.array(resampled))


def _resampled_means(values: NDArray) -> NDArray:
    return values[np.random.default_rng(0).integers(len(values), size=(RESAMPLES, len(values)))].mean(axis=1)


def _central(values: NDArray) -> tuple[float, float]:
    low, high = np.percentile(values, [2.5, 97.5])
    return float(low), float(high)
