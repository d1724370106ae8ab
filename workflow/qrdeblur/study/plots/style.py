"""The look that all the figures share."""

from collections.abc import Iterable
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from numpy.typing import NDArray

from qrdeblur.study import store

SCALE = "cividis"
PALETTE = sns.color_palette("colorblind")
BLUR_NAMES = {
    "gaussian": "Gaussian blur",
    "motion": "Motion blur",
    "wide_gaussian": "Gaussian",
    "defocus": "Defocus",
    "any_motion": "Motion, any angle",
    "shake": "Camera shake",
}
NOISE_NAMES = {
    "gaussian": "Gaussian noise",
    "uniform": "uniform noise",
    "salt_pepper": "salt and pepper",
    "speckle": "speckle",
}

mpl.use("agg")
sns.set_theme(
    "paper", "ticks", PALETTE, rc={"pdf.fonttype": 42, "text.parse_math": False, "axes.titlesize": 9}
)


def blank(width: float, height: float) -> Figure:
    figure = Figure((width, height), layout="constrained")
    FigureCanvasAgg(figure)  # Without a canvas, each of seaborn's trial drawings allocates its own.
    return figure


def canvas(
    count: int,
    columns: int,
    width: float,
    height: float,
    *,
    extra: tuple[float, float] = (0, 0.3),
    share: bool = False,
) -> tuple[Figure, list[Axes]]:
    """`count` panels of `width` × `height` inches, in rows of at most `columns`."""
    columns = min(columns, count)
    rows = -(-count // columns)
    figure = blank(columns * width + extra[0], rows * height + extra[1])
    axes = list(np.ravel(figure.subplots(rows, columns, squeeze=False, sharey=share)))
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def picture(axes: Axes, image: NDArray, title: str) -> None:
    axes.imshow(image, cmap="gray", vmin=0, vmax=1)
    axes.set(title=title, xticks=[], yticks=[])
    for spine in axes.spines.values():
        spine.set(color="0.7", linewidth=0.5)


def with_rates(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(rate=table["read"] / table["trials"])


def save(figure: Figure, paths: Iterable[Path]) -> None:
    for path in paths:
        with store.replacing(path) as file:
            undated = {"CreationDate": None} if path.suffix == ".pdf" else None
            figure.savefig(file, format=path.suffix[1:], dpi=200, metadata=undated)
