"""Scenes in which everything is left to chance, for training the detector and for checking it."""

from dataclasses import replace
from typing import Any

import numpy as np

from qrdeblur.simulate.clutter import words
from qrdeblur.simulate.exposure import Exposure
from qrdeblur.simulate.labels import Label
from qrdeblur.simulate.poses import Pose
from qrdeblur.simulate.scenes import Placed, Scene, photograph
from qrdeblur.simulate.wear import Wear
from qrdeblur.symbol import size_of

_VERSION_ODDS = 1 / (2 + np.arange(40.0)) ** 1.9 * np.where(np.arange(40) < 1, 0.5, 1)
_LONGEST_BLURS = {"defocus": 5.0, "gaussian": 4.0, "streak": 12.5, "shake": 12.5}  # modules
_LONG_BLURS = {"defocus": (4.0, 9.0), "streak": (7.0, 20.0), "shake": (7.0, 20.0), "moving": (5.0, 13.0)}


def any_scene(
    side: int,
    sizes: tuple[float, float],
    *,
    codes: bool = True,
    crowded: bool = False,
    smeared: bool = False,
    rng: np.random.Generator,
) -> Scene:
    """A square picture of `side` pixels, with decoys and, if `codes`, a code whose side is within `sizes`.

    Some codes have neighbours like them, as on a sheet of labels. A `crowded` one is small, with text close by.
    A `smeared` scene has a long blur, and a small version with few other faults.
    """
    size = _between(*sizes, rng)
    largest, worn = (10, 0.05) if smeared else (40, 0.3)
    label = replace(any_label(rng, largest), wear=any_wear(worn, rng)) if codes else None
    placed = []
    if label:
        if crowded:
            payload = label.payload[: rng.choice([7, 7, 20, 40])]
            label = replace(label, payload=payload, version=1, margin=rng.uniform(0, 2.2), caption=True)
        pose = any_pose(side / 2 + rng.uniform(-1, 1, 2) * max(side / 2 - 0.62 * size, side / 12), size, rng)
        if smeared:
            pose = replace(
                pose, side=size, tilt=pose.tilt * 0.6, wrap=pose.wrap * 0.6, creases=(), ripples=()
            )
        placed.append(Placed(label, pose))
        if rng.random() < 0.15:
            label = replace(label, caption=False)
            step = 1 + (2 * label.margin + rng.uniform(0, 4)) / label.size
            flat = replace(pose, wrap=0, creases=(), ripples=(), lens=0)
            places = flat.to_picture(step * rng.permutation([[1, 0], [0, 1], [-1, 0], [0, -1]])[:2])
            placed = [Placed(label, replace(flat, centre=tuple(at))) for at in (pose.centre, *places)]
    count = rng.integers(0, 2) if codes else rng.integers(1, 4) * max(1, round(side / size / 4))
    decoys = [
        any_pose(rng.uniform(0.2, 0.8, 2) * side, size * _between(0.7, 1.4, rng), rng) for _ in range(count)
    ]
    exposure = (any_long_exposure if smeared else any_exposure)(size, label.size if label else 29, rng)
    return photograph((side, side), placed, exposure, decoys=decoys, rng=rng)


def any_label(rng: np.random.Generator, largest: int = 40) -> Label:
    version = 1 + int(rng.choice(largest, p=_VERSION_ODDS[:largest] / _VERSION_ODDS[:largest].sum()))
    level = int(rng.integers(4))
    capacity = (size_of(version) ** 2 - 225) / 8 * (0.66, 0.52, 0.37, 0.27)[level]
    paper = rng.uniform(0.45, 0.95)
    ink = paper * (rng.uniform(0.02, 0.2) if rng.random() < 0.8 else rng.uniform(0.2, 0.7))
    if rng.random() < 0.15:
        ink, paper = paper, ink
    style: dict[str, Any] = {}
    if version < 15 and rng.random() < 0.2:
        style["shape"] = rng.choice(["round", "round", "square", "rounded", "diamond", "bars"])
        style["fill"] = min(rng.uniform(0.38, 1.2), 1)
        style["finder"] = rng.choice(["square", "square", "round", "rounded"])
        style["artwork"] = _sometimes(0.2, 0.5, 1, rng)
    elif version < 15 and rng.random() < 0.2:
        style["spread"] = rng.choice([0, 0, 0.17, 0.17, -0.17, -0.17, 0.3, -0.3])
        style["dead_lines"], style["slips"] = rng.integers(0, (6, 4)) * (rng.random(2) < 0.4)
        style["line_width"] = rng.uniform(0.2, 0.8)
    return Label(
        words(max(1, int(capacity * rng.uniform(0.4, 0.95))), rng),
        version,
        "LMQH"[level],
        int(rng.integers(8)),
        margin=float(rng.choice([0, 0.5, 1, 1.5, 2, 3, 4, 4, 4, 8, 20])),
        caption=rng.random() < 0.4,
        ink=ink,
        paper=paper,
        mirrored=rng.random() < 0.2,
        missing_finder=rng.random() < 0.04,
        logo=_sometimes(0.12, 0.15, 0.38, rng),
        frame=_sometimes(0.08, 0.3, 1.5, rng),
        **style,
    )


