"""The figure of each check's effect, with its interval, under each interpretation."""

from pathlib import Path
from textwrap import fill

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from qrdeblur.study.analysis.table_files import load_table
from qrdeblur.study.plots.style import PALETTE, blank, despine, save

COLOURS = {"supported": PALETTE[0], "contradicted": PALETTE[3], "undecided": "0.45"}
SIDES = {"default": ("o", -0.17), "closest": ("s", 0.17)}  # a marker, and its offset in a row
CLAIMED = "#e3eef6"
ROW, HEADING = 0.2, 0.62  # inches


def effects(checks: Path, outputs: list[Path]) -> None:
    claims = [rows for _, rows in load_table(checks).groupby("claim", sort=False)]
    counts = np.array([rows["measurement"].nunique() for rows in claims])
    heights = np.cumsum(ROW * counts + HEADING)
    split = int(abs(heights - heights[-1] / 2).argmin()) + 1
    figure = blank(12.5, heights[-1] / 2 + 1)
    columns = figure.add_gridspec(1, 2)
    for column, part in enumerate((np.s_[:split], np.s_[split:])):
        if claims[part]:
            cells = columns[column].subgridspec(len(claims[part]), 1, height_ratios=counts[part])
            for row, checks_of_claim in enumerate(claims[part]):
                _claim(figure.add_subplot(cells[row]), checks_of_claim)
    keys = [
        Line2D([], [], color=colour, linewidth=3, label=name.capitalize()) for name, colour in COLOURS.items()
    ]
    for name, (marker, _) in SIDES.items():
        face = "0.15" if name == "default" else "white"
        keys.append(
            Line2D([], [], color="0.15", marker=marker, mfc=face, label=f"{name.capitalize()} interpretation")
        )
    claimed = Patch(color=CLAIMED, label="What the paper means")
    figure.legend(handles=[*keys, claimed], loc="outside upper center", ncols=6, frameon=False)
    figure.supxlabel("Percentage points. The intervals have a confidence of 95% all together.", size=9)
    save(figure, outputs)


def _claim(ax: Axes, checks: pd.DataFrame) -> None:
    rows = list(checks.groupby("measurement", sort=False))
    for row, (_, sides) in enumerate(rows):
        least, relation = 100 * sides["least_effect"].iloc[0], sides["relation"].iloc[0]
        claimed = {"above": (least, 200), "below": (-200, least), "within": (-least, least)}[relation]
        ax.fill_betweenx((row - 0.5, row + 0.5), *claimed, color=CLAIMED, linewidth=0)
        for check in sides[sides["trials"] > 0].to_dict("records"):
            (marker, offset), colour = SIDES[check["interpretation"]], COLOURS[check["standing"]]
            if not check["census"]:
                ax.hlines(row + offset, 100 * check["low"], 100 * check["high"], colour, linewidth=1.2)
            face = colour if check["interpretation"] == "default" else "white"
            ax.plot(100 * check["value"], row + offset, marker, color=colour, mfc=face, markersize=3.6)
    ax.axvline(0, color="0.6", linewidth=0.6, zorder=1)
    ends = 100 * checks[["low", "high", "least_effect"]].astype(float)
    ax.set(xlim=(min(ends.min().min(), -10) - 4, max(ends.max().max(), 10) + 4), ylim=(len(rows) - 0.5, -0.5))
    ax.set_yticks(range(len(rows)), [str(name) for name, _ in rows], size=8)
    ax.tick_params("x", labelsize=7.5)
    ax.tick_params("y", length=0)
    ax.set_title(fill(checks["claim"].iloc[0], 75), loc="right", weight="bold", size=8.5, pad=3)
    despine(ax)
