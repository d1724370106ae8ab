"""The figures that compare whole readers."""

from pathlib import Path

from matplotlib.ticker import LogLocator

from qrdeblur.study import store
from qrdeblur.study.analysis.scores import SUMMED, score
from qrdeblur.study.analysis.table_files import load_table
from qrdeblur.study.plots.style import (
    MARKERS,
    PALETTE,
    SCALE,
    blank,
    canvas,
    despine,
    heatmap,
    save,
    write_counts,
)


def reads_and_time(source: Path, outputs: list[Path]) -> None:
    table = load_table(source)
    totals = table.groupby("reader", sort=False)[SUMMED].sum()
    codes = table.groupby("family", sort=False)["codes"].first()
    read = table.pivot_table("read", "family", "reader", "sum").loc[codes.index, totals.index]
    height = 0.26 * len(totals)
    figure = blank(max(0.21 * len(codes) + 1, 7), height + 4.8)
    overall, by_family = figure.subplots(2, height_ratios=(2.8, height))

    for number, (reader, row) in enumerate(totals.iterrows()):
        overall.scatter(
            max(row["cpu_seconds"], 1e-3) / row["pictures"] * 1000,
            row["read"],
            60,
            color=PALETTE[number % len(PALETTE)],
            marker=MARKERS[number % len(MARKERS)],
            label=f"{reader}: {row['read']:.0f} read, {row['wrong']:.0f} wrong",
            clip_on=False,
        )
    overall.set(xscale="log", ylim=(0, max(codes.sum(), 1)), ylabel=f"Codes read, of {codes.sum()}")
    overall.set_xlabel("Mean processor time for a picture or a clip, in ms")
    overall.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    overall.xaxis.set_major_formatter("{x:g}")
    overall.tick_params("x", which="minor", labelbottom=False)
    overall.legend(loc="upper left")
    despine(overall)

    shares = read.div(codes, axis=0).to_numpy().T  # A family with no codes is left blank.
    names = [f"{str(family)[-30:]} ({count})" for family, count in codes.items()]
    heatmap(by_family, shares, names, list(map(str, totals.index)), cmap=SCALE, vmax=1)
    write_counts(by_family, read.to_numpy().T, shares, size=8)
    by_family.tick_params("x", labelrotation=90)
    by_family.set_title("Codes read in each family. Its number of codes is in brackets.")
    save(figure, outputs)


def gallery(
    scenes: list[Path], truths: list[Path], readings: list[Path], outputs: list[Path], reader: str
) -> None:
    """Each family's first failure, or else its first scene."""
    figure, axes = canvas(len(scenes), 8, 1.5, 1.8, extra=(2, 0.3))
    for ax, pictures, truth_file, scans in zip(axes, scenes, truths, readings, strict=True):
        truth, found = store.load_record(truth_file), store.load_packed_record(scans)["scans"]
        scores = [score(held, scan["texts"]) for held, scan in zip(truth["payloads"], found, strict=True)]
        failures = [n for n, one in enumerate(scores) if one["wrong"] or one["read"] < one["codes"]]
        shown = failures[0] if failures else 0
        frames = next(array for name, array in store.load_arrays(pictures) if name == f"{shown}-frames")
        ax.imshow(frames[len(frames) // 2], cmap="gray", vmin=0, vmax=255)
        said = "{read} of {codes} read".format(**scores[shown]) + ", wrong" * bool(scores[shown]["wrong"])
        colour = PALETTE[3] if failures else "0.15"
        ax.set_title(f"{truth['family']}\n{said}", color=colour, weight="bold" if failures else "normal")
        ax.set(xticks=[], yticks=[])
    figure.suptitle(f"{reader}: a failure wherever there was one", size=10)
    save(figure, outputs)
