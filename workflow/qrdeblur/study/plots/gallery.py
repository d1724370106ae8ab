"""Figures made of pictures of codes."""

from pathlib import Path

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch, Rectangle

from qrdeblur.study import store
from qrdeblur.study.inputs.cells import Trials
from qrdeblur.study.plots.style import BLUR_NAMES, PALETTE, canvas, picture, save
from qrdeblur.study.stages.generate import load_code, load_codes
from qrdeblur.symbol import FINDER

OUTCOMES = {"read": "read", "none": "not read", "wrong": "wrong payload"}


def clean_codes(code_files: list[Path], outputs: list[Path], levels: dict[int, str]) -> None:
    codes = load_codes(code_files)
    figure, axes = canvas(len(codes), 5, 1.45, 1.7, extra=(0, 0))
    for ax, (number, (image, patterns)) in zip(axes, codes.items(), strict=True):
        picture(ax, image, f"Code {number} ({patterns.version}-{levels[number]})")
    save(figure, outputs)


def anatomy(code: Path, outputs: list[Path]) -> None:
    image, patterns = load_code(code)
    pitch, margin, size = patterns.pitch(image), patterns.quiet_zone, patterns.size
    names = [
        "Data and error correction",
        "Quiet zone",
        "Finders and separators",
        "Timing",
        "Alignment",
        "Format",
    ]
    symbol = np.where(patterns.modules[margin:-margin, margin:-margin], 4, 0)
    if patterns.version >= 7:
        names[5] = "Format and version"
        symbol[:6, -11:-8] = symbol[-11:-8, :6] = 5
    symbol[6] = symbol[:, 6] = 3
    symbol[:8, :8] = symbol[:8, -8:] = symbol[-8:, :8] = 2
    symbol[size - 8, 8] = 5
    parts = np.pad(symbol, margin, constant_values=1)
    parts[patterns.format_positions()] = 5
    colours = ["1.0", "0.85", PALETTE[0], PALETTE[2], PALETTE[4], PALETTE[8]]

    figure, (ax,) = canvas(1, 1, 5.6, 3.5, extra=(0, 0))
    extent = (0, patterns.side, patterns.side, 0)
    ax.imshow(image[::pitch, ::pitch], cmap="gray", extent=extent)
    ax.imshow(
        parts, cmap=ListedColormap(colours), vmin=0, vmax=5, alpha=np.where(parts, 0.55, 0), extent=extent
    )
    corner = margin + FINDER + 1
    outline = Rectangle(
        (0, 0),
        corner,
        corner,
        fill=False,
        edgecolor=PALETTE[3],
        linewidth=2,
        clip_on=False,
        zorder=5,
        label="C1, the known corner",
    )
    ax.add_patch(outline)
    ax.set(xticks=[], yticks=[])
    key = [
        Patch(facecolor=colour, edgecolor="0.5", label=name)
        for colour, name in zip(colours, names, strict=True)
    ]
    figure.legend(handles=[outline, *key], loc="outside right center", frameon=False)
    save(figure, outputs)


def examples(
    image_files: list[Path], outcome_files: list[Path], outputs: list[Path], trials: Trials, names: list[str]
) -> None:
    """The first realisation of each cell, with a column for each variant."""
    shown = {index: cell for index, (cell, realisation) in enumerate(trials) if realisation == 0}
    figure, axes = canvas(len(shown) * len(names), len(names), 2.1, 2.3, extra=(0.3, 0))
    for column, name in enumerate(names):
        outcomes = store.load_record(outcome_files[column])["outcomes"]
        images = (
            image for index, (_, image) in enumerate(store.load_images(image_files[column])) if index in shown
        )
        for ax, index, image in zip(axes[column :: len(names)], shown, images, strict=True):
            picture(ax, image, f"{name}\nZBar: {OUTCOMES[outcomes[index]]}")
            ax.set_ylabel("" if column else str(shown[index]))
    save(figure, outputs)


def kernels(estimates: Path, outputs: list[Path], pitch: int) -> None:
    found = dict(store.load_arrays(estimates))
    blurs = list(dict.fromkeys(name.split("-")[0] for name in found))
    reach = max(len(kernel) // 2 for name, kernel in found.items() if name.endswith("true")) + pitch // 2
    figure, axes = canvas(3 * len(blurs), len(blurs), 1.6, 1.6, extra=(0.3, 0.6))
    for row, (key, label) in enumerate(
        {"true": "True", "FPSF": "FPSF", "GRID": "GRID (not in the paper)"}.items()
    ):
        for column, blur in enumerate(blurs):
            ax, kernel = axes[row * len(blurs) + column], found[f"{blur}-{key}"]
            padded = np.pad(kernel, reach)
            down, right = (side // 2 for side in kernel.shape)
            window = padded[down : down + 2 * reach + 1, right : right + 2 * reach + 1]
            ax.imshow(window, cmap="magma", vmin=0, interpolation="nearest")
            ax.set(
                xticks=[],
                yticks=[],
                title="" if row else BLUR_NAMES.get(blur, blur),
                ylabel="" if column else label,
            )
    figure.supxlabel(
        f"Each square is {(2 * reach + 1) / pitch:.1f} modules wide, and scaled to its own peak", size=8
    )
    save(figure, outputs)
