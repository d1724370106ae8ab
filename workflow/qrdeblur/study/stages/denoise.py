"""Run step (i) over a batch, once, for every variant that starts from it."""

from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from qrdeblur.paper.flow import denoise
from qrdeblur.repeats import skipping_repeats
from qrdeblur.study import store
from qrdeblur.symbol import Image, RequiredPatterns


def denoise_batch(images: Path, output: Path, pitch: int, flow: dict[str, Any], quiet_zone: int) -> None:
    @skipping_repeats
    def smooth(image: Image) -> Image:
        return denoise(image, RequiredPatterns.filling(image, pitch, quiet_zone), **flow).image

    denoised = ((name, smooth(image)) for name, image in store.load_images(images))
    store.write_images(output, denoised, depth=np.uint16)


def trace_flow(images: Path, output: Path, pitch: int, flow: dict[str, Any], stride: int) -> None:
    """Record the error on C1 of every `stride`th image of a batch, until well past the stop."""
    errors = [
        denoise(image, RequiredPatterns.filling(image, pitch), **flow, patience=40).errors
        for _, image in islice(store.load_images(images), 0, None, stride)
    ]
    store.write_record(output, {"time_step": flow["time_step"], "errors": errors})
