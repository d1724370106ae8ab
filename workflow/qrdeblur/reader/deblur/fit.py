"""Fit the whole model to one guess: the rest of the scene, the bend, the blur and the modules, each in turn."""

from copy import deepcopy
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from qrdeblur.grid import banded
from qrdeblur.grid.modules import Beliefs, Quadratic
from qrdeblur.reader.deblur import coupling, scene
from qrdeblur.reader.deblur.blur import Blur, Match
from qrdeblur.reader.deblur.canvas import PITCH, Canvas, Plane, filtered
from qrdeblur.reader.deblur.drawing import Drawing
from qrdeblur.reader.deblur.kernel import Kernel
from qrdeblur.reader.deblur.spectrum import Spectrum
from qrdeblur.reader.fit.fitting import known_modules, with_known
from qrdeblur.reader.fit.lighting import smooth
from qrdeblur.reader.fit.warp import Warp
from qrdeblur.reader.geometry.pyramid import resample
from qrdeblur.reader.locate.guesses import Guess

# The variance of the flaws' slope. It follows this share of the misfit, by at most a factor of two in a round.
FIRST_FLAWS, LEAST_FLAWS, FLAWS_SHARE = 0.5, 0.08, 0.4
EDGE_COST = 2.0  # of the surround's total variation
SOFTEST_EDGES = (0.5, 0.1, 0.03)  # as in `scene`; after the first round, only the last is used
# A tone curve, and the blur's own error, are noise too. But where a blur is short, the finest detail is not noise.
NOISE_FACTOR, MOST_NOISE = 2.0, 0.03**2
LIGHTING_REACH = 3  # modules
KEEP, SWEEPS = 0.6, 2  # as in GRID's Pace


