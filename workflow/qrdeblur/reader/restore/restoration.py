"""Cleaned, upright images of a picture's codes."""

from dataclasses import dataclass, replace
from typing import Literal

import cv2
import numpy as np

from qrdeblur import paper
from qrdeblur.decoders import read_zxing, to_bytes
from qrdeblur.reader.decode import zxing
from qrdeblur.reader.fit.fitting import LARGEST_RADIUS, Fit
from qrdeblur.reader.fit.lighting import level_light
from qrdeblur.reader.fit.warp import Warp
from qrdeblur.reader.geometry.pyramid import GAMMA
from qrdeblur.reader.load.pixels import Grey, Picture
from qrdeblur.reader.solution import Solution
from qrdeblur.simulate.degrade import normalise
from qrdeblur.symbol import FINDER, QUIET_ZONE, Image, RequiredPatterns, render

Method = Literal["GRID", "D", "UPSF", "FPSF"]

PITCH = 8  # the paper's, for which its parameters are set
SETTLING_ROUNDS = 5


@dataclass(frozen=True, eq=False)
class Restoration:
    """One code as the picture shows it and as cleaned: both upright, dark on light, with a quiet zone."""

    picture: Grey
    solution: Solution
    warp: Warp
    rectified: Image
    cleaned: Image
    readable: bool

    @property
    def advice(self) -> str:
        """Why it is not readable. A code that the search read may still be beyond the paper's methods."""
        return diagnosis.advice if (diagnosis := self.solution.diagnosis) else "GRID can restore it."


def restore(picture: Picture, solution: Solution, method: Method) -> Restoration:
    """The code of one of a search's solutions, whether or not it can then be read."""
    if solution.blur:
        warp = solution.warp
        light = replace(warp, margin=QUIET_ZONE).rectify(solution.view, PITCH).clip(0) ** GAMMA
        rectified = normalise(-light if solution.guess.inverted else light)
    else:
        fit = _settled(solution)
        solution, warp, rectified = replace(solution, fit=fit), fit.warp, _rectified(fit)
    cleaned = _clean(rectified, solution, method)
    readable = bool(zxing.easy_codes(to_bytes(cleaned)))
    if not readable and read_zxing(cleaned):
        cleaned = _without_checks(cleaned)
    return Restoration(picture.grey, solution, warp, rectified, cleaned, readable)


def _without_checks(cleaned: Image) -> Image:
    """Other readers would take a refused payload from the image, so blank the part that holds the check bytes."""
    blanked, finder = cleaned.copy(), (QUIET_ZONE + FINDER + 2) * PITCH
    blanked[finder:-finder, : len(cleaned) // 2] = blanked[:, finder : len(cleaned) // 2] = 1
    return blanked


def _settled(solution: Solution) -> Fit:
    """The search stops as soon as a code reads, which is before its kernel and corners are at their best."""
    if not isinstance(fit := solution.fit, Fit):
        fit = Fit(solution.view, solution.guess)
        fit.align()
    for _ in range(SETTLING_ROUNDS * (solution.symbol is not None)):
        if fit.joint.blur.radius < LARGEST_RADIUS and fit.joint.blur.rim_share() > 0.01:
            fit.joint.blurs = [blur.widened() for blur in fit.joint.blurs]
        fit.step()
    return fit


def _rectified(fit: Fit) -> Image:
    """What the paper assumes: even, linear light, dark on light, and a whole quiet zone."""
    light = fit.warp.rectify(fit.pyramid, PITCH).clip(0) ** fit.gamma
    predicted = cv2.resize(fit.predicted(), light.shape)
    even = level_light(-light if fit.guess.inverted else light, predicted, np.ones(light.shape)).image
    return normalise(np.pad(even, (QUIET_ZONE - fit.warp.margin) * PITCH, mode="edge"))


def _clean(rectified: Image, solution: Solution, method: Method) -> Image:
    if method != "GRID":
        return paper.restore(rectified, RequiredPatterns(solution.guess.version), method)
    modules = np.where(solution.evidence < 0, -1, 1) if solution.symbol is None else solution.symbol
    return render(np.pad(modules, QUIET_ZONE, constant_values=1), PITCH)
