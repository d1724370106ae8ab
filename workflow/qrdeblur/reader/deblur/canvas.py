"""A place and its surround in linear light, made upright by an affine map, under which a uniform blur stays uniform."""

from functools import cached_property

import cv2
import numpy as np
import scipy
from numpy.typing import NDArray

from qrdeblur.reader.fit.lighting import smooth
from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.pyramid import GAMMA, Pyramid
from qrdeblur.reader.geometry.quads import Quad

PITCH = 2  # pixels a module; a long blur leaves nothing finer
MARGIN = 14  # modules
FADE = 6  # modules over which the pixels lose their weight towards the edge, where the transforms wrap around
LEAST_NOISE = 0.002  # of the mean light; compression can leave none to measure

Plane = NDArray[np.floating]  # Single precision is enough, and twice as quick.


class Canvas:
    """A square of pixels with the place `quad`, of `size` modules a side, in its middle.

    Attributes:
        axes: The matrix that takes a step of its pixels to a step of the picture's.
        light: As a multiple of the place's mean.
        beyond: How many modules each pixel lies outside the place; negative inside.
        trust: 1, falling to 0 at its own edge and at the picture's.
        across, down, squared: The frequencies of a spectrum, in cycles a module, and their squared length.
    """

    def __init__(self, view: Pyramid, quad: Quad, size: int) -> None:
        self.view, self.quad, self.size = view, quad, size
        self.side = side = 2 * cv2.getOptimalDFTSize((size + 2 * MARGIN) * PITCH // 2)
        self.axes, self.middle = quads.axes(quad) / (size * PITCH), (side - 1) / 2
        self.pixels = quads.lattice(np.arange(side)).astype(np.float32)
        from_middle = abs(np.arange(side, dtype=np.float32) - self.middle) / PITCH
        self.beyond = np.maximum.outer(from_middle, from_middle) - size / 2
        grey = view.sample(
            lambda split: self.to_picture(quads.lattice((np.arange(side * split) + 0.5) / split - 0.5)),
            abs(np.linalg.det(self.axes)) ** 0.5,
        )
        light = smooth(grey.clip(1e-3) ** GAMMA, 0.3)
        self.light: Plane = light / light[self.beyond < 0].mean()
        fade = np.sin(np.pi / 2 * ((from_middle.max() - from_middle) / FADE).clip(0, 1)) ** 2
        shown = (2 * smooth(view.contains(self.to_picture(self.pixels)), PITCH) - 1).clip(0) ** 2
        self.trust: Plane = np.outer(fade, fade) * shown
        self.across = (PITCH * np.fft.rfftfreq(side)).astype(np.float32)
        self.down = (PITCH * np.fft.fftfreq(side)).astype(np.float32)[:, None]
        self.squared = self.across**2 + self.down**2

    def to_picture(self, pixels: NDArray) -> NDArray[np.float64]:
        return (pixels - self.middle) @ self.axes.T + self.quad.mean(axis=0)

    def from_picture(self, points: NDArray) -> NDArray[np.float64]:
        return (points - self.quad.mean(axis=0)) @ np.linalg.inv(self.axes).T + self.middle

    @cached_property
    def noise(self) -> float:
        """A pixel's variance, from the finest detail, of which the blur has left little else."""
        detail = spectrum_of((self.light - smooth(self.light, 3)) * self.trust)
        finest = abs(detail[(self.squared > 0.3) & (self.squared < 1)]) ** 2
        return float(np.median(finest) / np.log(2) / ((self.trust**2).sum() + 1)) + LEAST_NOISE**2

    @cached_property
    def module(self) -> Plane:
        """The spectrum of one module's square, of unit area."""
        return np.sinc(self.across) * np.sinc(self.down)

    @cached_property
    def roughness(self) -> Plane:
        """The spectrum of the squared gradient."""
        return 4 * (np.sin(np.pi / PITCH * self.across) ** 2 + np.sin(np.pi / PITCH * self.down) ** 2)


def pixels_for(size: int) -> int:
    """About how many a canvas has."""
    return ((size + 2 * MARGIN) * PITCH) ** 2


def spectrum_of(image: NDArray) -> NDArray:
    return scipy.fft.rfft2(np.asarray(image, np.float32))


def image_of(spectrum: NDArray) -> Plane:
    return scipy.fft.irfft2(np.asarray(spectrum, np.complex64))


def filtered(image: NDArray, transfer: NDArray) -> Plane:
    return image_of(spectrum_of(image) * transfer)