class LongFit:
    """The state of one attempt. Its `evidence`, `rounds` and methods are those of a `Fit`.

    All that the drawn symbol lacks is one free picture, the *rest*. Its slope is small and Gaussian under the symbol,
    and of small total variation beside it. Once that picture is solved for, its strain is the pull on the modules.

    Attributes:
        misfit: The rest's typical squared slope under the symbol, as it would be with no blur.
    """

    def __init__(self, guess: Guess, blur: Blur, *, is_rough: bool = False) -> None:
        """A kernel is first estimated again with the required patterns, and from nothing if it `is_rough`."""
        self.guess, self.pyramid = guess, blur.canvas.view
        self.canvas = canvas = Canvas(self.pyramid, guess.corners, guess.size)
        self.drawing, self.blur = Drawing(canvas, guess), blur.on(canvas)
        self.beliefs = Beliefs(known_modules(guess.version, 0))
        self._drawn = self.drawing.of(self.beliefs.means)
        if isinstance(self.blur, Kernel):
            self.blur = Spectrum(canvas, self._drawn).kernel(*(() if is_rough else (self.blur, 3)))
        self.rounds, self.misfit, self._flaws = 0, 1.0, FIRST_FLAWS
        beyond = abs(self.drawing.places - guess.size / 2).max(axis=2) - guess.size / 2
        self._in_symbol, self._outside = beyond < 0, (beyond - 0.3).clip(0, 1).astype(np.float32)
        self._near, self._weights = smooth(beyond < 1, 0.7) * canvas.trust, np.ones_like(canvas.trust)
        self._noise = NOISE_FACTOR * min(canvas.noise, MOST_NOISE)
        self._sharp = canvas.light / self.blur.gain

    @property
    def evidence(self) -> NDArray[np.float64]:
        return with_known(self.beliefs.evidence, self.beliefs.known)

    @property
    def warp(self) -> Warp:
        return self.drawing.warp

    @property
    def work(self) -> float:
        return self.canvas.side**2 / (200 if isinstance(self.blur, Kernel) else 100)

    def branch(self) -> "LongFit":
        return deepcopy(self, {id(each): each for each in (self.pyramid, self.canvas, self.blur)})

    def advise(self, prior: NDArray) -> None:
        self.beliefs.prior = prior

    def step(self) -> None:
        if self.rounds:
            self._fit_rest(SOFTEST_EDGES[-1])
            self._weigh()
            self._fit_bend()
            self.blur = self.blur.refitted(self._match())
        for softest in SOFTEST_EDGES[-1 if self.rounds else 0 :]:
            stiffness = self._fit_rest(softest)
        self.beliefs.soften(KEEP)
        for _ in islice(self.beliefs.sweeps(self._quadratic(stiffness)), SWEEPS):
            pass
        self._drawn = self.drawing.of(self.beliefs.means)
        self.rounds += 1

    @property
    def _rest(self) -> Plane:
        return self._sharp - self._drawn

    def _fit_rest(self, softest: float) -> NDArray:
        """Gives the stiffness under which it was solved."""
        beside = EDGE_COST / np.sqrt(scene.squared_slope(self._rest) + softest**2)
        stiffness = self._outside * beside + (1 - self._outside) * self._weights / self._flaws
        picture, typical = self.canvas.light - self.blur.apply(self._drawn), max(1 / self._flaws, 8)
        rest = scene.solved(self.blur, picture, self._rest, self._noise * stiffness, self._noise * typical)
        self._sharp = self._drawn + rest
        return stiffness

    def _recoverable(self) -> Plane:
        return self.blur.recoverable(self._noise * (self.canvas.roughness + 1e-4) / self._flaws)

    def _curvature(self) -> Plane:
        """The spectrum of what a change of the drawing costs, once the rest has taken up all that it can."""
        return self._recoverable() * self.canvas.roughness / self._flaws

    def _weigh(self) -> None:
        """Blots and glare show as patches of a steep rest, and lose their weight."""
        local = smooth(scene.squared_slope(self._rest) * (1 - self._outside), 1.5 * PITCH) + 1e-12
        typical = float(np.median(local[self._in_symbol]))
        self._weights = (1.5 * typical / local).clip(0.02, 1)
        self.misfit = typical / float(self._recoverable().mean() + 1e-9)
        self._flaws = max(min(max(FLAWS_SHARE * self.misfit, self._flaws / 2), 2 * self._flaws), LEAST_FLAWS)

    def _fit_bend(self) -> None:
        slopes, weights = self.drawing.slopes(self._drawn), self._weights * self._near
        effects = filtered(slopes, np.sqrt(self._curvature())).reshape(len(slopes), -1)
        force = np.tensordot(slopes, scene.strain(self._rest, weights / self._flaws))
        self.drawing.improve(effects * weights.ravel() @ effects.T, force)
        self._drawn = self.drawing.of(self.beliefs.means)

    def _match(self) -> Match:
        """The scene without its flaws, which would otherwise hold any error of the blur in place."""
        canvas, blur, inside, weights = self.canvas, self.blur, 1 - self._outside, self._weights * self._near
        lighting = smooth(self._rest * inside, LIGHTING_REACH * PITCH) / (
            smooth(inside, LIGHTING_REACH * PITCH) + 1e-6
        )
        flawless = self._drawn + inside * lighting + self._outside * self._rest
        natural = (canvas.squared + 1e-4) ** -1.2
        flaws = self._flaws * (1 + 0.02 * natural)
        # This also undoes the convolution's phase, so that a flaw stays where its weight is low.
        undoing = blur.transfer.conj() / np.sqrt(
            abs(blur.transfer) ** 2 + self._noise / (flaws + 0.3 * natural)
        )
        doubt = (
            coupling.spectrum_of_doubt(self.beliefs.covariance, canvas.side) * (PITCH**2 * canvas.module) ** 2
        )
        return Match(
            flawless,
            canvas.trust * (canvas.light - blur.apply(flawless)),
            undoing / np.sqrt(blur.power * flaws + self._noise),
            weights,
            doubt * weights[self._in_symbol].mean(),
        )

    def _quadratic(self, stiffness: NDArray) -> Quadratic:
        centres, unknown, area = self.drawing.centres, self.beliefs.known == 0, PITCH**2 * self.canvas.module
        weights, contrast = (resample(each, centres) for each in (self._weights, self.drawing.contrast))
        gram = coupling.gram_of(area**2 * self._curvature(), centres, np.sqrt(weights) * contrast * unknown)
        slope = contrast * resample(filtered(scene.strain(self._rest, stiffness), area), centres, cubic=True)
        return Quadratic(gram, slope + banded.multiply(gram, self.beliefs.means * unknown))
