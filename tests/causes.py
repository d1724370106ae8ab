"""Count how often the cause is named, for simulated codes that each fail for one cause. It takes a few minutes."""

from collections import Counter
from dataclasses import replace

import numpy as np

import qrdeblur
from qrdeblur.reader.batch.jobs import use_one_thread
from qrdeblur.simulate.assorted import any_scene
from qrdeblur.simulate.families import Family
from qrdeblur.simulate.surfaces import any_surface

EACH = 10
WEAK = {"level": "L"}
CAUSES = {
    "blur": Family(WEAK, exposure={"blur": "gaussian", "extent": 8}),
    "small": Family(WEAK, exposure={"softness": 0.5}, pitch=(0.65, 0.8)),
    "glare": Family(WEAK, exposure={"glare": 25}),
    "dark": Family(WEAK, exposure={"brightness": 0.0015, "noise": 0.03}),
    "covered": Family(WEAK | {"blot": 0.55}),
    "cut": Family(WEAK, {"turn": 0, "tilt": 0}, cut=9),
}


def drawn(cause, seed):
    """A picture, and the corners of its code or of something else."""
    rng = np.random.default_rng([59, seed])
    if cause != "none":
        scene = CAUSES[cause].draw(rng)
        return scene.picture, scene.codes[0].corners
    scene = any_surface(320, rng) if seed % 2 else any_scene(320, (80, 140), codes=False, rng=rng)
    square = np.array([[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]])
    decoys = (replace(pose, centre=tuple(np.clip(pose.centre, 60, 260))) for pose in scene.decoys)
    return scene.picture, next((pose.to_picture(square) for pose in decoys), 160 + 130 * square)


def named(picture, corners=None):
    reading = qrdeblur.read(picture, corners=corners, budget=np.inf)
    return "read" if reading else next((diagnosis.cause for diagnosis in reading.diagnoses), "none")


if __name__ == "__main__":
    use_one_thread()
    for cause in (*CAUSES, "none"):
        cases = [drawn(cause, seed) for seed in range(100, 100 + EACH)]
        alone, pointed = (
            Counter(named(picture) for picture, _ in cases),
            Counter(named(*case) for case in cases),
        )
        print(
            f"{cause:8} from the picture alone {dict(alone)}, and from the corners {dict(pointed)}",
            flush=True,
        )
