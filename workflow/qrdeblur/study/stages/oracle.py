"""What the oracles are told about each image. No other variant's restoring job imports this."""

from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from qrdeblur.study.inputs.cells import Cell, Trials
from qrdeblur.study.inputs.settings import Degradation
from qrdeblur.study.stages.batches import patterns_of
from qrdeblur.study.stages.degrade import Camera, Own
from qrdeblur.study.stages.functions import prepare
from qrdeblur.study.stages.restore import restore_image, write_restored
from qrdeblur.symbol import Image


def secrets(camera: Camera, cell: Cell, realisation: int, wanted: tuple[str, ...]) -> dict[str, Any]:
    """The true kernel, or a function that degrades as the image was degraded but with other noise."""
    known = {
        "kernel": camera.kernel(cell, realisation),
        "degrade": partial(camera.photograph, cell=cell, realisation=realisation, purpose="decoy"),
    }
    return {name: known[name] for name in wanted}


def restore_with_oracle(
    inputs: list[Path],
    outputs: list[Path],
    pitch: int,
    restorer: str,
    settings: list[dict[str, Any]],
    wanted: tuple[str, ...],
    trials: Trials,
    seed: int,
    degradation: Degradation,
    own_blurs: Own,
    own_noises: Own,
    quiet_zone: int,
) -> None:
    camera = Camera(seed, **asdict(degradation), own_blurs=own_blurs, own_noises=own_noises)
    function, remaining = prepare(restorer), iter(trials)

    def restore(image: Image) -> list[Image]:
        patterns, told = patterns_of(image, pitch, quiet_zone), secrets(camera, *next(remaining), wanted)
        return [restore_image(function, restorer, image, patterns, keywords | told) for keywords in settings]

    write_restored(inputs[0], outputs[0], restore)
