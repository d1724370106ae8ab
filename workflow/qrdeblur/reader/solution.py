"""What the search hands on about one code, whether or not it was read."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader.deblur import canvas
from qrdeblur.reader.deblur.blur import Blur
from qrdeblur.reader.deblur.fit import LongFit
from qrdeblur.reader.fit.fitting import Fit
from qrdeblur.reader.fit.surfaces import first_warp
from qrdeblur.reader.fit.warp import Warp
from qrdeblur.reader.geometry.pyramid import Pyramid
from qrdeblur.reader.geometry.quads import Quad
from qrdeblur.reader.locate.guesses import Guess
from qrdeblur.reader.results import Diagnosis
from qrdeblur.symbol import Modules

AnyFit = Fit | LongFit


@dataclass(frozen=True, eq=False)
class Solution:
    """A code's place in a `view` of the picture, and its modules.

    Attributes:
        evidence: Half the log odds that each module is light, as the picture has them.
        symbol: The corrected symbol, which is never mirrored, or None if the code was not read.
        fit: The fit that gave the evidence, or None if the lattice network did.
        blur: A long blur that was undone on the way.
        diagnosis: Why it was not read, once the search has ended.
    """

    view: Pyramid
    guess: Guess
    evidence: NDArray
    symbol: Modules | None = None
    fit: AnyFit | None = None
    blur: Blur | None = None
    diagnosis: Diagnosis | None = None

    @classmethod
    def of_fit(cls, fit: AnyFit, symbol: Modules | None = None) -> "Solution":
        guess, blur = (
            replace(fit.guess, corners=fit.warp.corners),
            fit.blur if isinstance(fit, LongFit) else None,
        )
        return cls(fit.pyramid, guess, fit.evidence, symbol, fit, blur)

    def spread(self) -> tuple[NDArray, int] | None:
        """What the blur makes of points of light, and its pixels a module, if the blur was measured."""
        if self.blur:
            return self.blur.spread(), canvas.PITCH
        return (self.fit.joint.blur.kernel, self.fit.joint.blur.pitch) if isinstance(self.fit, Fit) else None

    @property
    def corners(self) -> Quad:
        return self.guess.corners

    @property
    def warp(self) -> Warp:
        """Of the symbol alone."""
        return replace(self.fit.warp, margin=0) if self.fit else first_warp(self.guess, 0)

    @property
    def is_mirrored(self) -> bool:
        return self.symbol is not None and ((self.symbol.T - self.symbol) * np.tanh(self.evidence)).sum() > 0

    @property
    def mended(self) -> NDArray[np.bool_]:
        """The modules that error correction changed."""
        shown = 0 if self.symbol is None else self.symbol.T if self.is_mirrored else self.symbol
        return self.evidence * shown < 0
