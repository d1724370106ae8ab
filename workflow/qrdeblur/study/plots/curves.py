"""Figures made of curves and points."""

from pathlib import Path

import numpy as np

from qrdeblur.study import store
from qrdeblur.study.analysis.counts import CELL
from qrdeblur.study.analysis.table_files import load_table
from qrdeblur.study.inputs.cells import Cell
from qrdeblur.study.plots.style import BLUR_NAMES, MARKERS, PALETTE, canvas, despine, save, with_rates


def flow_error(source: Path, outputs: list[Path], labels: list[str]) -> None:
    record = store.load_record(source)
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
    despine(ax)
    save(figure, outputs)


def lambda1_curves(source: Path, outputs: list[Path], cells: list[Cell], blur: str) -> None:
    rows = with_rates(load_table(source)).fillna({"blur_sigma": 0})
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
        ax.set(title=str(cell), xlabel="log₁₀ λ₁", ylim=(-0.06, 1.06))
        ax.locator_params("x", nbins=6, integer=True)
        despine(ax)
    figure.supylabel("Fraction read by ZBar", size=9)
    figure.suptitle(BLUR_NAMES[blur])
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    save(figure, outputs)


def frontier(source: Path, outputs: list[Path], labels: dict[str, str]) -> None:
    limits = load_table(source)
    figure, axes = canvas(
        limits["blur"].nunique(), 4, 1.9, 0.27 * len(labels) + 0.5, extra=(2.2, 0.4), share=True
    )
    colours = list(map(_colour, labels))
    for ax, (blur, rows) in zip(axes, limits.groupby("blur", sort=False), strict=True):
        rows = rows.set_index("variant").loc[list(labels)]
        bars = ax.barh(
            list(labels.values()), rows["extent"].where(rows["bound"] != "below", 0), color=colours
        )
        signs = rows["bound"].map({"below": "< ", "at": "", "beyond": "> "})
        ax.bar_label(bars, list(signs + rows["extent"].map("{:.1f}".format)), padding=2, size=8)
        ax.set(
            title=BLUR_NAMES.get(str(blur), blur),
            xlim=(0, 1.35 * limits["extent"].max()),
            ylim=(len(labels) - 0.5, -0.5),
        )
        despine(ax)
    figure.supxlabel("Extent of the blur, in modules, at which half of the codes are still read", size=9)
    save(figure, outputs)


def timing(source: Path, outputs: list[Path], labels: dict[str, str]) -> None:
    table = load_table(source)
    figure, (ax,) = canvas(1, 1, 6.8, 0.27 * len(labels) + 0.9)
    names = list(labels.values())
    ax.barh(names, table["restore_ms"], color=list(map(_colour, labels)))
    bars = ax.barh(
        names, table["decode_ms"], left=table["restore_ms"], color="0.25", label="The decoder's share"
    )
    ax.bar_label(bars, list(table["mean_ms"].map("{:.1f}".format)), padding=2, size=8)
    ax.set(
        xlabel=f"Mean processor time for an image, in ms ({table['images'].max()} images)",
        xlim=(0, 1.15 * table["mean_ms"].max() + 0.1),
        ylim=(len(labels) - 0.5, -0.5),
    )
    despine(ax)
    figure.legend(loc="outside lower right", frameon=False)
    save(figure, outputs)


def sensitivity(source: Path, outputs: list[Path]) -> None:
    table = load_table(source)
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
                title="Difference from the paper",
                xlabel="Mean |difference|, of ten",
                xlim=(0, 1.25 * table[column].max() + 0.1),
            )
        ax.set_ylim(len(table) - 0.5, -0.5)
        despine(ax)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", frameon=False)
    save(figure, outputs)


def _colour(variant: str) -> str:
    return "0.7" if variant.endswith("ORACLE") else PALETTE[1] if variant == "GRID" else PALETTE[0]
