"""A contact sheet of the user's pictures."""

import base64
import io
import warnings
from pathlib import Path
from typing import Any

import PIL.Image
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.patches import Polygon

from qrdeblur.study import store
from qrdeblur.study.analysis.pictures import load_pictures
from qrdeblur.study.plots.style import PALETTE, canvas, save
from qrdeblur.text import printable

PER_PAGE = 20
LINE = 42


def contact_sheet(outcomes: list[Path], outputs: list[Path]) -> None:
    """The PDF has every page, and the PNG the first."""
    first_page, all_pages = outputs
    pictures = load_pictures(outcomes)
    with warnings.catch_warnings(), store.replacing(all_pages) as file, PdfPages(file) as pdf:
        warnings.filterwarnings(
            "ignore", "Glyph"
        )  # The font lacks some scripts; the table has the exact text.
        for start in range(0, len(pictures), PER_PAGE):
            shown = pictures[start : start + PER_PAGE]
            page = _page(shown)
            page.suptitle(f"Pictures {start + 1} to {start + len(shown)} of {len(pictures)}")
            pdf.savefig(page, dpi=150)
            if not start:
                save(page, [first_page])


def _page(pictures: list[dict[str, Any]]) -> Figure:
    figure, axes = canvas(len(pictures), 4, 2.7, 2.9)
    for ax, picture in zip(axes, pictures, strict=True):
        if picture["thumbnail"]:
            rows, columns = picture["shape"]
            thumbnail = PIL.Image.open(io.BytesIO(base64.b64decode(picture["thumbnail"])))
            ax.imshow(thumbnail, cmap="gray", vmin=0, vmax=255, extent=(0, columns, rows, 0))
        for code in picture["codes"]:
            if code["page"] == 1:
                ax.add_patch(Polygon(code["corners"], fill=False, edgecolor=PALETTE[1], linewidth=1.5))
        causes = ", ".join(each["cause"] for each in picture.get("diagnoses", ()))
        failure = f"(found but not read: {causes})" if causes else f"({picture['status']})"
        ours = " | ".join(code["text"] for code in picture["codes"]) or failure
        zbar = " | ".join(picture["zbar"]) or "(nothing)"
        ax.set(xticks=[], yticks=[])
        ax.set_title(_line(picture["file"]), size=8)
        ax.set_xlabel(f"{_line(f'Ours: {ours}')}\n{_line(f'ZBar: {zbar}')}", size=7)
    return figure


def _line(text: str) -> str:
    text = printable(text)
    return text if len(text) <= LINE else text[: LINE - 1] + "…"
