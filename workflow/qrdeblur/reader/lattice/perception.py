"""The lattice network: what it is shown, and what its outputs mean. Training uses this too.

It is shown a place in colour, roughly upright and at about PITCH pixels a module. For each *cell* of that many
pixels it gives the clean print, and where the cell's middle lies between the modules' edges.
"""

import cv2
import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader.networks import inference

PITCH = 3
# A cell's outputs: the log odds that each of its pixels is light, and then the cosine and the sine of 2π times
# the number of modules to the cell's middle, along x and along y. Those shrink to 0 where the network is unsure.
PRINT, PHASES = slice(0, PITCH**2), slice(PITCH**2, PITCH**2 + 4)
OUTPUTS = PHASES.stop
REACH = 4.0  # cells, over which the mean and the contrast are taken


def see(view: NDArray) -> tuple[NDArray[np.float32], NDArray[np.complex64]]:
    """The print (side, side) and the phases (2, cells, cells), from a square of an even number of cells."""
    outputs = inference.run("lattice", to_cells(normalised(view))[None])[0]
    cells = outputs.shape[-1]
    clean = outputs[PRINT].reshape(PITCH, PITCH, cells, cells).transpose(2, 0, 3, 1).reshape(len(view), -1)
    return clean, outputs[PHASES][::2] + 1j * outputs[PHASES][1::2]


def normalised(view: NDArray) -> NDArray[np.float32]:
    """(side, side, 3): a grey or RGB view from 0 to 1, less its local means and over one local deviation."""

    def local(image: NDArray) -> NDArray:
        coarse = cv2.resize(image, (len(image) // PITCH,) * 2, interpolation=cv2.INTER_AREA)
        return cv2.resize(cv2.GaussianBlur(coarse, (0, 0), REACH), image.shape[:2])

    detail = np.atleast_3d(view - local(view))
    power = np.einsum("ijc,ijc->ij", detail, detail) / detail.shape[2]
    scaled = detail / np.sqrt(local(power) + 0.03 * power.mean() + 4e-6)[..., None]
    return np.broadcast_to(scaled.clip(-3.9, 3.9), (*power.shape, 3))


def to_cells(image: NDArray) -> NDArray:
    """(..., side, side, channels) as (..., channels · PITCH², cells, cells)."""
    *stack, side, _, channels = image.shape
    blocks = image.reshape(*stack, side // PITCH, PITCH, side // PITCH, PITCH, channels)
    return np.moveaxis(blocks, (-1, -4, -2), (-5, -4, -3)).reshape(*stack, -1, side // PITCH, side // PITCH)
