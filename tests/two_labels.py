"""Count the right and the wrong payloads from 3,000 simulated pictures that show parts of two similar labels.

It takes a few minutes. A seed may be given.
"""

import sys
from collections import Counter

import numpy as np

import qrdeblur
from qrdeblur.simulate.families import FAMILIES
from qrdeblur.study.stages import peers

PICTURES = 3000
READERS = {
    "qrdeblur": lambda picture: [code.text for code in qrdeblur.read(picture, budget=np.inf)],
    "zxing-cpp": peers.zxing,
    "retries": peers.retries,
}

if __name__ == "__main__":
    seed, right, wrong, missed = int(sys.argv[1]) if sys.argv[1:] else 53, Counter(), Counter(), 0
    for number in range(PICTURES):
        scene = FAMILIES["peeled" if number % 2 else "changing_screen"].draw(
            np.random.default_rng([seed, number])
        )
        texts, truth = {name: set(read(scene.picture)) for name, read in READERS.items()}, set(scene.payloads)
        right.update({name: len(texts[name] & truth) for name in READERS})
        wrong.update({name: len(texts[name] - truth) for name in READERS})
        missed += len(texts["zxing-cpp"] & truth - texts["qrdeblur"])
    for name in READERS:
        print(f"{name}: {right[name]} right and {wrong[name]} wrong")
    print(f"qrdeblur missed {missed} of zxing-cpp's right payloads.")
