"""Cleaned, upright images of a picture's codes."""

from dataclasses import dataclass
from typing import Literal

import cv2
import numpy as np

from qrdeblur import paper
from qrdeblur.decoders import read_zxing, to_bytes
from qrdeblur.reader.decode import zxing
from qrdeblur.reader.fit.fitting import Fit
from qrdeblur.reader.fit.lighting import level_light
from qrdeblur.reader.fit.solution import Solution
from qrdeblur.reader.load.pixels import Grey, Picture
from qrdeblur.simulate.degrade import normalise
from qrdeblur.symbol import FINDER, QUIET_ZONE, Image, RequiredPatterns, render

Method = Literal["GRID", "D", "UPSF", "FPSF"]

PITCH = 8  # the paper's, for which its parameters are set
SETTLING_ROUNDS, SETTLED_RADIUS = 5, 4


@dataclass(frozen=True, eq=False)
class Restoration:
    """One code as the picture shows it and as cleaned: both upright, dark on light, with a quiet zone."""

    picture: Grey
    solution: Solution
    fit: Fit
    rectified: Image
    cleaned: Image
    readable: bool


def restore(picture: Picture, solution: Solution, method: Method) -> Restoration:
    """The code of one of a search's solutions, whether or not it can then be read."""
    fit = _settled(solution)
    rectified = _rectified(fit)
    cleaned = _clean(rectified, solution, method)
    readable = bool(zxing.easy_codes(to_bytes(cleaned)))
    if not readable and read_zxing(cleaned):
        cleaned = _without_checks(cleaned)
    return Restoration(picture.grey, solution, fit, rectified, cleaned, readable)


def _without_checks(cleaned: Image) -> Image:
    """Other readers would take a refused payload from the image, so blank the part that holds the check bytes."""
    blanked, finder = cleaned.copy(), (QUIET_ZONE + FINDER + 2) * PITCH
    blanked[finder:-finder, : len(cleaned) // 2] = blanked[:, finder : len(cleaned) // 2] = 1
    return blanked


def _settled(solution: Solution) -> Fit:
    """The search stops as soon as a code reads, which is before its kernel and corners are at their best."""
    if (fit := solution.fit) is None:
        fit = Fit(solution.view, solution.guess)
        fit.align()
    for _ in range(SETTLING_ROUNDS * (solution.symbol is not None)):
        if fit.joint.blur.radius < SETTLED_RADIUS and fit.joint.blur.rim_share() > 0.01:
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
