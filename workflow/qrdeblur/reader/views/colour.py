"""Codes whose ink differs in colour more than in brightness: from their paper, or from what is printed over them."""

import cv2
import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader.geometry.pyramid import GAMMA, Pyramid, resample, to_rgb
from qrdeblur.reader.geometry.quads import Quad
from qrdeblur.symbol import RequiredPatterns

LUMA = np.array([0.3, 0.6, 0.1])
FAINTEST = 4.0  # levels of Cb or Cr
GAIN_NEEDED = 1.6  # over the contrast in grey, which is sharper in most files and so worth more
GLARE, TINT_NOISE = 0.004, 0.03  # in linear light, below which no ink darkens; and in density
LEAST_CLEARING = 0.85  # the share of grey's variance that may be left, once other inks are taken out


def hidden_detail(grey: NDArray, chroma: NDArray) -> NDArray[np.float32] | None:
    """The one mix of Cb and Cr that shows the busy patches which `grey` does not, or None if there are none."""
    half = [-(-side // 2) for side in chroma.shape[1::-1]]
    light, tints = (
        cv2.resize(part, half, interpolation=cv2.INTER_AREA).astype(np.float32) for part in (grey, chroma)
    )
    light, tints = (part - cv2.blur(part, (5, 5)) for part in (light, tints))
    strength = cv2.blur(cv2.magnitude(tints[..., 0], tints[..., 1]), (9, 9))
    hidden = (strength > FAINTEST) & (strength > cv2.blur(abs(light), (9, 9)))
    if hidden.sum() < 40:
        return None
    direction = _principal(tints[hidden])
    return np.asarray(128 + (chroma - np.float32(128)) @ direction, np.float32).clip(0, 255)


def best_contrast(grey: Pyramid, chroma: Pyramid, quad: Quad) -> Pyramid | None:
    """A grey view of a place, in the mix of colours that varies most over it; None if plain grey does as well."""
    light, tints = grey.square(quad, 48, 0), chroma.square(quad, 48, 0)
    inside = to_rgb(255 * np.dstack([light, tints]))
    detail = (inside - cv2.blur(inside, (15, 15))).reshape(-1, 3)
    if (detail @ _principal(detail)).std() < GAIN_NEEDED * (light - cv2.blur(light, (15, 15))).std() * 3**0.5:
        return None
    part, colours = _around(grey, chroma, quad)
    # Blur mixes linear light, so the channels are mixed there too.
    linear = inside**GAMMA
    direction = _principal((linear - cv2.blur(linear, (15, 15))).reshape(-1, 3))
    direction *= np.sign(direction @ LUMA) or 1
    mixed = colours**GAMMA @ direction
    mean, deviation = (linear @ direction).mean(), (linear @ direction).std() + 1e-9
    view = 255 * (0.5 + 0.1 * (mixed - mean) / deviation).clip(0, 1) ** (1 / GAMMA)
    return Pyramid(view.astype(np.float32), part.origin, part.scale)


def own_ink(grey: Pyramid, chroma: Pyramid, quad: Quad, mesh: NDArray, version: int) -> Pyramid | None:
    """A grey view of a symbol without the inks of other colours over it; None if there are none to speak of.

    `mesh` is each module's point. Inks multiply the light, so their densities add, and the required patterns show
    the density of the code's own. Of all mixes that keep that, the one that varies least holds least of the others.
    """
    seen = _density(to_rgb(255 * np.dstack([grey.through(mesh, 1), chroma.through(mesh, 1)])))
    known = RequiredPatterns(version, 0).modules
    paper = np.median(seen[known > 0], axis=0)  # Other inks may cover some of those too.
    ink, spread = np.median(seen[known < 0], axis=0) - paper, np.cov(seen.reshape(-1, 3).T)
    mix = np.linalg.solve(spread + TINT_NOISE**2 * np.eye(3), ink)
    if not (mix @ ink) * LEAST_CLEARING * (LUMA @ spread @ LUMA) > (LUMA @ ink) ** 2:
        return None
    part, colours = _around(grey, chroma, quad)
    density = (_density(colours) - paper) @ mix * ink[abs(ink).argmax()] / (mix @ ink)
    view = 255 * np.exp(-(density + 1).clip(0) / GAMMA)
    return Pyramid(view.astype(np.float32), part.origin, part.scale)


def _around(grey: Pyramid, chroma: Pyramid, quad: Quad) -> tuple[Pyramid, NDArray[np.float32]]:
    """A place and its surroundings, and the same pixels in RGB."""
    part = grey.around(quad)
    points = part.from_level(np.moveaxis(np.indices(part.levels[0].shape)[::-1], 0, 2), 0)
    level = chroma.level_for(part.scale)
    tints = resample(chroma.levels[level], chroma.to_level(points, level))
    return part, to_rgb(np.dstack([part.levels[0], tints]))


def _density(colours: NDArray) -> NDArray:
    return -np.log(colours**GAMMA + GLARE)


def _principal(vectors: NDArray) -> NDArray[np.float32]:
    return np.linalg.eigh(vectors.T @ vectors)[1][:, -1].astype(np.float32)
