"""The families of the target `scenes`: the simulator's own, between easy ones and some beyond our reader."""

from functools import partial

from qrdeblur.simulate import clips
from qrdeblur.simulate.families import FAMILIES, Family

# Where the open readers begin to fail, so that the benchmark tells them apart too.
_MILD = {
    "sharp": FAMILIES["sharp"],
    "mild_defocus": Family(exposure={"extent": 1.2}),
    "mild_streak": Family(exposure={"blur": "streak", "extent": 1.2}),
    "mild_noise": Family(exposure={"noise": 0.08}),
    "mild_shadow": Family(exposure={"shadow": 0.5}),
    "mild_tilt": Family(pose={"tilt": 45}),
    "mild_curve": Family(pose={"wrap": 45, "tilt": 0}),
    "mild_small": Family(pitch=(2.2, 3)),
}
_EXTREME = {
    "extreme_defocus": Family(exposure={"extent": 9}),
    "extreme_streak": Family(exposure={"blur": "streak", "extent": 22}),
    "extreme_tiny": Family(exposure={"softness": 0.45, "noise": 0.02}, pitch=(0.6, 0.7)),
}
STILLS = _MILD | FAMILIES | _EXTREME
# A short conveyor, so that its codes do not outweigh the other families'.
CLIPS = {
    f"clip_{name}": draw
    for name, draw in (clips.CLIPS | {"conveyor": partial(clips.conveyor, count=4)}).items()
}
