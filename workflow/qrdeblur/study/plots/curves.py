"""Figures made of curves and points."""

from pathlib import Path

import numpy as np
import seaborn as sns

from qrdeblur.study import store
from qrdeblur.study.analysis.counts import CELL
from qrdeblur.study.analysis.table_files import load_table
from qrdeblur.study.inputs.cells import Cell
from qrdeblur.study.plots.style import BLUR_NAMES, PALETTE, canvas, save, with_rates

MARKERS = "osD^vP<>X*"


def flow_error(inputs: list[Path], outputs: list[Path], labels: list[str]) -> None:
    record = store.load_record(inputs[0])
    figure, (ax,) = canvas(1, 1, 5.2, 3)
    for number, (errors, label) in enumerate(zip(record["errors"], labels, strict=True)):
        times = record["time_step"] * np.arange(len(errors))
        rising = np.flatnonzero(np.diff(errors) >= 0)
        stop = int(rising[0]) if rising.size else len(errors) - 1
        ax.plot(times, errors, marker=MARKERS[number % len(MARKERS)], markevery=[stop], label=label)
    ax.set(
        xlabel="Time t",
        ylabel="Root-mean-square of u(t) − z on C1",
        title="The weighted TV flow stops at the mark",
    )
    ax.legend(frameon=False)
    sns.despine(ax=ax)
    save(figure, outputs)


def lambda1_curves(inputs: list[Path], outputs: list[Path], cells: list[Cell], blur: str) -> None:
    rows = with_rates(load_table(inputs[0])).fillna({"blur_sigma": 0})
    figure, axes = canvas(len(cells), 4, 2.2, 1.8, extra=(0.3, 0.6), share=True)
    for ax, cell in zip(axes, cells, strict=True):
        here = rows[(rows[CELL] == list(cell)).all(axis=1)]
        swept = here[here["variant"] == "FPSF"]
        ax.plot(np.log10(swept["lambda1"]), swept["rate"], marker="o", markersize=3, label="FPSF", zorder=3)
        for variant, dashes, colour in (("UPSF", "--", PALETTE[1]), ("D", ":", PALETTE[2])):
            ax.axhline(
                here.loc[here["variant"] == variant, "rate"].iloc[0],
                linestyle=dashes,
                color=colour,
                label=variant,
            )
        ax.set(title=str(cell), xlabel="log₁₀ λ₁", ylim=(-0.06, 1.06), xticks=range(-6, 7, 3))
        sns.despine(ax=ax)
    figure.supylabel("Fraction read by ZBar", size=9)
    figure.suptitle(BLUR_NAMES[blur])
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    save(figure, outputs)


def frontier(inputs: list[Path], outputs: list[Path], labels: dict[str, str]) -> None:
    limits = load_table(inputs[0])
    figure, axes = canvas(
        limits["blur"].nunique(), 4, 1.9, 0.27 * len(labels) + 0.5, extra=(2.2, 0.4), share=True
    )
    colours = [
        "0.7" if name.endswith("ORACLE") else PALETTE[1] if name == "GRID" else PALETTE[0] for name in labels
    ]
    for ax, (blur, rows) in zip(axes, limits.groupby("blur", sort=False), strict=True):
        rows = rows.set_index("variant").loc[list(labels)]
        bars = ax.barh(
            list(labels.values()), rows["extent"].where(rows["bound"] != "below", 0), color=colours
        )
        signs = rows["bound"].map({"below": "< ", "at": "", "beyond": "> "})
        ax.bar_label(bars, list(signs + rows["extent"].map("{:.1f}".format)), padding=2, size=8)
        ax.set(
            title=BLUR_NAMES[str(blur)],
            xlim=(0, 1.25 * limits["extent"].max()),
            ylim=(len(labels) - 0.5, -0.5),
        )
        sns.despine(ax=ax)
    figure.supxlabel("Extent of the blur, in modules, at which half of the codes are still read", size=9)
    save(figure, outputs)


def sensitivity(inputs: list[Path], outputs: list[Path]) -> None:
    table = load_table(inputs[0])
    names = table["reading"].str.replace("_", " ").str.replace("bregman", "Bregman")
    figure, axes = canvas(4, 4, 1.9, 0.28 * len(table) + 0.7, extra=(1.5, 0.3), share=True)
    colours = [PALETTE[1]] + [PALETTE[0]] * (len(table) - 1)
    for ax, column in zip(axes, ["D", "UPSF", "FPSF", "mean_absolute_difference"], strict=True):
        counts = f"paper_{column}" in table
        bars = ax.barh(names, table[column], color=colours)
        ax.bar_label(
            bars, fmt="%d" if counts else "%.1f", padding=2, size=8, bbox={"color": "white", "pad": 0.5}
        )
        if counts:
            trials = table["trials"].iloc[0]
            ax.axvline(
                table[f"paper_{column}"].iloc[0] / table["paper_trials"].iloc[0] * trials,
                color="0.2",
                linestyle="--",
                label="The paper",
            )
            ax.set(
                title=column.replace("FPSF", "FPSF, best λ₁"), xlabel=f"Read, of {trials}", xlim=(0, trials)
            )
        else:
            ax.set(
                title="Distance from the paper",
                xlabel="Mean |difference|, of ten",
                xlim=(0, 1.25 * table[column].max() + 0.1),
            )
        ax.set_ylim(len(table) - 0.5, -0.5)
        sns.despine(ax=ax)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", frameon=False)
    save(figure, outputs)
