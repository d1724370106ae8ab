"""The figures of the rivals: how much blur each bears, its time on Table I, and what it reads off the model."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter

from qrdeblur.study.analysis.table_files import load_table
from qrdeblur.study.claims.intervals import rate
from qrdeblur.study.plots.style import BLUR_NAMES, MARKERS, PALETTE, canvas, despine, save, with_rates

GRID_COLOUR, OTHER_COLOURS = PALETTE[1], [PALETTE[0], PALETTE[2], PALETTE[4], "0.3", PALETTE[3], *PALETTE[5:]]
CONDITIONS = {
    "on_model": "On the model",
    "off_grid": "Grid shifted and turned",
    "gamma": "Gamma",
    "spread_ink": "Spread ink",
    "close_print": "Print beside the code",
}


def reach_and_time(table: Path, curves: Path, outputs: list[Path], labels: dict[str, str]) -> None:
    counts, looks = with_rates(load_table(curves).astype({"variant": str})), _looks(labels)
    figure, (*axes, timed, key) = canvas(counts["blur"].nunique() + 2, 3, 3.3, 2.7)
    for ax, (blur, rows) in zip(axes, counts.groupby("blur", sort=False), strict=True):
        for name, curve in rows.groupby("variant", sort=False):
            ax.plot(curve["extent"], 100 * curve["rate"], **looks[str(name)], clip_on=False)
        ax.set(title=BLUR_NAMES.get(str(blur), blur), ylim=(0, 100), xlim=(0, None))
        ax.set(xlabel="Extent of the blur, in modules", ylabel="Codes read, %")
        despine(ax)
    _on_table1(timed, load_table(table).assign(variant=list(labels)), looks)
    key.set_axis_off()
    key.legend(*axes[0].get_legend_handles_labels(), loc="center", frameon=False)
    save(figure, outputs)


def off_model(table: Path, outputs: list[Path], labels: dict[str, str]) -> None:
    counts, looks = load_table(table), _looks(labels)
    figure, axes = canvas(
        counts["condition"].nunique(), 5, 1.7, 0.27 * len(labels) + 0.5, extra=(2.4, 0.4), share=True
    )
    for ax, (condition, rows) in zip(axes, counts.groupby("condition", sort=False), strict=True):
        for place, (name, row) in enumerate(zip(labels, rows.to_dict("records"), strict=True)):
            share = rate(np.arange(row["trials"]) < row["read"])
            ax.hlines(place, 100 * share.low, 100 * share.high, looks[name]["color"], linewidth=0.8)
            ax.plot(100 * share.value, place, **looks[name] | {"markersize": 5.5}, clip_on=False)
        ax.set(title=CONDITIONS[str(condition)], xlim=(-4, 104), ylim=(len(labels) - 0.5, -0.5))
        ax.set(xticks=(0, 50, 100), yticks=range(len(labels)), yticklabels=labels.values())
        despine(ax)
    figure.supxlabel(f"Images read, in % of {counts['trials'].max()}. Bars are 95% intervals.", size=9)
    save(figure, outputs)


def _looks(labels: dict[str, str]) -> dict[str, dict[str, Any]]:
    """GRID has one colour, and is hollow, thin and behind the others where it lacks one of its ideas."""
    others, looks = [name for name in labels if not name.startswith("GRID")], {}
    for number, (name, label) in enumerate(labels.items()):
        colour = OTHER_COLOURS[others.index(name) % len(OTHER_COLOURS)] if name in others else GRID_COLOUR
        looks[name] = {
            "color": colour,
            "marker": MARKERS[number % len(MARKERS)],
            "markersize": 3.5,
            "label": label,
        }
        if name.startswith("GRID_"):
            looks[name] |= {"markerfacecolor": "white", "markeredgewidth": 0.6, "linewidth": 0.6}
            looks[name] |= {"linestyle": ":", "zorder": 1.9}
    return looks


def _on_table1(ax: Axes, table: pd.DataFrame, looks: dict[str, dict[str, Any]]) -> None:
    for row in table.to_dict("records"):
        share, look = rate(np.arange(row["trials"]) < row["table1"]), looks[row["variant"]]
        ax.hlines(100 * share.value, row["cpu_ms_low"], row["cpu_ms_high"], look["color"], linewidth=0.8)
        ax.vlines(row["cpu_ms"], 100 * share.low, 100 * share.high, look["color"], linewidth=0.8)
        ax.plot(row["cpu_ms"], 100 * share.value, **look | {"markersize": 5.5})
    ax.set(title="Table I, with 95% intervals", xscale="log", ylim=(0, 105))
    ax.set(xlabel="Mean processor time for an image, in ms", ylabel="Codes read, %")
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter(NullFormatter())
    despine(ax)
