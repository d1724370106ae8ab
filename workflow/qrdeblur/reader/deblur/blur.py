"""What the loop asks of a blur, be it a kernel or a path."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader.deblur.canvas import Canvas, Plane


@dataclass(frozen=True, eq=False)
class Match:
    """A sharp `scene` to which a blur is fitted, by minimising Σ weights · (whitener ∗ residual)².

    Attributes:
        residual: The picture less the scene under the present blur.
        doubt: The power spectrum of the scene's likely error.
    """

    scene: Plane
    residual: Plane
    whitener: NDArray
    weights: Plane
    doubt: NDArray


class Blur(ABC):
    """A linear map of the images of a `canvas`, which ends in a convolution."""

    canvas: Canvas

    @property
    @abstractmethod
    def transfer(self) -> NDArray[np.complex64]:
        """The convolution's spectrum."""

    @property
    @abstractmethod
    def powers(self) -> Plane:
        """For some spots of the place, how much of each frequency's power the whole blur leaves."""

    @abstractmethod
    def apply(self, scene: Plane) -> Plane: ...

    @abstractmethod
    def adjoint(self, picture: Plane) -> Plane: ...

    @abstractmethod
    def on(self, canvas: Canvas) -> Self:
        """The same blur of the picture, on another canvas."""

    @abstractmethod
    def refitted(self, match: Match) -> Self: ...

    @abstractmethod
    def spread(self) -> Plane:
        """What it makes of points of light, for people to see."""

    @cached_property
    def power(self) -> Plane:
        return self.powers.mean(axis=0)

    @property
    def gain(self) -> float:
        """Half the contrast between ink and paper. A fit to clutter may starve it."""
        return max(float(self.transfer[0, 0].real), 0.01)

    def recoverable(self, noise: NDArray) -> Plane:
        """The share of each frequency that Wiener's filter gives back. `noise` is over the scene's power."""
        return (self.powers / (self.powers + noise)).mean(axis=0)
