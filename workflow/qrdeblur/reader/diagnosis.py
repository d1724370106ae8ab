"""One picture that shows how each code was restored."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Polygon

from qrdeblur.reader.locate import detector
from qrdeblur.reader.pyramid import Pyramid
from qrdeblur.reader.restoration import Restoration

LARGEST_VIEW, LARGEST_SCAN = 1000, 4e6  # pixels, along a side and in all


def diagnose(restorations: Sequence[Restoration]) -> Figure:
    """A row for each code: where it lies, how it looks upright, its kernel, the confidence, the result."""
    figure = Figure(figsize=(14, 3.4 * len(restorations)), layout="constrained")
    for row, restoration in zip(
        figure.subplots(len(restorations), 5, squeeze=False), restorations, strict=True
    ):
        located, upright, kernel, confidence, cleaned = row
        fit = restoration.fit
        _show_place(located, restoration)
        upright.imshow(restoration.rectified, cmap="gray")
        upright.set_title(f"Upright, version {fit.guess.version}")
        blur = fit.joint.blur
        reach = len(blur.kernel) / blur.pitch / 2
        kernel.imshow(blur.kernel, cmap="magma", extent=(-reach, reach, reach, -reach))
        kernel.set(title="Kernel", xlabel="modules")
        chances = confidence.imshow((1 + np.abs(np.tanh(fit.evidence))) / 2, cmap="viridis", vmin=0.5, vmax=1)
        confidence.set_title("Confidence in each module")
        figure.colorbar(chances, ax=confidence, shrink=0.8)
        cleaned.imshow(restoration.cleaned, cmap="gray", vmin=0, vmax=1)
        cleaned.set_title("Restored" if restoration.readable else "Restored, but not readable")
        for axes in (upright, confidence, cleaned):
            axes.set(xticks=[], yticks=[])
    return figure


def _show_place(axes: Axes, restoration: Restoration) -> None:
    height, width = restoration.picture.shape
    pyramid = Pyramid(restoration.picture)
    view = next((level for level in pyramid.levels if max(level.shape) <= LARGEST_VIEW), pyramid.levels[-1])
    axes.imshow(view, cmap="gray", extent=(-0.5, width - 0.5, height - 0.5, -0.5))
    axes.autoscale(False)
    for level in (index for index, image in enumerate(pyramid.levels) if image.size <= LARGEST_SCAN):
        for place in detector.places(pyramid, level):
            axes.add_patch(Polygon(place.quad, fill=False, color="tab:cyan", linewidth=1, alpha=place.chance))
    corners = restoration.fit.warp.corners
    axes.add_patch(Polygon(corners, fill=False, color="tab:orange", linewidth=1.5))
    axes.plot(*corners[0], "o", color="tab:orange")
    axes.set_title("Places (blue), fit (orange)")
