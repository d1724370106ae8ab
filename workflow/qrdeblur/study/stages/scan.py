"""Run a reader over a family's scenes, and record the texts that it gives and the processor time that it takes."""

import time
from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from qrdeblur.errors import QRDeblurError
from qrdeblur.study import store
from qrdeblur.study.inputs.settings import Setup
from qrdeblur.study.stages.functions import blaming, prepare


def scan_scenes(
    pictures: Path, output: Path, reader: str, whole: bool, settings: dict[str, Any], setup: Setup | None
) -> None:
    function, arrays, scans = prepare(reader, setup), store.load_arrays(pictures), []
    for (_, frames), (_, times) in zip(arrays, arrays, strict=True):
        started = time.process_time()
        if whole:
            with blaming(reader):
                texts = function(
                    list(zip(frames, times, strict=True)) if len(times) else frames[0], **settings
                )
        else:
            texts = frame_by_frame(function, reader, frames, settings)
        scans.append({"texts": texts, "cpu_seconds": time.process_time() - started})
    store.write_packed_record(output, {"scans": scans})


def frame_by_frame(
    function: Callable[..., Any], reader: str, frames: Iterable[NDArray], settings: dict[str, Any]
) -> list[str]:
    """Each text as often as the one frame that shows it most."""
    found: Counter[str] = Counter()
    for frame in frames:
        with blaming(reader):
            result = function(frame.copy(), **settings)
            single = isinstance(result, str | bytes) or not isinstance(result, Iterable)
            given = [result] if single else list(result)
        if not all(isinstance(item, str | bytes | None) for item in given):
            raise QRDeblurError(f"{reader} must return a list of payloads, each a str or bytes")
        found |= Counter(
            item if isinstance(item, str) else item.decode(errors="replace") for item in given if item
        )
    return list(found.elements())
