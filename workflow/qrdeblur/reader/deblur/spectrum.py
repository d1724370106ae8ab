"""A kernel from the picture's spectrum alone.

The data modules are noise of a known spectrum, so the picture's power gives the kernel's. For a kernel that is compact
and not negative, that fixes it but for a half turn. The required patterns, if their place is known, settle that too.
"""

import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader.deblur.canvas import PITCH, Canvas, Plane, spectrum_of
from qrdeblur.reader.deblur.kernel import USUAL_GAIN, Cost, Kernel, minimised
from qrdeblur.reader.fit.lighting import smooth

REACH = 12  # modules from the kernel's middle
SMOOTHNESS, COMPACTNESS = 3000.0, 120.0
# Noise, against the modules' power. It hides false minima at first.
PRETENDED = (3e-3, 1e-3, 3e-4, 1e-4, 3e-5)
EVALUATIONS = 30  # at each of those
DISCS, BELLS = np.geomspace(3, 13, 20), np.geomspace(0.6, 3, 6)  # widths and deviations, in modules
GAINS = (0.45, 0.8)
FLAWS = 0.02  # a pixel's variance in the sharp scene
REQUIRED = 200  # modules, in a small symbol
LOWEST = 0.02  # cycles a module; slower changes are the lighting's
UNIT, LOG_UNIT = 0.01, 0.2  # of a tap, and of the logarithms of the surround's power and of the noise


class Spectrum:
    """A place's spectrum, and its likelihood by Whittle's approximation. `patterns` is the sharp scene's mean."""

    def __init__(self, canvas: Canvas, patterns: Plane | None = None) -> None:
        self.canvas, side, squared = canvas, canvas.side, canvas.squared
        window = np.cos(np.pi / 2 * (canvas.beyond / 7 - 1).clip(0, 1)) ** 2
        self._seen = spectrum_of((canvas.light - smooth(canvas.light, 8 * PITCH)) * window) / side
        self._mean = spectrum_of(np.where(canvas.beyond < 0, -1, 0) if patterns is None else patterns) / side
        # The light's slow changes were taken out, so the mean's must be too.
        self._mean *= 1 - np.exp(-2 * (8 * np.pi) ** 2 * squared)
        pixel = np.sinc(canvas.across / PITCH) * np.sinc(canvas.down / PITCH)
        unknown = canvas.size**2 - REQUIRED * (patterns is not None)
        self._modules = (unknown * (PITCH * canvas.module / pixel) ** 2 + FLAWS * canvas.size**2) * (
            PITCH / side
        ) ** 2
        # A surround has most of its power at low frequencies, and along the symbol's axes.
        along_axes = 1e-4 / ((canvas.across**2 + 4e-4) * (canvas.down**2 + 4e-4))
        self._surround = 0.01 * (squared + 1e-4) ** -1.3 + along_axes
        self._counted = (squared > LOWEST**2) * (window**2).mean()
        self._noise = canvas.noise * float((window**2).mean())
        self._twice = np.full(side // 2 + 1, 2, np.float32)  # Half of a real image's spectrum is left out.
        self._twice[[0, -1]] = 1

    def defocus(self) -> Kernel | None:
        """The likeliest disc, if it is likelier than any bell, from which a search gets its rings' signs wrong."""
        kernels = [Kernel.disc(self.canvas, REACH, width) for width in DISCS]
        kernels += [Kernel.bell(self.canvas, REACH, deviation) for deviation in BELLS]
        cost = self.cost(kernels[0], PRETENDED[-2], kernels[0].penalty(0, 0))
        best = int(np.argmin([min(cost(self._values(each, gain))[0] for gain in GAINS) for each in kernels]))
        return self.kernel(kernels[best], stages=1) if best < len(DISCS) else None

    def kernel(self, start: Kernel | None = None, stages: int = len(PRETENDED)) -> Kernel:
        """The likeliest, through the last so many `stages`."""
        kernel = start or Kernel.bell(self.canvas, REACH, 3)
        values, least = self._values(kernel, USUAL_GAIN), np.r_[-np.inf, -np.inf, np.zeros(kernel.taps.size)]
        for pretended in PRETENDED[-stages:]:
            cost = self.cost(kernel, pretended, kernel.penalty(SMOOTHNESS, COMPACTNESS))
            values = minimised(cost, values, least, EVALUATIONS)
            kernel = kernel.with_taps(UNIT * values[2:])
        return kernel

    def cost(self, like: Kernel, pretended: float, penalty: Cost) -> Cost:
        """Of the surround's power, the noise and the taps. Student's tails keep a few strong lines from ruling."""
        floor, counted = pretended * float(self._modules.max()), self._counted

        def cost(values: NDArray) -> tuple[float, NDArray]:
            kernel = like.with_taps(UNIT * values[2:])
            amount, noise = np.exp(LOG_UNIT * values[:2].clip(-150, 30)).tolist()
            scene, error = self._modules + amount * self._surround, self._seen - kernel.transfer * self._mean
            variance = kernel.power * scene + (noise + floor)
            ratio = abs(error) ** 2 / variance
            trust = 3 / (2 + ratio)
            by_variance = counted * (1 - trust * ratio) / variance
            by_transfer = (
                by_variance * scene * kernel.transfer - counted * trust / variance * error * self._mean.conj()
            )
            prior, slope = penalty(kernel.taps)
            by_variance *= self._twice * LOG_UNIT
            total = (counted * self._twice * (3 * np.log1p(ratio / 2) + np.log(variance))).sum(dtype=float)
            return total + prior, np.r_[
                amount * np.vdot(by_variance, kernel.power * self._surround),
                noise * by_variance.sum(),
                UNIT * (2 * self.canvas.side**2 * like.at_taps(by_transfer) + slope).ravel(),
            ]

        return cost

    def _values(self, kernel: Kernel, gain: float) -> NDArray:
        return np.r_[0, np.log(self._noise) / LOG_UNIT, kernel.taps.ravel() * (gain / UNIT / kernel.gain)]
