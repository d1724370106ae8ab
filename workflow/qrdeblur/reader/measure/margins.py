"""How near a restored code came to failing: its blur, and the error correction that it used."""

from dataclasses import replace

import cv2
import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader.decode.correction import format_agreement
from qrdeblur.reader.decode.layout import layouts
from qrdeblur.reader.geometry.pyramid import GAMMA
from qrdeblur.reader.results import Code
from qrdeblur.reader.solution import Solution
from qrdeblur.symbol import Modules, upsample

PITCH, MARGIN = 2, 8  # pixels a module; and modules of paper around the drawing, which is blurred cyclically
LARGEST_PART = 45  # modules; so much of a dense code tells its blur
STEPS = 7
LEAST_VARIANCE = 0.01  # modules²


def measured(code: Code, solution: Solution) -> Code:
    assert solution.symbol is not None
    shown = solution.symbol.T if solution.is_mirrored else solution.symbol
    light = solution.warp.rectify(solution.view, PITCH).clip(0) ** GAMMA
    part = min(len(shown), LARGEST_PART)
    blur = blur_extent(light[: PITCH * part, : PITCH * part], shown[:part, :part], solution.guess.blur)
    return replace(code, blur=blur and round(blur, 1), correction=round(correction_used(solution), 2))


def correction_used(solution: Solution) -> float:
    """A wrong byte costs two check bytes. With doubtful bytes erased, or with a hint, more can be mended: that is 1."""
    assert solution.symbol is not None
    version, wrong = solution.guess.version, solution.mended.T if solution.is_mirrored else solution.mended
    level = int(format_agreement(solution.symbol, version)[0].argmax()) // 8
    shares = (2 * wrong[b.rows, b.columns].any(axis=1).sum() / b.checks for b in layouts(version, level))
    return min(float(max(shares)), 1.0)


def blur_extent(light: NDArray, modules: Modules, start: float) -> float | None:
    """A disc's diameter, a streak's length or four deviations of a Gaussian, in modules.

    All follow from the Gaussian that best takes the `modules` to their `light`. By the heat equation, a change of its
    covariance adds the blurred drawing's second derivatives, so each step is one linear regression.
    """
    drawing = np.pad(upsample(modules - 1.0, PITCH), PITCH * MARGIN)
    spectrum, inside = np.fft.rfft2(drawing), np.s_[:, *(slice(PITCH * MARGIN, -PITCH * MARGIN),) * 2]
    across, down = (2j * np.pi * PITCH * f(len(drawing)) for f in (np.fft.rfftfreq, np.fft.fftfreq))
    x, y = np.meshgrid(across, down)
    derivatives = np.array([1 + 0 * x, x, y, x * x / 2, x * y, y * y / 2])
    # The shift, and the covariance. From too wide a start the steps go astray.
    values = np.array([0, 0, 1, 0, 1]) * np.clip(start / 6, 0.25, 1.5) ** 2
    seen = _detail(light / (_lighting(light) + 1e-4))
    for _ in range(STEPS):
        blurred = spectrum * np.exp(np.tensordot(values, derivatives[1:], 1))
        terms = np.array([_detail(each) for each in np.fft.irfft2(blurred * derivatives)[inside]])
        gain, *changes = np.linalg.lstsq(terms @ terms.T, terms @ seen, rcond=None)[0]
        if not abs(gain) > 1e-4:
            return None
        values = values + np.clip(np.array(changes) / gain, -(most := 0.5 + values[2:].max()), most)
        variances, axes = np.linalg.eigh(values[[2, 3, 3, 4]].reshape(2, 2))
        variances = variances.clip(LEAST_VARIANCE, MARGIN**2)
        values[2:] = ((axes * variances) @ axes.T)[[0, 0, 1], [0, 1, 1]]
    narrow, wide = np.sqrt(variances)
    return float(wide * np.interp(narrow / wide, (0.3, 0.8), (3.0, 3.7)))


def _lighting(image: NDArray) -> NDArray:
    return cv2.blur(image, (13 * PITCH + 1,) * 2)


def _detail(image: NDArray) -> NDArray:
    """Without slow changes, and without the rim, into which the surround is blurred."""
    return (image - _lighting(image))[PITCH:-PITCH, PITCH:-PITCH].ravel()
