"""The processor time that a variant takes over an image. Times vary, so they are kept apart from the outcomes."""

import time
from pathlib import Path
from typing import Any

import numpy as np

from qrdeblur.decoders import to_bytes
from qrdeblur.study import store
from qrdeblur.study.inputs.cells import Cell, Trials
from qrdeblur.study.inputs.settings import Setup
from qrdeblur.study.stages.degrade import Camera
from qrdeblur.study.stages.functions import prepare
from qrdeblur.study.stages.generate import load_codes
from qrdeblur.study.stages.judge import DECODERS
from qrdeblur.study.stages.oracle import secrets
from qrdeblur.study.stages.restore import restore_image
from qrdeblur.symbol import Image


def time_variant(
    code_files: list[Path],
    output: Path,
    variant: str,
    trials: Trials,
    camera: Camera,
    flow: dict[str, Any] | None,
    restorer: str | None,
    settings: dict[str, Any],
    setup: Setup | None,
    wanted: tuple[str, ...],
    decoder: str,
) -> None:
    """Time the restoring, which includes step (i) if there is a `flow`, and the decoding."""
    codes = load_codes(code_files)
    function = prepare(restorer, setup) if restorer else None
    if flow:
        from qrdeblur.paper.flow import denoise  # The other variants need not wait for numba.

    def seconds(cell: Cell, realisation: int) -> tuple[float, float]:
        clean, patterns = codes[cell.code]
        image: Image = to_bytes(camera.photograph(clean, cell, realisation)) / np.float32(255)
        keywords = settings | secrets(camera, cell, realisation, wanted)
        started = time.process_time()
        if flow:
            image = denoise(image, patterns, **flow).image
        if function and restorer:
            image = restore_image(function, restorer, image, patterns, keywords)
        restored = time.process_time()
        DECODERS[decoder](image)
        return restored - started, time.process_time() - restored

    seconds(*next(iter(trials)))  # The first call loads libraries and compiled code.
    store.write_record(output, {"variant": variant, "seconds": [seconds(*trial) for trial in trials]})
