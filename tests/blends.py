"""Count the payloads, under a hint, from pictures that show two labels at once.

The labels differ in a number at each end. The hint is a pattern, or a list that also holds the two payloads with
one number from each label. The pictures are stills or short clips. It takes about ten minutes. The first
and the last picture's numbers may be given.
"""

import re
import sys
import time
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import product

import numpy as np

import qrdeblur
from qrdeblur.reader.batch import steps
from qrdeblur.reader.batch.jobs import use_one_thread
from qrdeblur.reader.clip import effort
from qrdeblur.reader.search import agenda, still
from qrdeblur.simulate.exposure import Exposure
from qrdeblur.simulate.labels import Label
from qrdeblur.simulate.poses import Pose
from qrdeblur.simulate.scenes import Placed, photograph

PICTURES = 1000
SECONDS = 0.8  # of the processor; the likeliest tries come first
SETTINGS = list(product(("pattern", "list"), ("still", "clip")))
LINK = "https://tracking.example.org/" + "hall/north/" * 9
# The level, and the characters between the numbers: for one block, for two (twice as often), for four and for six.
SYMBOLS = [("L", 30), ("M", 42), ("M", 42), ("Q", 24), ("M", 100), ("Q", 68)]
FRAMES = 3


def two_labels(number):
    """The frames, the symbol's corners, the two payloads, and the hints by name."""
    rng = np.random.default_rng([56, number])
    level, length = SYMBOLS[rng.integers(len(SYMBOLS))]
    serial, step = int(rng.integers(10**5, 8 * 10**5)), int(rng.choice([1, 10, rng.integers(10**5)]))
    serials, weights = (serial, serial + step), rng.choice(np.arange(10, 100), 2, replace=False)
    allowed = [f"sn={serial};{LINK[:length]};kg={weight}" for serial in serials for weight in weights]
    mask = int(rng.integers(8))
    first, second = (Label(text, 1, level, mask, margin=8) for text in allowed[::3])
    share = rng.uniform(0.47, 0.53) if rng.random() < 0.75 else rng.random()
    if rng.random() < 0.25:  # a splice, or a screen that changes from one side
        first, share = replace(first, beneath=second, seam=rng.choice([0.1, 10, 40])), 1
    pitch = rng.uniform(3.5, 5)
    side = round(pitch * (first.size + 18))
    pose = Pose((side / 2, side / 2), pitch * first.size, rng.uniform(-10, 10))
    exposure = Exposure("gaussian", pitch * rng.uniform(0.6, 3), noise=rng.uniform(0.02, 0.1), jpeg=0)
    sharp, seed = Exposure(softness=0, noise=0, gamma=1, jpeg=0), rng.integers(2**32)
    one, other = (
        photograph((side, side), [Placed(label, pose)], sharp, rng=np.random.default_rng(seed)).picture
        for label in (first, second)
    )
    light = np.float32(share * one + (1 - share) * other) / 255
    frames = [exposure.take(light, 1, (np.array(pose.centre), pose.side), rng) for _ in range(FRAMES)]
    neighbours = [f"sn={serial + more};{LINK[:length]};kg={rng.integers(10, 100)}" for more in range(-99, 99)]
    hints = {
        "pattern": {"expect": rf"sn=\d{{6}};{re.escape(LINK[:length])};kg=\d\d"},
        "list": {"expect_list": allowed + neighbours},
    }
    return frames, Placed(first, pose).corners, allowed[::3], hints


def outcome(number, hint, source):
    frames, corners, payloads, hints = two_labels(number)
    options = {"budget": SECONDS, "corners": corners, **hints[hint]}
    if source == "still":
        codes = qrdeblur.read(frames[0], **options)
    else:
        codes = qrdeblur.read_frames([(frame, at / 30) for at, frame in enumerate(frames)], **options)
    texts = {code.text for code in codes}
    return "wrong" if texts - set(payloads) else "right" if texts else "none"


if __name__ == "__main__":
    use_one_thread()
    for module in (agenda, still, steps, effort):  # A busy machine must not shorten the search.
        module.monotonic = time.process_time
    counts = defaultdict(lambda: Counter(right=0, none=0, wrong=0))
    for number in range(*map(int, sys.argv[1:] or (0, PICTURES))):
        setting = SETTINGS[number % len(SETTINGS)]
        counts[setting][found := outcome(number, *setting)] += 1
        if found == "wrong":
            print(f"Picture {number} gave a wrong payload.", flush=True)
        if number % 100 == 99:
            print(f"So far: {dict(sum(counts.values(), Counter()))}", flush=True)
    for (hint, source), count in counts.items():
        print(f"A {source} under a {hint}: {dict(count)}")
