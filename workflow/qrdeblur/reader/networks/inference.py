"""Run the reader's networks through OpenCV."""

import threading
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

WEIGHTS = Path(__file__).parent / "weights"

_loaded = threading.local()  # An OpenCV network holds its buffers, so each thread needs its own.


def run(name: str, inputs: NDArray[np.float32]) -> NDArray[np.float32]:
    """Both arrays are (count, channels, rows, columns)."""
    if not hasattr(_loaded, name):
        weights = np.frombuffer((WEIGHTS / f"{name}.onnx").read_bytes(), np.uint8)
        setattr(_loaded, name, cv2.dnn.readNetFromONNX(weights))
    network = getattr(_loaded, name)
    network.setInput(inputs)
    return np.array(network.forward())
