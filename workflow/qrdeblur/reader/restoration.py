"""Cleaned, upright images of a picture's codes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import cv2
import numpy as np
from numpy.typing import ArrayLike

from qrdeblur import paper
from qrdeblur.decoders import read_zxing
from qrdeblur.reader.api import tasks
from qrdeblur.reader.fit.fitting import Fit
from qrdeblur.reader.fit.lighting import level_light
from qrdeblur.reader.load.files import Source
from qrdeblur.reader.load.pixels import Grey
from qrdeblur.reader.search import search
from qrdeblur.simulate.degrade import normalise
from qrdeblur.symbol import QUIET_ZONE, Image, Modules, RequiredPatterns, render

Method = Literal["GRID", "D", "UPSF", "FPSF"]

PITCH = 8  # the paper's, for which its parameters are set
SETTLING_ROUNDS, LARGEST_RADIUS = 5, 4


@dataclass(frozen=True, eq=False)
class Restoration:
    """One code as the picture shows it and as cleaned: both upright, dark on light, with a quiet zone."""

    picture: Grey
    fit: Fit
    rectified: Image
    cleaned: Image
    readable: bool


def restore(
    source: Source, method: Method, budget: float, corners: ArrayLike | None
) -> Iterator[Restoration]:
    """Every code found, page by page and from top to bottom, whether or not it can then be read."""
    for picture, seconds, quad in tasks(source, budget, corners):
        found = search(picture, seconds, quad, fit_all=True)
        for fit, symbol in sorted(found.fits, key=lambda pair: pair[0].warp.corners[:, 1].mean()):
            if symbol is not None:
                _settle(fit)
            rectified = _rectified(fit)
            cleaned = _clean(rectified, fit, symbol, method)
            yield Restoration(picture, fit, rectified, cleaned, bool(read_zxing(cleaned)))


def _settle(fit: Fit) -> None:
    """The search stops as soon as a code reads, which is before its kernel and corners are at their best."""
    for _ in range(SETTLING_ROUNDS):
        if fit.blur.radius < LARGEST_RADIUS and fit.blur.rim_share() > 0.01:
            fit.blur = fit.blur.widened()
        fit.step()


def _rectified(fit: Fit) -> Image:
    """What the paper assumes: even, linear light, dark on light, and a whole quiet zone."""
    light = fit.warp.rectify(fit.pyramid, PITCH) ** fit.style.gamma
    predicted = cv2.resize(fit.predicted(), light.shape)
    even = level_light(-light if fit.guess.inverted else light, predicted, np.ones(light.shape), tone=False)
    return normalise(np.pad(even, (QUIET_ZONE - fit.warp.margin) * PITCH, mode="edge"))


def _clean(rectified: Image, fit: Fit, symbol: Modules | None, method: Method) -> Image:
    if method != "GRID":
        return paper.restore(rectified, RequiredPatterns(fit.guess.version), method)
    modules = np.where(fit.evidence < 0, -1, 1) if symbol is None else symbol
    return render(np.pad(modules, QUIET_ZONE, constant_values=1), PITCH)
