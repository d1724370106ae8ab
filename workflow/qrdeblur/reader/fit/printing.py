"""How a print departs from the standard's symbol: in its ink, and in what lies around it."""

import numpy as np
from numpy.typing import NDArray

from qrdeblur.grid.joint import Joint
from qrdeblur.reader.fit.lighting import smooth
from qrdeblur.symbol import FINDER

LEAST_INK, NEARLY_FULL = 0.1, 0.85
LINE_SPREAD = 0.25  # how much of its ink a line of modules is expected to lack
RING_DOUBTS = (0.22, 0.1)  # how far each ring of the margin must depart from paper to be believed


class Print:
    """The ink of a symbol's parts, and the grey of its margin. Arrays have an entry for each module.

    Dots and other shapes are square modules with less ink. So is a line that a printer left partly blank.

    Attributes:
        rings: 0 in the symbol, and 1, 2, ... outwards in the margin.
        body: The symbol without its finders, which are often printed in another style.
        density: The body's ink, against the finders'.
        trust: Next to 0 on a finder that is missing, and otherwise 1.
    """

    def __init__(self, size: int, margin: int) -> None:
        side = size + 2 * margin
        from_edge = np.minimum(np.arange(side), np.arange(side)[::-1])
        self.rings = (margin - np.minimum.outer(from_edge, from_edge)).clip(0)
        self.body = self.rings == 0
        for corner in (self.body, self.body[::-1], self.body[:, ::-1]):
            corner[: margin + FINDER + 1, : margin + FINDER + 1] = False
        self.density = 1.0
        self.trust, self._finder_ink = np.ones((2, side, side), np.float32)
        self._lines = np.ones((2, side))
        near, far = slice(margin, margin + FINDER), slice(side - margin - FINDER, side - margin)
        self._finders = [(near, near), (near, far), (far, near)]

    @property
    def ink(self) -> NDArray[np.float32]:
        parts = np.where(self.body, self.density, self._finder_ink)
        return (parts * np.outer(*self._lines)).astype(np.float32)

    def fade(self, share: float) -> float:
        """Take a share of the body's ink away, and give the share really taken. Nearly full ink counts as full."""
        before, wanted = self.density, max(self.density * (1 - share), LEAST_INK)
        self.density = 1.0 if wanted > NEARLY_FULL else wanted
        return 1 - self.density / before

    def check_finders(self, cells: NDArray, predicted: NDArray) -> None:
        """Stop trusting a finder that is torn off or covered, if the other two are plain to see."""
        likeness = [np.corrcoef(cells[at].ravel(), predicted[at].ravel())[0, 1] for at in self._finders]
        worst, second, _ = np.argsort(likeness)
        if likeness[second] > 0.5 and likeness[worst] < 0.4 * likeness[second] and self.trust.min() == 1:
            at = self._finders[worst]
            self.trust[at] = 1e-3
            self._finder_ink[at] = np.clip(
                (1 - cells[at].mean()) / max(1 - predicted[at].mean(), 0.1), 0, 1.5
            )

    def fit_surround(self, joint: Joint, residual: NDArray) -> None:
        """Let whatever lies beyond a thin quiet zone take its own grey, smoothly along the sides."""
        for ring, doubt in enumerate(RING_DOUBTS, 1):
            on = self.rings == ring
            change = smooth(residual.mean(axis=2) * on, 2)[on] / smooth(on, 2)[on] / joint.blur.gain
            departure = (joint.beliefs.means[on] - 1 + 1.3 * change).clip(-2.5, 2.5)
            joint.beliefs.means[on] = 1 + departure**3 / (departure**2 + doubt**2)

    def fit_lines(self, joint: Joint, residual: NDArray, weights: NDArray) -> None:
        """One step for the ink of each row and each column."""
        darkness = (1 - joint.levels()) * (self.rings == 0)
        slope = joint.pull(weights * residual) * darkness
        # A blur spreads a line over its neighbours, which leaves it about half of this curvature.
        curvature = joint.blur.gain**2 * weights.sum(axis=2) * darkness**2
        prior = LINE_SPREAD**-2
        for axis, lines in enumerate(self._lines):
            step = -(slope.sum(1 - axis) + prior * (lines - 1)) / (curvature.sum(1 - axis) / 2 + prior)
            lines[:] = (lines * (1 + step)).clip(LEAST_INK, 1.3)
