"""What the oracles are told about each image. No other variant's restoring job imports this."""

from functools import partial
from pathlib import Path
from typing import Any

from qrdeblur.study.inputs.cells import Cell, Trials
from qrdeblur.study.inputs.settings import Setup
from qrdeblur.study.stages.degrade import Camera
from qrdeblur.study.stages.functions import prepare
from qrdeblur.study.stages.restore import restore_image, write_restored
from qrdeblur.symbol import Image, RequiredPatterns


def secrets(camera: Camera, cell: Cell, realisation: int, wanted: tuple[str, ...]) -> dict[str, Any]:
    """The true kernel, or a function that degrades as the image was degraded but with other noise."""
    known = {
        "kernel": camera.kernel(cell, realisation),
        "degrade": partial(camera.photograph, cell=cell, realisation=realisation, purpose="decoy"),
    }
    return {name: known[name] for name in wanted}


def restore_with_oracle(
    images: Path,
    output: Path,
    pitch: int,
    restorer: str,
    settings: list[dict[str, Any]],
    quiet_zone: int,
    setup: Setup | None,
    wanted: tuple[str, ...],
    trials: dict[str, Any],
    camera: dict[str, Any],
) -> None:
    function, remaining = prepare(restorer, setup), iter(Trials.from_record(trials))

    def restore(image: Image) -> list[Image]:
        patterns = RequiredPatterns.filling(image, pitch, quiet_zone)
        told = secrets(Camera(**camera), *next(remaining), wanted)
        return [restore_image(function, restorer, image, patterns, keywords | told) for keywords in settings]

    write_restored(images, output, restore)
