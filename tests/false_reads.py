"""Count what the reader finds in 2,000 simulated pictures that hold no code. It takes a few minutes."""

import cv2
import numpy as np

import qrdeblur
from qrdeblur.simulate.assorted import any_scene

PICTURES = 2000

if __name__ == "__main__":
    cv2.setNumThreads(1)
    scenes = (
        any_scene(256, (25, 140), codes=False, rng=np.random.default_rng([52, n])) for n in range(PICTURES)
    )
    readings = [qrdeblur.read(scene.picture) for scene in scenes]
    print(f"Of {PICTURES} pictures, {sum(map(bool, readings))} gave a payload,", end=" ")
    print(
        f"and {sum(bool(reading.unrecovered) for reading in readings)} were said to hold an unreadable code."
    )
