"""Glare adds light to a part of a code, and may burn it out.

A fit can mistake that for a run of light modules. But half of any patch of data modules is dark, so a patch that
is much lighter than that shows the glare itself.
"""

import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader.fit.lighting import level_light, smooth

REACH = 1.8  # modules; chance moves the mean over so many by about 0.15
PLATEAU = 0.22  # of the symbol at one light value, which only clipping explains
BURNT = 1.5 / 255  # below the lightest value


class Glare:
    """Images are rectified ones, at `pitch` pixels a module.

    Attributes:
        light: What the glare adds, on the scale on which ink is -1 and paper +1.
        burnt: The pixels at the picture's lightest value, which may stand for lighter ones.
        hidden: Those of them that `removed` last filled in from the prediction.
    """

    def __init__(self, in_symbol: NDArray[np.bool_], pitch: int) -> None:
        self.in_symbol, self.pitch = in_symbol, pitch
        self.light, self.burnt = np.zeros(in_symbol.shape, np.float32), np.zeros(in_symbol.shape, bool)
        self.hidden = self.burnt

    @property
    def is_general(self) -> bool:
        """Whether the whole picture is overexposed."""
        return bool(self.burnt[self.in_symbol].mean() > PLATEAU)

    @property
    def is_evident(self) -> bool:
        return bool(self.light[self.in_symbol].max() > 0.45 or self.is_general)

    def measure(self, excess: NDArray) -> None:
        """From the picture less what the required patterns alone predict."""
        mean = smooth(excess, REACH * self.pitch)
        if not self.is_general:
            self.light = (1.3 * mean**3 / (mean**2 + 0.25**2)).clip(0)

    def find_burnt(self, grey: NDArray) -> None:
        plateau = grey > np.quantile(grey[self.in_symbol], 0.85) - BURNT
        self.burnt = plateau if plateau[self.in_symbol].mean() > PLATEAU else grey > 1 - 2 * BURNT

    def removed(self, image: NDArray, predicted: NDArray, weights: NDArray) -> NDArray:
        """A burnt pixel that is predicted to be lighter still says nothing, so the lighting is fitted without it."""
        image = image - self.light
        for _ in range(4):
            self.hidden = self.burnt & (image < predicted)
            image = level_light(image, predicted, weights * np.where(self.hidden, 1e-3, 1)).image
        return np.where(self.hidden, predicted, image)
