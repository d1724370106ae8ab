"""Run step (i) over a batch, once, for every variant that starts from it."""

from dataclasses import asdict
from itertools import islice
from pathlib import Path

import numpy as np

from qrdeblur.paper.flow import denoise
from qrdeblur.repeats import skipping_repeats
from qrdeblur.study import store
from qrdeblur.study.inputs.settings import Flow
from qrdeblur.symbol import Image, RequiredPatterns


def denoise_batch(inputs: list[Path], outputs: list[Path], pitch: int, flow: Flow, quiet_zone: int) -> None:
    @skipping_repeats
    def smooth(image: Image) -> Image:
        return denoise(image, RequiredPatterns.filling(image, pitch, quiet_zone), **asdict(flow)).image

    denoised = ((name, smooth(image)) for name, image in store.load_images(inputs[0]))
    store.write_images(outputs[0], denoised, depth=np.uint16)


def trace_flow(inputs: list[Path], outputs: list[Path], pitch: int, flow: Flow, stride: int) -> None:
    """Record the error on C1 of every `stride`th image of a batch, until well past the stop."""
    errors = [
        denoise(image, RequiredPatterns.filling(image, pitch), **asdict(flow), patience=40).errors
        for _, image in islice(store.load_images(inputs[0]), 0, None, stride)
    ]
    store.write_record(outputs[0], {"time_step": flow.time_step, "errors": errors})
