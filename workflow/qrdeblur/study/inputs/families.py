"""The families of the target `scenes`: the simulator's own, and some that are meant to be beyond our reader."""

from functools import partial

from qrdeblur.simulate import clips
from qrdeblur.simulate.families import FAMILIES, Family

STILLS = FAMILIES | {
    "extreme_defocus": Family(exposure={"extent": 9}),
    "extreme_streak": Family(exposure={"blur": "streak", "extent": 22}),
    "extreme_tiny": Family(exposure={"softness": 0.45, "noise": 0.02}, pitch=(0.6, 0.7)),
}
# A short conveyor, so that its codes do not outweigh the other families'.
CLIPS = {
    f"clip_{name}": draw
    for name, draw in (clips.CLIPS | {"conveyor": partial(clips.conveyor, count=4)}).items()
}
