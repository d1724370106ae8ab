"""See which parts of a frame hold something new, as opposed to the same things from a camera that has moved."""

import cv2
import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader.geometry.pyramid import halved
from qrdeblur.reader.geometry.quads import Quad, grown
from qrdeblur.reader.load.pixels import Grey

CELL = 8  # pixels, over which a frame is averaged
LEAST_CHANGE = 6  # grey levels
SUDDEN = 3.0  # times as many changed cells as of late: a cut, or something new
FADING = 0.9  # of that memory, with each frame
_AROUND = np.ones((3, 3), np.uint8)


class Changes:
    """Compares each frame, cell by cell, with what was there before.

    Attributes:
        when: The time at which each cell last changed.
        sudden: Whether the latest frame changed much more than those before it.
    """

    def __init__(self, grey: Grey) -> None:
        self._known = halved(grey, CELL.bit_length() - 1)
        self.when: NDArray = np.zeros(self._known.shape)
        self.sudden, self._stir = False, 0.0

    def see(self, grey: Grey, now: float, followed: list[Quad]) -> None:
        """Take the next frame. Changes at the `followed` places are already explained."""
        cells = halved(grey, CELL.bit_length() - 1)
        changed = cv2.absdiff(cells, self._known) > LEAST_CHANGE
        if np.count_nonzero(changed) > changed.size / 100 and min(cells.shape) >= 32:
            changed = self._after_motion(cells, changed)
        np.copyto(self._known, cells, where=changed)  # The rest is kept, so that slow changes add up.
        news = changed.astype(np.uint8)
        for quad in followed:
            cv2.fillConvexPoly(news, (grown(quad, 1.5) / CELL).astype(np.int32), 0)
        self.when[news > 0] = now
        stir = cv2.countNonZero(news)
        self.sudden, self._stir = stir > SUDDEN * self._stir + 8, max(stir, FADING * self._stir)

    def _after_motion(self, cells: NDArray, changed: NDArray) -> NDArray:
        """The changes that are left if the camera has moved, if that explains most of them."""
        before, after = (cv2.Laplacian(halved(image, 1), cv2.CV_32F) for image in (self._known, cells))
        shift, _ = cv2.phaseCorrelate(before, after)
        matrix = np.c_[np.eye(2), np.rint(2 * np.nan_to_num(shift))]
        known = _moved(self._known, matrix)
        # Any grey within a cell's reach is the same thing, moved by less than a cell or slightly turned.
        darkest, lightest = cv2.erode(known, _AROUND), cv2.dilate(known, _AROUND)
        left = cv2.max(cv2.subtract(cells, lightest), cv2.subtract(darkest, cells)) > LEAST_CHANGE
        if np.count_nonzero(left) > np.count_nonzero(changed) / 2:
            return changed
        self._known, self.when = known, _moved(self.when, matrix)
        return left


def _moved(image: NDArray, matrix: NDArray) -> NDArray:
    return cv2.warpAffine(image, matrix, image.shape[::-1], None, cv2.INTER_NEAREST, cv2.BORDER_REPLICATE)
