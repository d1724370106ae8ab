"""The blur and the modules, estimated together. The study's GRID and the photograph fit both drive this.

Each caller turns its pixels into cells and weights in its own way, and hands them to `Joint.round`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from itertools import islice

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from qrdeblur.grid import banded
from qrdeblur.grid.kernel import fit_blur
from qrdeblur.grid.model import Blur
from qrdeblur.grid.modules import Beliefs, Quadratic
from qrdeblur.reach import LARGEST_RADIUS

RIM_SHARE = 0.06  # A kernel with more than this near its edge is given more room.
LEAST_CLARITY = 3.0
REAL = np.float32


def needs_room(blur: Blur, weight: float, slack: float = 1.0) -> bool:
    """Whether a kernel presses on its edge, in an image clear enough for a wider one to be undone.

    A kernel fitted to noise fills any support, and a wide one is slow. `weight` is a pixel's inverse variance.
    """
    clear = blur.gain**2 * blur.pitch**2 * weight > LEAST_CLARITY * blur.radius**2
    return clear and blur.rim_share() > slack * RIM_SHARE


@dataclass(frozen=True)
class Pace:
    """How a round is run.

    Attributes:
        smoothness, iterations: Those of the kernel step.
        keep: The part of what is believed about the modules that outlives a change of kernel.
        sweeps: Of the module step.
    """

    smoothness: float
    iterations: int
    keep: float
    sweeps: int


class Joint:
    """A model of a symbol's picture:  cells = Σ share_b · blur_b(1 − ink · (1 − modules)).

    Attributes:
        blurs, shares: One blur for the whole symbol, or one for each knot of a lattice, and (blurs, rows,
            columns, 1) weights that blend them.
        ink: How dark each module is printed when it is dark; 1 is as dark as the blur's gain says.
        largest_radius: The reach, in modules, up to which the kernel may grow.
    """

    def __init__(
        self, beliefs: Beliefs, blur: Blur, pace: Pace, largest_radius: int = LARGEST_RADIUS
    ) -> None:
        self.beliefs, self.pace, self.largest_radius = beliefs, pace, largest_radius
        self.blurs = [blur]
        self.shares = np.ones((1, *beliefs.known.shape, 1), REAL)
        self.ink: NDArray = np.ones(beliefs.known.shape, REAL)

    @property
    def blur(self) -> Blur:
        """The mean of the blurs."""
        if len(self.blurs) == 1:
            return self.blurs[0]
        offset = float(np.mean([blur.offset for blur in self.blurs]))
        return Blur(np.mean([blur.kernel for blur in self.blurs], axis=0), offset, self.blurs[0].pitch)

    def normalise(self) -> None:
        """Return to the scale on which ink is -1 and paper +1, for cells that are levelled anew."""
        mean = self.blur
        self.blurs = [
            Blur(b.kernel / mean.gain, (b.offset - mean.offset) / mean.gain, b.pitch) for b in self.blurs
        ]

    def levels(self, modules: NDArray | None = None) -> NDArray[np.floating]:
        """The modules, by default their means, as printed: +1 for paper and -1 for full ink."""
        return 1 - self.ink * (1 - (self.beliefs.means if modules is None else modules).astype(REAL))

    def predict(self, levels: NDArray | None = None) -> NDArray[np.floating]:
        levels = self.levels() if levels is None else levels
        return reduce(
            np.add,
            (share * blur.predict(levels) for share, blur in zip(self.shares, self.blurs, strict=True)),
        )

    def pull(self, residual: NDArray) -> NDArray[np.floating]:
        """The transpose of `predict`'s linear part."""
        return reduce(
            np.add,
            (blur.adjoint(share * residual) for share, blur in zip(self.shares, self.blurs, strict=True)),
        )

    def round(self, cells: NDArray, weights: NDArray, *, refit: bool = True) -> Iterator[None]:
        """The kernel step, if `refit`, and then one sweep of the module step for each item taken."""
        if refit:
            self.refit(cells, weights)
        self.beliefs.soften(self.pace.keep)
        return islice(self.beliefs.sweeps(self.quadratic(cells, weights)), self.pace.sweeps)

    def refit(self, cells: NDArray, weights: NDArray) -> None:
        """The kernel step. Each blur is fitted to its share of the pixels, with the others held as they are."""
        weight = weights[self.beliefs.known == 0].mean()
        if self.blurs[0].radius < self.largest_radius and needs_room(self.blur, weight):
            self.blurs = [blur.widened() for blur in self.blurs]
        levels, weights = self.levels(), weights.astype(REAL)
        residual = cells - self.predict(levels) if len(self.blurs) > 1 else None
        counted = weight * self.ink**2
        self.blurs = [
            fit_blur(
                cells if residual is None else residual + blur.predict(levels),
                share * weights,
                levels,
                blur,
                covariance=np.tensordot(share[..., 0] * counted, self.beliefs.covariance),
                smoothness=self.pace.smoothness,
                iterations=self.pace.iterations,
            )
            for share, blur in zip(self.shares, self.blurs, strict=True)
        ]

    def quadratic(self, cells: NDArray, weights: NDArray) -> Quadratic:
        """What these cells say about the unknown modules.

        For a blend, the Gram matrix is the blend of the blurs' own. That bounds the true one from above, and
        the slope at the present means is exact, so the rounds still settle on the true means.
        """
        unknown, reach = self.beliefs.known == 0, 2 * self.blurs[0].radius
        weights = weights.astype(REAL)
        gram = np.zeros((*unknown.shape, reach + 1, 2 * reach + 1), REAL)
        for share, blur in zip(self.shares, self.blurs, strict=True):
            blur.add_gram(gram, share * weights, unknown)
        if (self.ink != 1).any():
            others = sliding_window_view(np.pad(self.ink, ((0, reach), (reach, reach))), gram.shape[2:])
            gram *= others * self.ink[..., None, None]
        slope = self.ink * self.pull(weights * (cells - self.predict()))
        return Quadratic(gram, slope + banded.multiply(gram, self.beliefs.means * unknown))

    def vary(self, rows: int, columns: int) -> None:
        """Let the blur vary over the symbol, as a bilinear blend between a lattice of blurs, row by row."""
        down, across = (
            _tents(side, knots) for side, knots in zip(self.ink.shape, (rows, columns), strict=True)
        )
        self.blurs = [self.blur] * (rows * columns)
        self.shares = np.einsum("ai,bj->abij", down, across).reshape(-1, *self.ink.shape, 1).astype(REAL)


def _tents(side: int, knots: int) -> NDArray[np.float64]:
    """(knots, side). The outer knots lie a little inside, where there are modules to learn them from."""
    places = np.linspace(-0.3, knots - 0.7, side).clip(0, knots - 1)
    return np.maximum(1 - abs(places - np.arange(knots)[:, None]), 0)
