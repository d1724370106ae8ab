"""True kernels beside FPSF's and GRID's estimates of them."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

from numpy.typing import NDArray

from qrdeblur.grid import estimate
from qrdeblur.paper import pipeline
from qrdeblur.study import store
from qrdeblur.study.inputs.cells import Trials
from qrdeblur.study.inputs.settings import CameraSettings, Deblur
from qrdeblur.study.stages.degrade import Camera
from qrdeblur.symbol import RequiredPatterns


def estimate_kernels(
    inputs: list[Path],
    outputs: list[Path],
    trials: Trials,
    camera_settings: CameraSettings,
    pitch: int,
    quiet_zone: int,
    deblur: Deblur,
) -> None:
    degraded, denoised = inputs
    camera = Camera.from_settings(camera_settings)

    def kernels() -> Iterator[tuple[str, NDArray]]:
        images = zip(trials, store.load_images(degraded), store.load_images(denoised), strict=True)
        for (cell, realisation), (_, image), (_, smooth) in images:
            patterns = RequiredPatterns.filling(image, pitch, quiet_zone)
            yield f"{cell.blur}-true", camera.kernel(cell, realisation)
            yield f"{cell.blur}-FPSF", pipeline.deblur(smooth, patterns, **asdict(deblur))[1]
            yield f"{cell.blur}-GRID", estimate(image, patterns).kernel

    store.write_arrays(outputs[0], kernels())
