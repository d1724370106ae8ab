"""Parts of codes as the reader hands them to its lattice network: roughly upright, and roughly to scale."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from qrdeblur.simulate import clutter
from qrdeblur.simulate.assorted import any_exposure, any_label, any_wear
from qrdeblur.simulate.exposure import Exposure, direction
from qrdeblur.simulate.labels import Label
from qrdeblur.simulate.wear import texture
from qrdeblur.symbol import Modules

FINE = 4.5  # samples along a module while drawing, and so the most pixels that the camera gives it
FINEST = 0.9  # the fewest
LONGEST_BLURS = {"defocus": 3.4, "gaussian": 3.0, "streak": 5.5, "shake": 4.5}  # modules
WITHOUT_CODE = 0.07

Warp = Callable[[NDArray, NDArray], NDArray]


class Crop(NamedTuple):
    """An RGB `picture` from 0 to 1, and for each pixel its (x, y) among the `modules`, whose -1 is the darker."""

    picture: NDArray[np.float32]
    places: NDArray[np.float32]
    modules: Modules


def any_crops(side: int, pitch: int, count: int, rng: np.random.Generator) -> Iterator[Crop]:
    """Crops of `side` modules at `pitch` pixels each, all of one label. Some show clutter alone."""
    label = any_label(rng, largest=8)
    label = replace(label, slips=0, margin=min(label.margin, 6), mirrored=False)
    if rng.random() < 0.15:  # The padding of a short payload is printed in bands.
        label = replace(label, payload=label.payload[:8])
    sheet, cell = cv2.GaussianBlur(label.draw(FINE, rng), (3, 3), 0.55), label.cell(FINE)
    steps = (np.arange(side * pitch, dtype=np.float32) + 0.5) / pitch - side / 2
    for _ in range(count):
        reach = max(label.size - side, 0) / 2 + 5
        warp = _any_warp(label.size / 2 + rng.uniform(-reach, reach, 2), side, rng)
        shown, modules = sheet, -label.modules if label.inverted else label.modules
        if rng.random() < WITHOUT_CODE:
            ink = cv2.resize(clutter.decoy(rng, lattices=False), sheet.shape)
            shown, modules = ink * np.float32(1 / 255), modules[:0, :0]
        picture = _photographed(shown, cell, label, warp, side, pitch, rng)
        yield Crop(picture, warp(steps[None], steps[:, None]), modules)


def _photographed(
    sheet: NDArray, cell: int, label: Label, warp: Warp, side: int, pitch: int, rng: np.random.Generator
) -> NDArray[np.float32]:
    """The camera's pixels lie at any angle to the crop's, and a tilted label has fewer of them one way."""
    angle = rng.uniform(0, np.pi / 2) * (rng.random() < 0.8)
    tilt = 1 - 0.45 * rng.random() ** 3
    to_camera = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]) * (1, tilt)
    samples = round(FINE * (side * abs(to_camera).sum(axis=1).max() + 2))
    steps = ((np.arange(samples) + 0.5 - samples / 2) / FINE).astype(np.float32)
    x, y = (a * steps + b * steps[:, None] for a, b in np.linalg.inv(to_camera).astype(np.float32))
    at = (warp(x, y) - np.float32(label.size / 2)) * cell + np.float32(len(sheet) / 2 - 0.5)
    coverage = cv2.remap(sheet, at, None, cv2.INTER_LINEAR)
    wear, (ink, paper) = any_wear(0.7, rng), _any_colours(label, rng)
    light = wear.light(coverage, ink, paper, FINE, rng)
    if (off := (at.min(axis=2) < -0.5) | (at.max(axis=2) > len(sheet) - 0.5)).any():
        ground = rng.random((2, light.shape[2]), np.float32) ** 2
        light[off] = ground[0] + texture(off.shape, FINE, rng)[off, None] * (ground[1] - ground[0])
    pixels = min(FINEST * (1.5 * FINE / FINEST) ** rng.random() ** 0.85, FINE)  # a module
    subject = np.full(2, samples / FINE * pixels / 2), side * pixels
    light = light[..., 0] if light.shape[2] == 1 else light
    picture = _any_exposure(pixels, side, rng).take(light, FINE / pixels, subject, rng)
    matrix = to_camera * pixels / pitch
    shift = subject[0] - 0.5 - matrix @ np.full(2, side * pitch / 2 - 0.5)
    flags = cv2.WARP_INVERSE_MAP | (
        cv2.INTER_CUBIC if pixels > 1.25 * pitch or pixels < 0.8 * pitch else cv2.INTER_LINEAR
    )
    crop = cv2.warpAffine(
        picture * np.float32(1 / 255),
        np.c_[matrix, shift],
        (side * pitch,) * 2,
        None,
        flags,
        cv2.BORDER_REPLICATE,
    )
    return np.asarray(np.dstack([crop] * 3) if crop.ndim == 2 else crop, np.float32)


def _any_colours(label: Label, rng: np.random.Generator) -> NDArray[np.float32]:
    """The ink and the paper, in grey or in colour. Which is the darker on average stays as the label has it."""
    greys = np.array([label.ink, label.paper], np.float32)[:, None]
    if rng.random() < 0.5:
        return greys
    colours = (greys * np.exp(rng.normal(0, rng.choice([0.1, 0.5, 1], (2, 1)), (2, 3)))).clip(0, 0.95)
    ink, paper = (colours**0.45).mean(axis=1)
    clear = (ink - paper if label.inverted else paper - ink) > 0.08
    return (colours if clear else greys.repeat(3, axis=1)).astype(np.float32)


def _any_exposure(pixels: float, side: int, rng: np.random.Generator) -> Exposure:
    """As for whole scenes, but with no more blur than leaves the lattice to be seen."""
    exposure = any_exposure(side * pixels, side, rng)
    extent = LONGEST_BLURS[exposure.blur] * rng.random() ** 1.25 * (rng.random() < 0.7) * min(pixels / 2.5, 1)
    return replace(
        exposure,
        extent=extent * pixels,
        ramp=0,
        spin=0,
        softness=rng.uniform(0.1, 0.6),
        glare=exposure.glare * (rng.random() < 0.4),
        dither=pixels > 3.5 and rng.random() < 0.04,
    )


def _any_warp(middle: NDArray, side: int, rng: np.random.Generator) -> Warp:
    """From the crop to the symbol, both in modules: an outline that is off, and bends, wrinkles and folds."""
    error = rng.choice([0.25, 0.6, 1.0, 1.5])
    linear = np.exp(0.12 * error * rng.normal()).clip(0.7, 1.4) * (
        np.eye(2) + rng.normal(0, 0.055 * error, (2, 2))
    )
    knots = 41
    steps = np.linspace(-side, side, knots)
    grid = np.dstack(np.meshgrid(steps, steps))
    field = middle + grid @ linear
    for length, slope, chance in ((rng.uniform(25, 70), 0.22, 0.6), (rng.uniform(7, 20), 0.14, 0.25)):
        for _ in range(3 * (rng.random() < chance)):
            wave = np.sin(grid @ direction(rng) * 2 * np.pi / length + rng.uniform(0, 2 * np.pi))
            field += wave[..., None] * direction(rng) * slope * rng.random() ** 1.5 * length / (2 * np.pi)
    for _ in range(rng.choice(3, p=(0.72, 0.22, 0.06))):
        beyond = grid @ (direction(rng) if rng.random() < 0.5 else rng.permutation([0, 1])) - rng.uniform(
            -9, 9
        )
        fold = (
            abs(beyond) * rng.uniform(0, 0.3)
            if rng.random() < 0.8
            else np.sign(beyond) * rng.uniform(0, 0.25)
        )
        field += fold[..., None] * direction(rng)
    shifts = (field - grid).astype(np.float32)

    def warp(x: NDArray, y: NDArray) -> NDArray:
        points = np.dstack(np.broadcast_arrays(x, y))
        at = (points + side) * np.float32((knots - 1) / (2 * side))
        return points + cv2.remap(shifts, at, None, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE)

    return warp
