"""One picture that shows how each code was restored."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Polygon

from qrdeblur.reader.deblur.outline import sharpened
from qrdeblur.reader.geometry.pyramid import Pyramid
from qrdeblur.reader.geometry.quads import grown
from qrdeblur.reader.lattice.look import MARGIN, see
from qrdeblur.reader.lattice.perception import PITCH
from qrdeblur.reader.locate import detector
from qrdeblur.reader.restore.restoration import Restoration
from qrdeblur.reader.solution import Solution
from qrdeblur.symbol import RequiredPatterns

LARGEST_VIEW, LARGEST_SCAN = 1000, 4e6  # pixels, along a side and in all
MOST_LINES = 57  # of a lattice; more would hide the code


def diagnose(restorations: Sequence[Restoration]) -> Figure:
    """Two rows for each code: where it lies and how it looks, and then what the network and the fit made of it."""
    figure = Figure(figsize=(14, 7 * len(restorations)), layout="constrained")
    for rows, restoration in zip(
        figure.subfigures(len(restorations), squeeze=False).flat, restorations, strict=True
    ):
        panels = rows.subplot_mosaic(
            [["place", "place", "lattice", "upright"], ["print", "kernel", "doubt", "restored"]]
        )
        solution = restoration.solution
        if solution.diagnosis:
            rows.suptitle(f"Not read ({solution.diagnosis.cause}). {solution.diagnosis.advice}")
        _show_place(panels["place"], restoration)
        _show_lattice(panels["lattice"], restoration)
        _show_doubt(panels["doubt"], solution)
        panels["upright"].imshow(restoration.rectified, cmap="gray")
        panels["upright"].set_title(f"Upright, version {solution.guess.version}")
        _show_print(panels["print"], restoration)
        if found := solution.spread():
            reach = len(found[0]) / found[1] / 2
            panels["kernel"].imshow(found[0], cmap="magma", extent=(-reach, reach, reach, -reach))
        panels["kernel"].set(title="Blur", xlabel="modules")
        panels["restored"].imshow(restoration.cleaned, cmap="gray", vmin=0, vmax=1)
        panels["restored"].set_title("Restored" if restoration.readable else "Restored, but not readable")
        for name in ("upright", "print", "doubt", "restored"):
            panels[name].set(xticks=[], yticks=[])
    return figure


def _show_print(axes: Axes, restoration: Restoration) -> None:
    warp, solution = restoration.warp, restoration.solution
    mesh = warp.points(np.arange(-MARGIN, warp.size + MARGIN + 1) + 0.5)
    if solution.blur:
        axes.imshow(sharpened(solution.blur).through(mesh, 2 * PITCH), cmap="gray")
    else:
        inside = np.s_[PITCH * MARGIN : -PITCH * (MARGIN + 1)]
        axes.imshow(
            np.tanh(see(solution.view, None, mesh)[0][inside, inside] / 2), cmap="gray", vmin=-1, vmax=1
        )
    axes.set_title("Deconvolved" if solution.blur else "The network's clean print")


def _show_lattice(axes: Axes, restoration: Restoration) -> None:
    warp = restoration.warp
    part = Pyramid(restoration.picture).around(warp.corners)
    (left, top), _, (right, bottom), _ = part.frame
    axes.imshow(part.levels[0], cmap="gray", extent=(left, right, bottom, top))
    edges = warp.points(np.linspace(0, warp.size, min(warp.size, MOST_LINES) + 1))
    axes.add_collection(LineCollection([*edges, *edges.swapaxes(0, 1)], colors="tab:orange", linewidths=0.4))
    (left, top), (right, bottom) = (end(grown(warp.corners, 1.15), axis=0) for end in (np.min, np.max))
    axes.set(title="Lattice", xlim=(left, right), ylim=(bottom, top))


def _show_doubt(axes: Axes, solution: Solution) -> None:
    """As a chance, nearly every module's confidence rounds to 1, so it is shown against the usual module's."""
    required = RequiredPatterns(solution.guess.version, 0).modules != 0
    evidence = abs(solution.evidence)
    relative = np.ma.masked_array(evidence / (np.median(evidence[~required]) + 1e-9), required)
    shown = axes.imshow(relative, cmap="viridis", vmin=0, vmax=1.5)
    axes.plot(*np.nonzero(solution.mended & ~required)[::-1], "x", color="tab:red", markersize=4)
    axes.figure.colorbar(shown, ax=axes, shrink=0.8, label="evidence, against the median")
    axes.set_title("Confidence (×: corrected)")


def _show_place(axes: Axes, restoration: Restoration) -> None:
    height, width = restoration.picture.shape
    pyramid = Pyramid(restoration.picture)
    view = next((level for level in pyramid.levels if max(level.shape) <= LARGEST_VIEW), pyramid.levels[-1])
    axes.imshow(view, cmap="gray", extent=(-0.5, width - 0.5, height - 0.5, -0.5))
    axes.autoscale(False)
    for level in (index for index, image in enumerate(pyramid.levels) if image.size <= LARGEST_SCAN):
        for place in detector.proposals(pyramid, level):
            axes.add_patch(Polygon(place.quad, fill=False, color="tab:cyan", linewidth=1, alpha=place.chance))
    corners = restoration.warp.corners
    axes.add_patch(Polygon(corners, fill=False, color="tab:orange", linewidth=1.5))
    axes.plot(*corners[0], "o", color="tab:orange")
    axes.set_title("Places (blue), fit (orange)")
