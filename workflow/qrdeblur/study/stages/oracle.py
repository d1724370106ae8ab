"""What the oracles are told about each image. No other variant's job imports this."""

from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from qrdeblur.study.inputs.cells import Cell, Trials
from qrdeblur.study.inputs.settings import Degradation
from qrdeblur.study.stages.degrade import Camera
from qrdeblur.study.stages.restore import restore_images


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
) -> None:
    camera = Camera(seed, **asdict(degradation))

    def secrets(cell: Cell, realisation: int) -> dict[str, Any]:
        """The true kernel, or a function that degrades as the image was degraded but with other noise."""
        known = {
            "kernel": camera.kernel(cell, realisation),
            "degrade": partial(camera.photograph, cell=cell, realisation=realisation, purpose="decoy"),
        }
        return {name: known[name] for name in wanted}

    restore_images(inputs[0], outputs[0], pitch, restorer, settings, (secrets(*trial) for trial in trials))
