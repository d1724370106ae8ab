"""The module step: expectation propagation (Minka 2001) with the prior x ∈ {−1, +1} and the format words."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from qrdeblur.grid import banded
from qrdeblur.grid.model import Blur
from qrdeblur.symbol import Modules, format_words

# A band grows with the symbol's width, so wide symbols are solved in overlapping upright strips.
STRIP, OVERLAP = 22, 4
LEAST_PRECISION = 0.3  # Exact moment matching can ask for a negative one.
FIRMEST = 10.0  # A site may outweigh the data by this factor, and no more.
DAMPING = 0.5


class Beliefs:
    """What is believed about each module. `known` is ±1 where a module is fixed, and 0 where it is not.

    Each unknown module's binary prior is replaced by a Gaussian *site*, exp(shift·x − precision·x²/2).
    Attributes, all (rows, columns) but the last:

    means: of the Gaussian posterior; the kernel step takes these.
    evidence: half the log odds that a module is light.
    covariance: of the Gaussian posterior, times the pixels' weight, summed by displacement.
    """

    def __init__(self, known: Modules, format_positions: tuple[NDArray, NDArray] | None = None) -> None:
        self.known = known
        self.format_positions = format_positions
        self.means = known.astype(float)
        self.evidence = np.zeros(known.shape)
        self.covariance = np.zeros((1, 1))
        self.precision = np.ones(known.shape)
        self.shift = np.zeros(known.shape)

    @property
    def decisions(self) -> Modules:
        return np.where(self.known != 0, self.known, np.where(self.evidence < 0, -1, 1)).astype(np.int8)

    @property
    def expected(self) -> NDArray[np.float64]:
        """Each module's mean under its binary prior, in [-1, 1]."""
        return np.where(self.known != 0, self.known, np.tanh(self.evidence))

    def soften(self, keep: float) -> None:
        """Forget part of what the sites say, so that a new kernel can overturn an old decision."""
        variance = keep / self.precision + 1 - keep
        self.shift = keep * self.shift / self.precision / variance
        self.precision = 1 / variance

    def sweeps(self, cells: NDArray, weights: NDArray, blur: Blur) -> Iterator[None]:
        """Update every module once for each item taken. The caller decides when to stop."""
        gram = blur.gram(weights)
        cell_weight = weights.mean(axis=2)
        unknown = self.known == 0
        while True:
            variance = np.ones(self.known.shape)
            self.covariance = np.zeros(gram.shape[2:])
            for core, strip in _strips(unknown):
                at = np.nonzero(strip)
                pull = blur.adjoint(weights * (cells - blur.predict(self.means)))
                force = (pull + self.shift - self.precision * self.means)[at]
                counted = core[at] * cell_weight[unknown].mean()
                rows, columns = map(np.ascontiguousarray, at)
                step, spread, summed = banded.solve(gram, rows, columns, self.precision[at], force, counted)
                self.means[at] += step
                variance[core] = spread[core[at]]
                self.covariance += summed
            self._match_moments(variance)
            yield

    def _match_moments(self, variance: NDArray) -> None:
        cavity_precision = np.maximum(1 / variance - self.precision, 0)
        cavity_shift = self.means / variance - self.shift
        self.evidence = cavity_shift.copy()
        if self.format_positions is not None:
            self.evidence[self.format_positions] = format_evidence(cavity_shift[self.format_positions])
        mean = np.tanh(self.evidence)
        precision = 1 / np.maximum(1 - mean**2, 1e-12) - cavity_precision
        precision = np.clip(precision, LEAST_PRECISION, FIRMEST * (1 + cavity_precision))
        shift = mean * (precision + cavity_precision) - cavity_shift
        self.precision = DAMPING * self.precision + (1 - DAMPING) * precision
        self.shift = DAMPING * self.shift + (1 - DAMPING) * shift


def format_evidence(evidence: NDArray) -> NDArray[np.float64]:
    """Half log odds of the 15 format modules, given both copies' (2, 15) and that only 32 words are valid."""
    words = format_words()
    score = words @ evidence.sum(axis=0)
    chance = np.exp(score - score.max())
    return np.arctanh(np.clip(chance @ words / chance.sum(), -1 + 1e-9, 1 - 1e-9))


def _strips(unknown: NDArray[np.bool_]) -> Iterator[tuple[NDArray[np.bool_], NDArray[np.bool_]]]:
    """The unknown modules that each strip answers for, and those that it solves for."""
    column = np.arange(unknown.shape[1])
    used = column[unknown.any(axis=0)]
    count = max(1, int(np.ceil((len(used) - 2 * OVERLAP) / STRIP)))
    for core in np.array_split(used, count):
        yield (
            unknown & (column >= core[0]) & (column <= core[-1]),
            unknown & (column >= core[0] - OVERLAP) & (column <= core[-1] + OVERLAP),
        )
