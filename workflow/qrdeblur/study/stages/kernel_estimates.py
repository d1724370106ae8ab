"""True kernels beside FPSF's and GRID's estimates of them."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from qrdeblur.grid import estimate
from qrdeblur.paper.pipeline import deblur
from qrdeblur.study import store
from qrdeblur.study.inputs.cells import trials
from qrdeblur.study.stages.degrade import Camera
from qrdeblur.symbol import RequiredPatterns


def estimate_kernels(
    degraded: Path,
    denoised: Path,
    output: Path,
    batch: dict[str, Any],
    camera: dict[str, Any],
    pitch: int,
    settings: dict[str, Any],
) -> None:
    def kernels() -> Iterator[tuple[str, NDArray]]:
        images = zip(trials(batch), store.read_images(degraded), store.read_images(denoised), strict=True)
        for (cell, realisation), (_, image), (_, smooth) in images:
            patterns = RequiredPatterns.filling(image, pitch)
            yield f"{cell.blur}-true", Camera(**camera).kernel(cell, realisation)
            yield f"{cell.blur}-FPSF", deblur(smooth, patterns, **settings)[1]
            yield f"{cell.blur}-GRID", estimate(image, patterns).kernel

    store.write_arrays(output, kernels())
