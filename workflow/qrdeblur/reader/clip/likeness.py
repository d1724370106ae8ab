"""Tell labels apart that look nearly alike, such as two serial numbers that pass the same spot."""

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from qrdeblur.reader.decode.correction import format_agreement
from qrdeblur.reader.decode.layout import layouts
from qrdeblur.reader.geometry import quads
from qrdeblur.symbol import Modules, version_near

SIDE = 32  # pixels of a look at a code whose modules are not known; otherwise it has one for each module
BLUR = 4  # the reach of the blur that a look may have, in its pixels
# A look is of something else if its unexplained share is this many times the first look's, and this much more.
DOUBT, SLACK = 1.5, 0.04
LEAST_LEFT = 0.55  # of the contrast of each block's check bytes, which any other payload changes

Blocks = list[tuple[NDArray, NDArray]]


class Likeness:
    """Recognises a code under any blur and lighting, by one linear regression.

    Attributes:
        side: The pixels along a side of the looks that it takes.
    """

    def __init__(self, known: NDArray, first: NDArray, blocks: Blocks | None = None) -> None:
        """`known` is the code with BLUR pixels around it, and `first` is the look from which it was read."""
        self.side, self._blocks = len(first), blocks or []
        known = ((known - known.mean()) / (known.std() + 1e-9)).astype(np.float32)
        self._known = known[BLUR:-BLUR, BLUR:-BLUR]
        x, y = np.moveaxis(quads.lattice(np.linspace(-1, 1, self.side)), 2, 0)
        lighting = [np.ones_like(x), x, y, x * self._known, y * self._known]
        shifts = sliding_window_view(known, first.shape).reshape(-1, *first.shape)
        self._terms = np.concatenate([lighting, shifts], dtype=np.float32).reshape(-1, first.size)
        self._inverse = np.linalg.inv(self._terms @ self._terms.T + 1e-2 * np.eye(len(self._terms)))
        self._usual, self._contrasts = self._compare(first)

    @classmethod
    def of_symbol(cls, symbol: Modules, first: NDArray, *, mirrored: bool = False) -> "Likeness":
        blocks = _check_modules(symbol)
        if mirrored:
            symbol, blocks = symbol.T, [(columns, rows) for rows, columns in blocks]
        return cls(np.pad(symbol, BLUR, constant_values=1), first, blocks)

    def matches(self, look: NDArray, noise: float = 1.0) -> bool:
        """`noise` is the variance of this look's noise, against that of the first."""
        unexplained, contrasts = self._compare(look)
        kept = bool(np.all(contrasts > LEAST_LEFT * self._contrasts))
        return kept and unexplained < DOUBT * noise * self._usual + SLACK

    def _compare(self, look: NDArray) -> tuple[float, NDArray]:
        """The share of the look's variance that is not the code, and the contrast of each block's check bytes."""
        seen = (look - look.mean()).ravel()
        weights = (self._inverse @ (self._terms @ seen)).astype(np.float32)
        residual = (seen - weights @ self._terms).reshape(look.shape)
        kernel = weights[-((2 * BLUR + 1) ** 2) :].reshape(2 * BLUR + 1, -1)
        excess = (
            self._known * cv2.filter2D(residual, -1, kernel[::-1, ::-1].copy()) / ((kernel**2).sum() + 1e-20)
        )
        share = float((residual**2).sum() + 1e-20) / float(seen @ seen + 1e-20)
        return share, np.array([1 + excess[at].mean() for at in self._blocks])


def _check_modules(symbol: Modules) -> Blocks:
    """The rows and the columns of each block's check bytes."""
    version = version_near(len(symbol))
    level = int(format_agreement(symbol, version)[0].argmax()) // 8
    return [(rows[-checks:], columns[-checks:]) for rows, columns, checks in layouts(version, level)]
