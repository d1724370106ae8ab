"""How much blur each method bears."""

from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.optimize import isotonic_regression

from qrdeblur.study.analysis.counts import count, load_trials
from qrdeblur.study.analysis.table_files import write_table


def half_point(extents: NDArray, rates: NDArray) -> tuple[float, str]:
    """Where the best non-increasing fit to `rates` falls through 50%, "at" an extent or "below" or "beyond" it."""
    fitted = isotonic_regression(rates, increasing=False).x
    if fitted[0] < 0.5:
        return float(extents[0]), "below"
    if fitted[-1] >= 0.5:
        return float(extents[-1]), "beyond"
    after = int(np.argmax(fitted < 0.5))
    return float(np.interp(0.5, fitted[[after, after - 1]], extents[[after, after - 1]])), "at"


def counts_by_extent(outcomes: list[Path], pitch: int) -> pd.DataFrame:
    trials = load_trials(outcomes).sort_values("blur_size", kind="stable")
    return count(trials.assign(extent=trials["blur_size"] / pitch), ["blur", "variant", "extent"])


def write_frontier(outcomes: list[Path], outputs: list[Path], pitch: int) -> None:
    curves_csv, limits_csv = outputs
    curves, limits = counts_by_extent(outcomes, pitch), []
    for (blur, variant), curve in curves.groupby(["blur", "variant"], sort=False):
        extent, bound = half_point(curve["extent"].to_numpy(), (curve["read"] / curve["trials"]).to_numpy())
        limits.append((blur, variant, round(extent, 2), bound))
    write_table(curves_csv, curves)
    write_table(limits_csv, pd.DataFrame(limits, columns=["blur", "variant", "extent", "bound"]))
