"""The plain mean of a clip's latest frames, as a long exposure would show them.

It needs no place to follow, so it shows a code that flicker or a passing shadow hides in every frame.
"""

import cv2
import numpy as np

from qrdeblur.reader.load.pixels import Grey

LENGTHS = (8, 32, 128)  # the frames after which it is looked at; then it begins again


class LongExposure:
    def __init__(self) -> None:
        self._sum, self.count = np.zeros((0, 0), np.float32), 0

    @property
    def is_due(self) -> bool:
        return self.count in LENGTHS

    def add(self, grey: Grey) -> None:
        if self.count in (0, LENGTHS[-1]) or self._sum.shape != grey.shape:
            self._sum, self.count = np.zeros(grey.shape, np.float32), 0
        cv2.accumulate(grey, self._sum)
        self.count += 1

    def forget(self) -> None:
        self.count = 0

    def picture(self) -> Grey:
        return np.asarray(cv2.convertScaleAbs(self._sum, alpha=1 / self.count), np.uint8)