def any_wear(chance: float, rng: np.random.Generator) -> Wear:
    """With this `chance`, some kinds of wear, and otherwise none."""
    if rng.random() > chance:
        return Wear()
    return Wear(
        fading=_sometimes(0.35, 0.2, 1, rng),
        staining=_sometimes(0.3, 0.1, 0.9, rng),
        shading=_sometimes(0.35, 0.2, 0.93, rng),
        reflection=_sometimes(0.3, 0.2, 1.1, rng) ** 2,
        marks=int(_sometimes(0.3, 1, 4, rng)),
    )


def any_pose(centre: np.ndarray, side: float, rng: np.random.Generator) -> Pose:
    """A pose whose symbol covers about as much of the picture as an upright square of `side` pixels."""
    tilt = float(rng.choice([0, 25, 50, 76], p=(0.15, 0.35, 0.25, 0.25))) * rng.uniform(0.5, 1)
    shear = rng.choice([0.07, 0.07, 0.25])
    creases = [(rng.uniform(0, 180), *rng.uniform(-1, 1, 3) * (0.35, shear, shear)) for _ in range(2)]
    creases[0] = (rng.choice([0, 90, creases[0][0]]), *creases[0][1:])
    ripples = [(*rng.uniform((0, 0.5, 0), (180, 2, 7)), *rng.uniform(-0.15, 0.15, 2)) for _ in range(2)]
    wrap = _sometimes(0.18, 30, 125, rng)
    tilt = min(tilt, 35) if wrap else tilt
    return Pose(
        (float(centre[0]), float(centre[1])),
        side / np.sqrt(np.cos(np.radians(tilt))),
        turn=rng.uniform(0, 360) if tilt and rng.random() < 0.85 else 90.0 * rng.integers(4),
        tilt=tilt,
        tilt_axis=rng.uniform(0, 360),
        distance=_between(2, 15, rng),
        wrap=wrap,
        wrap_axis=rng.choice([0, 90, 0, 90, rng.uniform(0, 180)]),
        bow=rng.normal(0, 0.25),
        creases=tuple(creases[: min(rng.choice(3, p=(0.82, 0.09, 0.09)), 1 if shear > 0.1 else 2)]),
        ripples=tuple(ripples[: 2 * (rng.random() < 0.15)]),
        lens=0 if wrap else _sometimes(0.05, 0.5, 1.7, rng),
    )


def any_exposure(size: float, modules: int, rng: np.random.Generator) -> Exposure:
    """For a code of `size` pixels and so many modules a side."""
    blur: Any = rng.choice(list(_LONGEST_BLURS), p=(0.3, 0.15, 0.35, 0.2))
    pitch = size / modules
    extent = min(_LONGEST_BLURS[blur], 0.45 * modules) * pitch * rng.random() ** 1.3 * (rng.random() < 0.65)
    brightness = rng.uniform(0.7, 1.5) if rng.random() < 0.85 else _between(0.01, 0.7, rng)
    brightness = _between(1.5, 5, rng) if rng.random() < 0.06 else brightness
    noise = _between(0.002, 0.04, rng) if rng.random() < 0.85 else _between(0.04, 0.25, rng)
    return Exposure(
        blur,
        extent,
        ramp=_sometimes(0.04, 0.3, 0.8, rng),
        spin=0 if extent else _sometimes(0.1, 2, 6, rng) * pitch,
        softness=_sometimes(0.6, 0.2, 0.7, rng),
        brightness=brightness,
        shadow=_sometimes(0.15, 0.3, 0.9, rng),
        glare=_sometimes(0.18, 0.2, 1.3, rng) * brightness,
        moire=_sometimes(0.07, 0.2, 0.85, rng),
        period=max(2.2, size * _between(0.06, 0.4, rng)),
        noise=noise * min(brightness, 1) ** 0.6,
        gamma=rng.choice([1.0, 1.5, 2.2, 2.2]) if brightness > 0.1 else 2.2,
        sharpening=_sometimes(0.25, 0.2, 1.2, rng),
        crush=_sometimes(0.08, 0.1, 0.5, rng) * min(brightness, 1),
        jpeg=int(_sometimes(0.35, 45, 95, rng)),
    )


def any_long_exposure(size: float, modules: int, rng: np.random.Generator) -> Exposure:
    """A blur that hides the outline of a code of `size` pixels, in a picture that a phone has developed."""
    blur: Any = rng.choice(list(_LONG_BLURS), p=(0.2, 0.3, 0.35, 0.15))
    least, most = _LONG_BLURS[blur]
    length = rng.uniform(least, min(most, 0.8 * modules)) * size / modules
    moved = Exposure(spin=length, approach=rng.uniform(-1, 1), jolt=_sometimes(0.6, 0, 0.3, rng))
    return replace(
        moved if blur == "moving" else Exposure(blur, length),
        brightness=rng.uniform(0.7, 1.5) if rng.random() < 0.8 else _between(0.05, 0.7, rng),
        shadow=_sometimes(0.15, 0.3, 0.8, rng),
        noise=_between(0.001, 0.012, rng),
        toning=_sometimes(0.6, 0.1, 0.8, rng),
        jpeg=int(_sometimes(0.15, 80, 95, rng)),
    )


def _between(least: float, most: float, rng: np.random.Generator) -> float:
    """Evenly spread in the logarithm."""
    return float(least * (most / least) ** rng.random())


def _sometimes(chance: float, least: float, most: float, rng: np.random.Generator) -> float:
    return float(rng.uniform(least, most)) if rng.random() < chance else 0.0
