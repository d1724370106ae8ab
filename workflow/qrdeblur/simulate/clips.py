"""Film labels that move, with a camera that is fixed or held in the hand."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.typing import NDArray

from qrdeblur.simulate.clutter import words
from qrdeblur.simulate.exposure import Exposure, Light
from qrdeblur.simulate.labels import Label
from qrdeblur.simulate.poses import Pose
from qrdeblur.simulate.scenes import FINE, Placed, backdrop, lay

RATE = 30  # frames a second


@dataclass(frozen=True)
class Passage:
    """A label that is at `pose` in frame `start`, moves steadily, and is gone in frame `stop`.

    Attributes:
        velocity, spin: In pixels and in degrees a frame.
    """

    label: Label
    pose: Pose
    start: int
    stop: int
    velocity: tuple[float, float] = (0.0, 0.0)
    spin: float = 0.0

    def at(self, frame: float) -> Placed:
        since = frame - self.start
        x, y = np.add(self.pose.centre, np.multiply(self.velocity, since))
        return Placed(self.label, replace(self.pose, centre=(x, y), turn=self.pose.turn + self.spin * since))


@dataclass(frozen=True)
class Clip:
    """Labels before a still backdrop. The frames are drawn one at a time, and are the same every time.

    Attributes:
        shutter: The share of a frame's time for which it is exposed, and so for which a moving label smears.
        sway: The typical step of a hand-held camera from one frame to the next, in pixels.
        flicker: The share of the picture that dark bands cover, as a dimmed screen gives under a rolling shutter.
    """

    shape: tuple[int, int]
    passages: Sequence[Passage]
    exposure: Exposure
    seed: int
    shutter: float = 0.0
    sway: float = 0.0
    flicker: float = 0.0

    @property
    def payloads(self) -> list[str]:
        return [passage.label.payload for passage in self.passages]

    def frames(self) -> Iterator[tuple[NDArray[np.uint8], float]]:
        """Each grey frame, with its time in seconds."""
        rng = np.random.default_rng(self.seed)
        size, middle = self.passages[0].pose.side, np.array(self.shape[::-1]) / 2
        ground, hand = backdrop(self.shape, size, (), rng), np.zeros(3)
        for frame in range(max(passage.stop for passage in self.passages)):
            light = self._light(ground, frame, rng)
            if self.sway:
                hand = 0.9 * hand + rng.standard_normal(3) * (0.4, FINE * self.sway, FINE * self.sway)
                matrix = cv2.getRotationMatrix2D((FINE * middle).tolist(), hand[0], 1)
                matrix = matrix + np.c_[np.zeros((2, 2)), hand[1:]]
                light = cv2.warpAffine(light, matrix, light.shape[::-1], borderMode=cv2.BORDER_REPLICATE)
            if self.flicker:
                phase = np.arange(len(light))[:, None] / (0.8 * FINE * size) + rng.random()
                light = light * np.where(phase % 1 < self.flicker, np.float32(0.02), 1)
            yield self.exposure.take(light, FINE, (middle, max(self.shape)), rng), frame / RATE

    def _light(self, ground: Light, frame: int, rng: np.random.Generator) -> Light:
        present = [passage for passage in self.passages if passage.start <= frame < passage.stop]
        streak = self.shutter * max((np.hypot(*passage.velocity) for passage in present), default=0)
        count = int(streak) + 1
        lights = np.repeat(ground[None], count, axis=0)
        moments = frame + self.shutter * ((np.arange(count) + 0.5) / count - 0.5)
        for light, moment in zip(lights, moments, strict=True):
            for passage in present:
                lay(light, passage.at(moment), rng)
        return lights.mean(axis=0)


def far(rng: np.random.Generator) -> Clip:
    """A hand-held camera, so far off that a module is one pixel wide."""
    label = _label(rng)
    passage = Passage(label, _pose((80, 80), 1.0 * label.size, rng), 0, 24)
    return Clip((160, 160), [passage], Exposure(extent=1.5, softness=0.45, noise=0.06), _seed(rng), sway=2.5)


def dark(rng: np.random.Generator) -> Clip:
    """A hand-held camera at night. Each frame has a streak of its own."""
    label = _label(rng)
    passage = Passage(label, _pose((144, 144), 4.0 * label.size, rng), 0, 24)
    return Clip((288, 288), [passage], Exposure("streak", 16, noise=0.7), _seed(rng), sway=6)


def conveyor(rng: np.random.Generator, count: int = 20) -> Clip:
    """Labels with serial numbers pass a fixed camera in poor light, and each smears over three modules."""
    lot, passages = words(6, rng), []
    for number in range(count):
        label = Label(f"LOT {lot} ITEM {number:04}", mask=int(rng.integers(8)))
        pose = _pose((-60, rng.uniform(70, 106)), 3.0 * label.size, rng)
        passages.append(Passage(label, pose, 11 * number, 11 * number + 40, (14, 0)))
    return Clip((176, 432), passages, _DIM, _seed(rng), shutter=9 / 14)


def crossing(rng: np.random.Generator) -> Clip:
    """Three labels in poor light: one slides, one slides the other way and turns, and one lies still."""
    motions = [((70, 70), (7, 0), 0.0), ((250, 200), (-6, 0.5), 1.5), ((370, 130), (0, 0), 0.0)]
    passages = []
    for centre, velocity, spin in motions:
        label = Label(f"PART {words(12, rng)}")
        passages.append(Passage(label, _pose(centre, 3.0 * label.size, rng), 0, 24, velocity, spin))
    return Clip((280, 440), passages, replace(_DIM, extent=5.5), _seed(rng), shutter=0.5)


def twins(rng: np.random.Generator, each: int = 24) -> Clip:
    """A label in poor light gives way, between two frames, to one that differs in a single character."""
    labels = [Label(f"{stem}{last}") for stem in [f"SERIAL {words(12, rng)}"] for last in "12"]
    pose = _pose((80, 80), 3.0 * labels[0].size, rng)
    passages = [Passage(label, pose, each * turn, each * (turn + 1)) for turn, label in enumerate(labels)]
    return Clip((160, 160), passages, replace(_DIM, extent=5.5), _seed(rng))


def animated(rng: np.random.Generator, count: int = 8) -> Clip:
    """A blurred screen shows a new code in every frame, to a camera that is held in the hand."""
    labels = [Label(f"PART {number:02} {words(30, rng)}", 4) for number in range(count)]
    pose = _pose((120, 120), 4.0 * labels[0].size, rng)
    passages = [Passage(label, pose, frame, frame + 1) for frame, label in enumerate(labels)]
    return Clip((240, 240), passages, Exposure(extent=rng.uniform(6, 9)), _seed(rng), sway=3)


def flicker(rng: np.random.Generator) -> Clip:
    """Dark bands roll over a screen, and hide too much of its code in every frame."""
    label = replace(_label(rng), level="L")
    passage = Passage(label, _pose((120, 120), 4.0 * label.size, rng), 0, 16)
    return Clip((240, 240), [passage], Exposure(extent=rng.uniform(0, 8)), _seed(rng), flicker=0.4)


_DIM = Exposure(noise=0.65)

CLIPS: dict[str, Callable[[np.random.Generator], Clip]] = {
    make.__name__: make for make in (far, dark, conveyor, crossing, twins, animated, flicker)
}


def _label(rng: np.random.Generator) -> Label:
    payload = f"https://example.org/{words(int(rng.integers(3, 16)), rng)}"
    return Label(payload, 1, "LMQ"[rng.integers(3)], int(rng.integers(8)))


def _pose(centre: tuple[float, float], side: float, rng: np.random.Generator) -> Pose:
    turn, tilt, tilt_axis = rng.uniform(0, (360, 20, 360))
    return Pose(centre, side, turn, tilt, tilt_axis)


def _seed(rng: np.random.Generator) -> int:
    return int(rng.integers(2**32))
