"""Run step (i) over a batch, once, for every variant that starts from it."""

from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from qrdeblur.paper.flow import denoise
from qrdeblur.study import store
from qrdeblur.symbol import RequiredPatterns


def denoise_batch(source: Path, output: Path, pitch: int, settings: dict[str, Any]) -> None:
    denoised = (
        (name, denoise(image, RequiredPatterns.filling(image, pitch), **settings).image)
        for name, image in store.read_images(source)
    )
    store.write_images(output, denoised, depth=np.uint16)


def trace_flow(source: Path, output: Path, pitch: int, settings: dict[str, Any], stride: int) -> None:
    """Record the error on C1 of every `stride`th image of a batch, until well past the stop."""
    errors = [
        denoise(image, RequiredPatterns.filling(image, pitch), **settings, patience=40).errors
        for _, image in islice(store.read_images(source), 0, None, stride)
    ]
    store.write_record(output, {"time_step": settings["time_step"], "errors": errors})
