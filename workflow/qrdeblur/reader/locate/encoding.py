"""The detector's two networks: what each is shown, and what its outputs mean. Training uses this too.

The *scanner* slides over a level of the pyramid and proposes places. The *examiner* is shown one place,
upright, and says whether it holds a code, where exactly, and of what kind.
"""

import cv2
import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.pyramid import Pyramid
from qrdeblur.reader.geometry.quads import Quad
from qrdeblur.reader.networks import inference

STRIDE = 8  # pixels between the scanner's cells
SMALLEST, LARGEST = 17, 48  # the codes that it answers for, by the root of their area in pixels
TYPICAL = 30
# A cell's outputs. A code is the unit square, turned, stretched by a symmetric matrix, and moved. The turn is
# given as the cosine and sine of four times its angle, which do not jump between a square's four corners.
SCORE, SHIFT, TURN, LOG_STRETCH = 0, slice(1, 3), slice(3, 5), slice(5, 8)
SCANNER_OUTPUTS = 8

SIDE, MARGIN = 44, 10  # of the examiner's view, in its pixels
KNOTS = 4  # along each side of the lattice on which it gives the label's bend
UNIT = 0.05  # of its corners and its bend, in sides
IS_CODE, LOG_DOUBT, INVERTED, BLUR = 0, 1, 2, 3
CORNERS, BEND, FIRST_CORNER, VERSION = slice(4, 12), slice(12, 44), slice(44, 48), slice(48, 88)
EXAMINER_OUTPUTS = 88


def run(name: str, images: NDArray) -> NDArray[np.float32]:
    """The outputs (count, channels, rows, columns) of a network for (count, height, width) images."""
    return inference.run(name, images[:, None])


def scanner_input(image: NDArray) -> NDArray[np.float32]:
    """An image from 0 to 255, less its local mean and over its local deviation."""
    image = np.asarray(image, np.float32)
    height, width = image.shape
    coarse = (-(-width // 4), -(-height // 4))
    mean, square = (
        cv2.blur(cv2.resize(power, coarse, interpolation=cv2.INTER_AREA), (11, 11))
        for power in (image, image * image)
    )
    gain = 1 / (np.sqrt(np.maximum(square - mean * mean, 0)) + 0.7 + 0.015 * mean)
    return np.asarray((image - cv2.resize(mean, (width, height))) * cv2.resize(gain, (width, height)))


def examiner_input(pyramid: Pyramid, quad: Quad) -> NDArray[np.float32]:
    """A place upright, with the mean and the deviation of its inside removed. Beyond the picture it is 0."""
    square = pyramid.square(quad, SIDE, MARGIN)
    mean, deviation = (value.item() for value in cv2.meanStdDev(square[MARGIN:-MARGIN, MARGIN:-MARGIN]))
    centred = (square - mean) / (deviation + 0.002 + 0.01 * mean)
    view = np.arcsinh(centred, dtype=np.float32)  # A bright margin must not drown a faint code.
    outline = quads.project(quads.homography(quad), (quads.UNIT_SQUARE * (SIDE + 2 * MARGIN) - MARGIN) / SIDE)
    return (
        view if pyramid.contains(outline).all() else view * pyramid.contains(quads.raster(quad, SIDE, MARGIN))
    )
