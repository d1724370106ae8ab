"""Read the modules along a seam, where a printer's feed slipped and left a gap or a step in the symbol.

A smooth warp follows the bands on either side, but smears the rows between them. Those rows are solved again
under the exact model, for each place at which the gap may lie.
"""

from dataclasses import dataclass
from itertools import islice

import cv2
import numpy as np
from numpy.typing import NDArray

from qrdeblur.grid.joint import Joint
from qrdeblur.grid.model import Blur, to_image
from qrdeblur.grid.modules import Beliefs, Quadratic
from qrdeblur.reader.fit.warp import Warp

REACH = 3  # rows on each side of a seam that are solved again
PLACES = np.arange(-4, 5) / 3  # of the gap, in modules from the middle of the worst row
PROMINENCE = 4.0  # of that row's squared residual over a usual row's
LEAST_SLIP = 0.2  # modules
MOST_SEAMS, SWEEPS = 5, 6


@dataclass(frozen=True, eq=False)
class _Rows:
    """A fit, turned so that its seams run along rows. Arrays of modules include the margin.

    along, aside: For each row of pixels, how far down the paper it lies, and how far the warp has moved it
        to the right, in modules.
    """

    image: NDArray
    blur: Blur
    levels: NDArray
    ink: NDArray
    known: NDArray
    along: NDArray
    aside: NDArray


def across_seams(image: NDArray, joint: Joint, warp: Warp) -> NDArray[np.float64]:
    """The joint's evidence, with that along each seam worked out anew."""
    evidence, blur = joint.beliefs.evidence.copy(), joint.blur
    steps = warp.steps(blur.pitch)
    points, shifts = warp.points(steps), np.sum([bend.at(steps / warp.size) for bend in warp.bends], axis=0)
    squares = (image - to_image(joint.predict())) ** 2
    for axis in (0, 1):
        turned = np.transpose if axis else np.asarray
        spacing = np.linalg.norm(np.gradient(points, axis=axis), axis=2).mean(axis=1 - axis)
        rows = _Rows(
            turned(image),
            Blur(turned(blur.kernel), blur.offset, blur.pitch),
            turned(joint.levels()),
            turned(joint.ink),
            turned(joint.beliefs.known),
            np.cumsum(spacing) / np.median(spacing) / blur.pitch,
            shifts[axis].mean(axis=1 - axis),
        )
        inside = slice(warp.margin * blur.pitch, -warp.margin * blur.pitch)
        errors = turned(squares)[:, inside].reshape(len(evidence), -1).mean(axis=1)
        usual = float(np.median(errors))
        errors[: max(REACH, warp.margin) + 1] = errors[-max(REACH, warp.margin) - 1 :] = 0
        for _ in range(MOST_SEAMS):
            if errors[row := int(errors.argmax())] < PROMINENCE * usual:
                break
            errors[max(row - REACH - 1, 0) : row + REACH + 2] = 0
            if (solved := _solve_around(rows, row, 2 * usual + 0.03**2)) is not None:
                turned(evidence)[row - REACH + 1 : row + REACH] = solved[1:-1]
    return evidence


def _solve_around(rows: _Rows, row: int, variance: float) -> NDArray | None:
    pitch, band = rows.blur.pitch, slice(row - REACH, row + REACH + 1)
    ends = np.array([band.start, band.stop]) * pitch - 0.5
    (top, bottom), (left, right) = (
        np.interp(ends, np.arange(len(at)), at) for at in (rows.along, rows.aside)
    )
    gap = bottom - top - (2 * REACH + 1)
    if np.hypot(gap, right - left) < LEAST_SLIP:
        return None
    blank, known = rows.levels.copy(), rows.known[band]
    blank[band] = 1
    pixels = slice(max(band.start - 1, 0) * pitch, (band.stop + 1) * pitch)
    darkness = (to_image(rows.blur.predict(blank)) - rows.image)[pixels].ravel()
    best, least = None, np.inf
    for place in REACH + 0.5 + PLACES:
        before, after = (
            np.minimum(np.arange(2 * REACH + 2), place),
            np.maximum(np.arange(2 * REACH + 2), place),
        )
        model = _footprints(rows, pixels, top + before, left) + _footprints(
            rows, pixels, top + gap + after, right
        )
        model *= rows.ink[band].reshape(-1, 1)
        # darkness = (1 − x) · model
        force = model @ ((1 - known.ravel().astype(np.float32)) @ model - darkness) / variance
        beliefs = Beliefs(known)
        seen = Quadratic(
            _by_displacement(model @ model.T / variance, known.shape, rows.blur.radius),
            force.reshape(known.shape),
        )
        for _ in islice(beliefs.sweeps(seen), SWEEPS):
            pass
        if (error := np.sum(((1 - beliefs.decisions.ravel()) @ model - darkness) ** 2)) < least:
            best, least = beliefs.evidence, error
    return best


def _footprints(rows: _Rows, pixels: slice, edges: NDArray, shift: float) -> NDArray[np.float32]:
    """(modules, pixels): the blurred picture of each module whose ink lies between two of the `edges`."""
    pitch, radius, width = rows.blur.pitch, rows.blur.radius, rows.image.shape[1]
    # The picture of a column of ink, one module wide, that starts at the origin and runs down for ever.
    padded = np.pad(rows.blur.kernel.astype(np.float32), pitch)
    column = cv2.blur(padded, (pitch, 1), borderType=cv2.BORDER_CONSTANT).cumsum(axis=0) * pitch
    centre = (radius + 1) * pitch
    y = (rows.along[pixels] - edges[:, None]) * pitch + centre - 0.5
    x = np.arange(-width, width) + (rows.aside[pixels, None] - shift) * pitch + centre - pitch // 2
    at = np.stack(np.broadcast_arrays(x, y[..., None]), axis=-1).astype(np.float32)
    below = np.array(
        [cv2.remap(column, one, None, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE) for one in at]
    )
    strips = below[:-1] - below[1:]
    placed = [strips[..., width - start : 2 * width - start] for start in range(0, width, pitch)]
    return np.stack(placed, axis=1).reshape(len(strips) * len(placed), -1)


def _by_displacement(dense: NDArray, shape: tuple[int, ...], radius: int) -> NDArray[np.float32]:
    reach = 2 * radius + 1
    row, column, down, right = np.ogrid[: shape[0], : shape[1], : reach + 1, -reach : reach + 1]
    padded = np.pad(dense.reshape(*shape, *shape), ((0, 0), (0, 0), (0, reach), (reach, reach)))
    return np.ascontiguousarray(padded[row, column, row + down, column + right + reach], np.float32)
