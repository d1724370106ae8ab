"""True kernels beside FPSF's and GRID's estimates of them."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from qrdeblur.grid import estimate
from qrdeblur.paper import pipeline
from qrdeblur.study import store
from qrdeblur.study.inputs.cells import Trials
from qrdeblur.study.stages.degrade import Camera
from qrdeblur.symbol import RequiredPatterns


def estimate_kernels(
    degraded: Path,
    denoised: Path,
    output: Path,
    trials: Trials,
    camera: Camera,
    pitch: int,
    deblur: dict[str, Any],
) -> None:
    def kernels() -> Iterator[tuple[str, NDArray]]:
        images = zip(trials, store.load_images(degraded), store.load_images(denoised), strict=True)
        for (cell, realisation), (_, image), (_, smooth) in images:
            patterns = RequiredPatterns.filling(image, pitch)
            yield f"{cell.blur}-true", camera.kernel(cell, realisation)
            yield f"{cell.blur}-FPSF", pipeline.deblur(smooth, patterns, **deblur)[1]
            yield f"{cell.blur}-GRID", estimate(image, patterns).kernel

    store.write_arrays(output, kernels())
