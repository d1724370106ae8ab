"""Named kinds of still scene, each with one fault that is common in people's pictures."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from qrdeblur.simulate.assorted import any_pose
from qrdeblur.simulate.clutter import words
from qrdeblur.simulate.exposure import Exposure
from qrdeblur.simulate.labels import Label
from qrdeblur.simulate.poses import Pose
from qrdeblur.simulate.scenes import Placed, Scene, photograph
from qrdeblur.simulate.wear import Wear
from qrdeblur.symbol import version_near

Changes = dict[str, Any]
_IN_MODULES = ("extent", "spin", "period")


@dataclass(frozen=True)
class Family:
    """Changes to a plain label, pose and exposure. A function stands for a value drawn from the generator.

    Attributes:
        label: It may also be one function that draws all the changes.
        exposure: Its lengths are in modules here.
        pitch: The least and the most pixels a module.
        across: The number of labels along each side of the picture.
        cut: How many modules the picture's edge takes off one side of an upright symbol.
    """

    label: Changes | Callable[[np.random.Generator], Changes] = field(default_factory=dict)
    pose: Changes = field(default_factory=dict)
    exposure: Changes = field(default_factory=dict)
    pitch: tuple[float, float] = (4.5, 7.0)
    across: int = 1
    cut: float = 0.0

    def draw(self, rng: np.random.Generator) -> Scene:
        pitch = rng.uniform(*self.pitch)
        labels = [self._label(rng) for _ in range(self.across**2)]
        room = pitch * (1.5 * max(label.size for label in labels) + 24)
        codes = [
            Placed(
                label,
                self._pose(room * (np.array(divmod(number, self.across)) + 0.5), pitch * label.size, rng),
            )
            for number, label in enumerate(labels)
        ]
        changes = _drawn(self.exposure, rng)
        changes |= {key: changes[key] * pitch for key in _IN_MODULES if key in changes}
        exposure = replace(
            Exposure(noise=rng.uniform(0.005, 0.025), jpeg=int(rng.integers(85, 96))), **changes
        )
        side = round(room * self.across)
        decoys = [any_pose(rng.uniform(0, side, 2), codes[0].pose.side * 0.7, rng) for _ in range(2)]
        width = round(codes[0].corners[:, 0].max() - self.cut * pitch) if self.cut else side
        return photograph((side, width), codes, exposure, decoys=decoys, rng=rng)

    def _label(self, rng: np.random.Generator) -> Label:
        payload = f"https://example.org/{words(int(rng.integers(3, 24)), rng)}"
        ink, paper = rng.uniform((0.02, 0.6), (0.12, 0.9)).tolist()
        plain = Label(payload, 1, "LMQH"[rng.integers(4)], int(rng.integers(8)), ink=ink, paper=paper)
        return replace(plain, **_drawn(self.label(rng) if callable(self.label) else self.label, rng))

    def _pose(self, centre: np.ndarray, side: float, rng: np.random.Generator) -> Pose:
        x, y = centre + rng.uniform(-0.08, 0.08, 2) * side
        turn, tilt, tilt_axis = rng.uniform(0, (360, 25, 360))
        return replace(Pose((x, y), side, turn, tilt, tilt_axis), **_drawn(self.pose, rng))


def _drawn(changes: Changes, rng: np.random.Generator) -> Changes:
    return {key: value(rng) if callable(value) else value for key, value in changes.items()}


def _between(least: float, most: float) -> Callable[[np.random.Generator], float]:
    return lambda rng: rng.uniform(least, most)


def _one_of(*values: Any) -> Callable[[np.random.Generator], Any]:
    return lambda rng: values[rng.integers(len(values))]


def _creases(rng: np.random.Generator) -> tuple[tuple[float, ...], ...]:
    return tuple((rng.uniform(0, 180), *rng.uniform(-1, 1, 3) * (0.3, 0.07, 0.07)) for _ in range(2))


def _fold(rng: np.random.Generator) -> tuple[tuple[float, ...], ...]:
    return ((0, rng.uniform(-0.2, 0.2), rng.uniform(-0.1, 0.1), rng.uniform(0.15, 0.28)),)


def _ripples(rng: np.random.Generator) -> tuple[tuple[float, ...], ...]:
    return tuple((*rng.uniform((0, 0.4, 0), (180, 1.2, 7)), *rng.uniform(-0.15, 0.15, 2)) for _ in range(3))


def _serials(seams: tuple[float, float]) -> Callable[[np.random.Generator], Changes]:
    """Two labels in a row, of versions 4 to 10, that differ in their first and in their last block."""

    def draw(rng: np.random.Generator) -> Changes:
        number, middle = rng.integers(10**5, 10**6), words(int(rng.integers(42, 130)), rng)
        level, mask = "LMQ"[rng.integers(3)], int(rng.integers(8))
        texts = [f"SN={number + step};{middle};KG={rng.integers(10, 50) + 40 * step}" for step in (0, 1)]
        version = version_near(max(Label(text, 4, level).size for text in texts))
        beneath = Label(texts[1], version, level, mask)
        shared = {"version": version, "level": level, "mask": mask}
        return shared | {"payload": texts[0], "beneath": beneath, "seam": rng.uniform(*seams)}

    return draw


_MILD = {"blur": "gaussian", "extent": _between(0.4, 2.6)}
_SOFT = {"blur": _one_of("defocus", "streak"), "extent": _between(1.5, 2.3)}
_STURDY = {"level": _one_of("M", "Q", "H")}
# A long blur carries a frame, a caption or a dark neighbour into the symbol, and a phone then develops the picture.
_CRAMPED = {"margin": _between(1, 3), "caption": True, "frame": _one_of(0, 0, 1, 5)}
_PHONE = {"toning": _between(0.2, 0.7), "sharpening": _between(0.3, 1.2), "noise": _between(0.005, 0.02)}
_LONG: dict[str, Changes] = {
    "cramped_defocus": {"extent": _between(5, 8)},
    "cramped_streak": {"blur": "streak", "extent": _between(8, 17)},
    "cramped_shake": {"blur": "shake", "extent": _between(7, 13)},
    "turning_camera": {"spin": _between(6, 10)},
    "approaching_camera": {"spin": _between(6, 10), "approach": 1},
    "lurching_camera": {"spin": _between(5, 9), "approach": _between(-1, 1), "jolt": 0.25, "extent": 1.5},
}
LONG_BLURS = {name: Family(_CRAMPED, {}, _PHONE | blur, pitch=(3.5, 5.5)) for name, blur in _LONG.items()}

FAMILIES = {
    "sharp": Family(),
    "defocus": Family(exposure={"extent": _between(2, 4)}),
    "streak": Family(exposure={"blur": "streak", "extent": _between(2, 6)}),
    "shake": Family(exposure={"blur": "shake", "extent": _between(2, 6)}),
    "long_streak": Family(exposure={"blur": "streak", "extent": _between(8, 12)}),
    "long_shake": Family(exposure={"blur": "shake", "extent": _between(7, 12)}),
    "spinning": Family(exposure={"spin": _between(3, 5)}),
    "shallow_focus": Family(pose={"tilt": 45}, exposure={"extent": 1.8, "ramp": 0.7}),
    "rolling_shutter": Family(exposure={"blur": "streak", "extent": 3, "ramp": 0.7}),
    "night": Family(exposure={"blur": "streak", "extent": 3, "noise": 0.25}),
    "glare": Family(_STURDY, exposure=_SOFT | {"glare": _between(0.4, 0.8)}),
    "shadow": Family(exposure=_SOFT | {"shadow": _between(0.6, 0.85)}),
    "steep": Family(pose={"tilt": _between(60, 70)}, exposure={"extent": 1}, pitch=(7, 9)),
    "cylinder": Family(
        pose={"wrap": _between(90, 120), "wrap_axis": _one_of(0, 90), "bow": _between(-0.3, 0.3), "tilt": 0},
        exposure={"extent": 1.5},
    ),
    "creased": Family(pose={"creases": _creases}, exposure=_SOFT),
    "feed_slips": Family(
        _STURDY | {"slips": _one_of(1, 2), "line_width": _between(0.4, 0.8)}, exposure=_SOFT
    ),
    "dead_lines": Family(
        _STURDY | {"dead_lines": _one_of(3, 5), "line_width": _between(0.3, 0.5)}, exposure=_SOFT
    ),
    "dots": Family(
        {"shape": _one_of("round", "diamond", "square", "bars"), "fill": _between(0.55, 0.9)}, exposure=_SOFT
    ),
    "round_finders": Family(
        {"shape": "round", "finder": _one_of("round", "rounded")}, exposure={"extent": _between(0, 2)}
    ),
    "artwork": Family(
        {"fill": _between(0.4, 0.6), "artwork": 0.7}, exposure={"extent": _between(0, 0.8)}, pitch=(7, 9)
    ),
    "logo": Family({"level": "H", "logo": 0.28}, exposure=_SOFT),
    "missing_finder": Family({"missing_finder": True}, exposure=_SOFT),
    "cut_edge": Family({"level": "H"}, {"turn": _one_of(0, 90, 180, 270), "tilt": 0}, _SOFT, cut=1.5),
    "no_margin": Family({"margin": _one_of(0.5, 1), "caption": True}, exposure=_SOFT),
    "inverted_mirrored": Family({"ink": 0.8, "paper": 0.05, "mirrored": True}, exposure=_SOFT),
    "equal_brightness": Family(
        {"ink": _one_of((0.69, 0.04, 0.04), (0.3, 0.08, 0.75)), "paper": (0.02, 0.3, 0.07)}, exposure=_SOFT
    ),
    "moire": Family(exposure=_SOFT | {"moire": _between(0.5, 0.8), "period": _between(2, 6)}, pitch=(7, 9)),
    "dither": Family(exposure=_SOFT | {"dither": True}, pitch=(6, 8)),
    "tiny": Family(exposure={"softness": 0.45, "noise": 0.01}, pitch=(1.0, 1.4)),
    "dense": Family(
        {"payload": lambda rng: words(int(rng.integers(250, 800)), rng)}, exposure=_SOFT, pitch=(3.5, 4.5)
    ),
    "sheet": Family(exposure={"blur": "streak", "extent": 3}, pitch=(4, 5), across=3),
    "crowded_sheet": Family(
        {"payload": lambda rng: words(8, rng)}, {"turn": 0, "tilt": 0}, pitch=(2.5, 3), across=7
    ),
    "blot": Family({"version": 5, "level": "Q", "blot": _between(0.25, 0.4)}, exposure=_MILD),
    "nested": Family(
        {"version": 5, "level": "H", "inset": lambda rng: Label(words(8, rng))},
        exposure={"extent": _between(0.5, 0.9)},
        pitch=(9, 11),
    ),
    "folded": Family(pose={"creases": _fold}, exposure=_MILD),
    "crumpled": Family(_STURDY, {"ripples": _ripples}, _MILD),
    "fisheye": Family({"version": 5}, {"lens": _between(1.2, 1.7)}, _MILD),
    "worn": Family(_STURDY | {"wear": Wear(fading=0.7, staining=0.4, shading=0.6)}, exposure=_MILD),
    "behind_glass": Family(_STURDY | {"wear": Wear(reflection=0.6)}, exposure=_MILD),
    "overprinted": Family(_STURDY | {"ink": (0.03, 0.05, 0.3), "wear": Wear(marks=3)}, exposure=_MILD),
    "boxed": Family({"margin": _between(0.5, 1), "frame": _between(0.5, 1.5)}, exposure=_SOFT),
    "overexposed": Family(exposure=_SOFT | {"brightness": _between(2.5, 4)}),
    # Either label is a right read here, and no more than one of the two can be read.
    "peeled": Family(_serials((0.1, 0.1)), exposure=_MILD, pitch=(4, 5)),
    "changing_screen": Family(_serials((2, 20)), exposure=_MILD, pitch=(4, 5)),
} | LONG_BLURS
