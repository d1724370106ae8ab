"""Fit one guess to the picture: geometry, lighting, kernel and modules, each in turn."""

from dataclasses import dataclass
from functools import cache
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from qrdeblur.grid.kernel import fit_blur
from qrdeblur.grid.model import Blur, patches, to_cells, to_image
from qrdeblur.grid.modules import Beliefs
from qrdeblur.photo import quads
from qrdeblur.photo.correction import format_agreement
from qrdeblur.photo.finders import Guess
from qrdeblur.photo.lighting import level_light, level_locally, smooth
from qrdeblur.photo.pyramid import Pyramid
from qrdeblur.photo.warp import Warp
from qrdeblur.readers import to_bytes
from qrdeblur.symbol import RequiredPatterns, render, upsample

PITCH = 3
MARGIN = 2
ALIGNMENTS = 4
SWEEPS = 2
KEEP = 0.7
MODEL_ERROR = 0.03
OVERSHOOT = 1.6
SMOOTH = 300.0
ITER = 40
TRUST = 0.5


@dataclass(frozen=True)
class Style:
    """How much freedom a fit has."""

    radius: int = 3  # of the kernel, in modules
    gamma: float = 2.2
    bend: float = 0.0  # the label's likely departure from a plane, in modules
    knots: int = 4
    shadows: bool = False


class Fit:
    """The state of one attempt. Images are rectified and scaled so that ink is -1 and paper is +1."""

    def __init__(self, pyramid: Pyramid, guess: Guess, style: Style) -> None:
        self.pyramid, self.guess, self.style = pyramid, guess, style
        patterns = RequiredPatterns(guess.version, MARGIN)
        self.known = patterns.modules.copy()
        self.known[-8 - MARGIN, 8 + MARGIN] = 0  # the dark module, which a mirror moves
        self.warp = Warp.flat(guess.corners, patterns.size, MARGIN, style.knots)
        self.beliefs = Beliefs(self.known)
        bell = np.exp(-1.5 * (np.arange(-style.radius * PITCH, style.radius * PITCH + 1) / PITCH) ** 2)
        self.blur = Blur(np.outer(bell, bell) / bell.sum() ** 2, 0.0, PITCH)
        self.rounds = 0
        self.in_symbol = upsample(np.pad(np.ones((patterns.size,) * 2, bool), MARGIN), PITCH)
        self.visible = np.where(pyramid.contains(self.warp.points(self.warp.steps(PITCH))), 1, 1e-3)
        self.weights = self.visible * 1.0
        for _ in range(ALIGNMENTS):
            self._align()
            if self.misfit > 4:
                break

    @property
    def evidence(self) -> NDArray[np.float64]:
        """Half the log odds that each module of the symbol is light."""
        return (self.beliefs.evidence + 20.0 * self.known)[MARGIN:-MARGIN, MARGIN:-MARGIN]

    @property
    def format_agreement(self) -> float:
        return float(format_agreement(self.evidence, self.guess.version).max())

    @property
    def looks_like_a_code(self) -> bool:
        """Both copies of the format word agree with a valid one, which clutter does only by rare chance."""
        return self.format_agreement > 0.85

    def _light(self) -> NDArray:
        light = self.warp.rectify(self.pyramid, PITCH).astype(float) ** self.style.gamma
        return -light if self.guess.inverted else light

    def _align(self) -> None:
        """Fit the required patterns alone, with the unknown modules' light counted as noise."""
        predicted = to_image(self.blur.predict(self.known))
        image = level_light(self._light(), predicted, self.weights, tone=False)
        unknown = patches(self.known == 0, self.blur.radius) @ (self.blur.response.T / self.blur.gain) ** 2
        clutter = to_image(unknown) * PITCH**2 / 2
        local = smooth((image - predicted) ** 2, PITCH)
        clear = clutter <= np.quantile(clutter[self.in_symbol], 0.1)
        noise = np.median(local[clear & self.in_symbol]) + 0.05**2
        self.weights = self.visible / (
            clutter + np.maximum(noise, np.where(self.in_symbol, 0, local)) + noise
        )
        self._fit_blur(image, self.known, None)
        predicted = to_image(self.blur.predict(self.known))
        self.warp = self.warp.improved(
            predicted, image - predicted, TRUST * self.weights, self.style.bend / 2, 1.2
        )
        self.misfit = noise
        self._centre_kernel()

    def _fit_blur(self, image: NDArray, means: NDArray, covariance: NDArray | None) -> None:
        cells, weights = to_cells(image, PITCH), to_cells(self.weights, PITCH)
        self.blur = fit_blur(
            cells, weights, means, self.blur, covariance=covariance, smoothness=SMOOTH, iterations=ITER
        )

    def _centre_kernel(self) -> None:
        """A shifted kernel and a shifted code look alike, so keep the shift in the code's corners."""
        kernel = self.blur.kernel
        offsets = quads.lattice(np.arange(len(kernel)) - len(kernel) // 2)
        right, down = np.rint(np.tensordot(kernel, offsets) / kernel.sum() * 0.7).astype(int)
        if right or down:
            pad = len(kernel)
            moved = np.pad(kernel, pad)[pad + down : 2 * pad + down, pad + right : 2 * pad + right]
            if moved.any():
                self.blur = Blur(moved, self.blur.offset, PITCH)
                self.warp = self.warp.shifted(np.array([right, down]) / PITCH)

    def step(self) -> None:
        """One round: the modules, then the geometry, then the kernel."""
        means = self.beliefs.means
        predicted = to_image(self.blur.predict(means))
        image = level_light(self._light(), predicted, self.weights, tone=self.rounds > 1)
        if self.rounds:
            if self.style.shadows:
                image, _ = level_locally(image, predicted, self.weights, 2.0 * PITCH)
            local = smooth((image - predicted) ** 2, 1.5 * PITCH)
            typical = np.median(local[self.in_symbol])
            self.misfit = typical
            variance = np.maximum(local, typical) + typical + MODEL_ERROR**2
        else:
            local = smooth((image - predicted) ** 2, PITCH)
            variance = np.maximum(2 * self.misfit, np.where(self.in_symbol, 0, local))
        self.weights = TRUST * self.visible / variance
        if self.rounds:
            self._fit_blur(image, means, self.beliefs.covariance)
            self.beliefs.soften(KEEP)
        for _ in islice(
            self.beliefs.sweeps(to_cells(image, PITCH), to_cells(self.weights, PITCH), self.blur), SWEEPS
        ):
            pass
        predicted = to_image(self.blur.predict(self.beliefs.means))
        self.warp = self.warp.improved(predicted, image - predicted, self.weights, self.style.bend, OVERSHOOT)
        self._centre_kernel()
        self.rounds += 1


@cache
def compile_once() -> None:
    """Run a tiny fit, so that numba compiles, or loads from its cache, outside any picture's budget."""
    picture = to_bytes(render(RequiredPatterns(1).modules, 2))
    Fit(Pyramid(picture), Guess(quads.UNIT_SQUARE * 42 + 7.5, 1, False, 1.0), Style(radius=1)).step()
