"""Phase diagrams: readability over a panel's blurs and noise levels."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qrdeblur.study.analysis.table_files import load_table
from qrdeblur.study.inputs.settings import Panel
from qrdeblur.study.plots.style import BLUR_NAMES, NOISE_NAMES, SCALE, canvas, heatmap, save, with_rates

LEVEL_NAMES = {
    "gaussian": "noise deviation",
    "uniform": "noise width a",
    "salt_pepper": "noise density",
    "speckle": "noise variance",
}
READ = "Fraction read"


def phase_diagram(
    source: Path, outputs: list[Path], panel: Panel, labels: dict[str, str], lambda1: float
) -> None:
    rows = _of_panel(load_table(source), panel, lambda1)
    rows = rows[rows["code"] == panel.code]
    figure, axes = canvas(len(labels), 4, 2.35, 2.3, extra=(0.6, 0.3))
    for ax, (variant, label) in zip(axes, labels.items(), strict=True):
        _heatmap(ax, rows[rows["variant"] == variant], panel, label)
    _finish(figure, axes, f"Code {panel.code}: {_title(panel)}", outputs)


def uniform_noise_diagrams(
    source: Path, outputs: list[Path], panels: list[Panel], variant: str, label: str
) -> None:
    rows = load_table(source)
    figure, axes = canvas(len(panels), 2, 3.1, 2.7, extra=(0.6, 0.3))
    for ax, panel in zip(axes, panels, strict=True):
        chosen = _of_panel(rows[(rows["variant"] == variant) & (rows["code"] == panel.code)], panel)
        _heatmap(ax, chosen, panel, f"Code {panel.code}: {_title(panel)}")
    _finish(figure, axes, label, outputs)


def diagrams_over_codes(
    source: Path, outputs: list[Path], panel: Panel, labels: dict[str, str], lambda1: float
) -> None:
    """The mean over the codes, and under it their standard deviation."""
    rows = _of_panel(load_table(source), panel, lambda1)
    figure, axes = canvas(2 * len(labels), len(labels), 2.35, 2.3, extra=(0.6, 0.3))
    means, spreads = axes[: len(labels)], axes[len(labels) :]
    for mean, spread, (variant, label) in zip(means, spreads, labels.items(), strict=True):
        _heatmap(mean, rows[rows["variant"] == variant], panel, label)
        _heatmap(spread, rows[rows["variant"] == variant], panel, "", spread=True)
    figure.colorbar(spreads[0].collections[0], ax=spreads, label="Deviation between codes")
    _finish(figure, means, f"{rows['code'].nunique()} codes: {_title(panel)}", outputs)


def spread_between_codes(
    source: Path, outputs: list[Path], labels: dict[str, str], levels: dict[int, str]
) -> None:
    import seaborn as sns  # It takes longer to load than most figures take to draw.

    rows = load_table(source)
    totals = with_rates(
        rows[rows["variant"].isin(labels)]
        .groupby(["variant", "code"], as_index=False)[["read", "trials"]]
        .sum()
    )
    figure, (ax,) = canvas(1, 1, 6.5, 0.5 * len(labels) + 0.7)
    totals["row"] = (
        totals["variant"].map({name: row for row, name in enumerate(labels)})
        + (totals["code"].rank(method="dense", pct=True) - 0.55) / 2
    )
    key, order = "Error correction", list("LMQH")
    totals[key] = totals["code"].map(levels)
    sns.scatterplot(totals, x="rate", y="row", hue=key, style=key, hue_order=order, style_order=order, ax=ax)
    ax.set_yticks(range(len(labels)), list(labels.values()))
    ax.set(
        xlim=(0, 1.01),
        ylim=(len(labels) - 0.5, -0.5),
        xlabel=f"{READ}, over all cells; a mark for each code",
        ylabel="",
    )
    sns.move_legend(ax, "center left", bbox_to_anchor=(1, 0.5), frameon=False)
    save(figure, outputs)


def _of_panel(table: pd.DataFrame, panel: Panel, lambda1: float = 0) -> pd.DataFrame:
    chosen = (table["blur"] == panel.blur) & (table["noise"] == panel.noise)
    chosen &= table["blur_size"].isin(panel.sizes) & table["noise_level"].isin(panel.levels)
    chosen &= table["blur_sigma"].isna() | table["blur_sigma"].isin(panel.sigmas or ())
    return with_rates(
        table[chosen & (table["lambda1"].isna() | np.isclose(table["lambda1"], lambda1, atol=0))]
    )


def _title(panel: Panel) -> str:
    level = f" {panel.levels[0]:g}" if len(panel.levels) == 1 else ""
    return f"{BLUR_NAMES.get(panel.blur, panel.blur)}, {NOISE_NAMES.get(panel.noise, panel.noise)}{level}"


def _heatmap(ax: Axes, rows: pd.DataFrame, panel: Panel, title: str, spread: bool = False) -> None:
    upward = (
        {"noise_level": LEVEL_NAMES.get(panel.noise, "noise level")}
        if panel.blur != "gaussian" or len(panel.levels) > 1
        else {}
    )
    upward |= {"blur_sigma": "blur σ"} if panel.blur == "gaussian" else {}
    by_cell = rows.groupby([*upward, "blur_size"])["rate"]
    grid = (by_cell.std(ddof=0) if spread else by_cell.mean()).unstack("blur_size").iloc[::-1]
    ticks = [", ".join(f"{value:g}" for value in row) for row in grid.index.to_frame().to_numpy()]
    scale = {"cmap": "magma_r", "vmax": 0.5} if spread else {"cmap": SCALE, "vmax": 1}
    heatmap(ax, grid.to_numpy(), list(map(str, grid.columns)), ticks, **scale)
    across = "motion length" if panel.blur == "motion" else "kernel size"
    ax.set(title=title, xlabel=f"{across} (pixels)", ylabel=", ".join(upward.values()))


def _finish(figure: Figure, axes: list[Axes], title: str, outputs: list[Path]) -> None:
    figure.colorbar(axes[0].collections[0], ax=axes, label=READ, aspect=30)
    figure.suptitle(title)
    save(figure, outputs)
