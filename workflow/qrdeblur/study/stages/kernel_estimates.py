"""True kernels beside FPSF's and GRID's estimates of them."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

from numpy.typing import NDArray

from qrdeblur.grid import estimate
from qrdeblur.paper import pipeline
from qrdeblur.study import store
from qrdeblur.study.inputs.cells import Trials
from qrdeblur.study.inputs.settings import Deblur, Degradation
from qrdeblur.study.stages.batches import patterns_of
from qrdeblur.study.stages.degrade import Camera, Own


def estimate_kernels(
    inputs: list[Path],
    outputs: list[Path],
    trials: Trials,
    seed: int,
    degradation: Degradation,
    own_blurs: Own,
    own_noises: Own,
    pitch: int,
    quiet_zone: int,
    deblur: Deblur,
) -> None:
    degraded, denoised = inputs
    camera = Camera(seed, **asdict(degradation), own_blurs=own_blurs, own_noises=own_noises)

    def kernels() -> Iterator[tuple[str, NDArray]]:
        images = zip(trials, store.load_images(degraded), store.load_images(denoised), strict=True)
        for (cell, realisation), (_, image), (_, smooth) in images:
            patterns = patterns_of(image, pitch, quiet_zone)
            yield f"{cell.blur}-true", camera.kernel(cell, realisation)
            yield f"{cell.blur}-FPSF", pipeline.deblur(smooth, patterns, **asdict(deblur))[1]
            yield f"{cell.blur}-GRID", estimate(image, patterns).kernel

    store.write_arrays(outputs[0], kernels())
