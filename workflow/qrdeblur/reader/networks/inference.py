"""Run the reader's networks through ncnn, which takes a third to a half of OpenCV's time on such small ones."""

from functools import cache
from pathlib import Path

import ncnn
import numpy as np
from numpy.typing import NDArray

WEIGHTS = Path(__file__).parent / "weights"


def run(name: str, inputs: NDArray[np.float32]) -> NDArray[np.float32]:
    """Both arrays are (count, channels, rows, columns)."""
    network, outputs = _loaded(WEIGHTS / name), []
    for planes in np.ascontiguousarray(inputs, np.float32):
        with network.create_extractor() as extractor:
            extractor.input(
                "image", ncnn.Mat(planes).clone()
            )  # The copy has the alignment that ncnn expects.
            failure, result = extractor.extract(network.output_names()[0])
            if failure:
                raise MemoryError(f"ncnn could not run the {name}")
            outputs.append(np.array(result))
    return np.array(outputs)


@cache
def _loaded(path: Path) -> ncnn.Net:
    network = ncnn.Net()
    options = network.opt
    options.num_threads, options.use_vulkan_compute = 1, False
    # Half precision, which some processors have, would give other answers there.
    options.use_fp16_packed = options.use_fp16_storage = options.use_fp16_arithmetic = False
    options.use_bf16_storage = False
    options.use_winograd63_convolution = False  # Its large tiles do not pay with so few channels.
    if network.load_param(str(path.with_suffix(".param"))) or network.load_model(
        str(path.with_suffix(".bin"))
    ):
        raise OSError(f"the weights in {path.parent} are missing or damaged")
    return network
