"""qrdeblur's own reader, as the targets `scenes` and `score` run it."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader.api import read, read_frames
from qrdeblur.reader.batch.jobs import use_one_thread
from qrdeblur.reader.search.deblurring import compile_once
from qrdeblur.simulate import degrade, kernels
from qrdeblur.study.inputs.codes import Code
from qrdeblur.symbol import render


def read_all(source: Path | NDArray | list[tuple[NDArray, float]], budget: float, **hint: Any) -> list[str]:
    """The texts in a file, a picture, or a clip's frames and their times."""
    reader: Any = read_frames if isinstance(source, list) else read
    return [code.text for code in reader(source, budget=budget, **hint)]


def _warm_up() -> None:
    """Load the networks and the compiled code, which takes longer than a picture does and is done only once."""
    compile_once()
    clean = np.pad(render(Code("warm", 1, "M").modules(), 4), 24, constant_values=1)
    read(degrade.blur(clean, kernels.defocus(11)), budget=60, max_codes=1)


use_one_thread()
_warm_up()
