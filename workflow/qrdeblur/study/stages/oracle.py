"""What the oracles are told about each image. No other variant's job imports this."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from qrdeblur.study.inputs.cells import trials
from qrdeblur.study.stages.degrade import Camera


def secrets(batch: dict[str, Any], camera: dict[str, Any], wanted: list[str]) -> Iterator[dict[str, Any]]:
    """The true kernel, or a function that degrades as the image was degraded but with other noise."""
    truth = Camera(**camera)
    for cell, realisation in trials(batch):
        known = {
            "kernel": truth.kernel(cell, realisation),
            "degrade": partial(truth.photograph, cell=cell, realisation=realisation, purpose="decoy"),
        }
        yield {name: known[name] for name in wanted}
