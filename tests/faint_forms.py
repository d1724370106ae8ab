"""Count the faint labels that read with no hint, a pattern and a list, and time a list of a million payloads.

It takes a few minutes.
"""

import re
import resource
import time

import numpy as np

import qrdeblur
from qrdeblur.reader.batch.jobs import use_one_thread
from qrdeblur.simulate.families import Family

LABELS = 45
STARTS = ("SN-", "https://example.org/asset/", "https://tracking.example.org/hall-3/north/pallet/")


def faint(number):
    rng = np.random.default_rng([58, number])
    text = f"{STARTS[number % 3]}{30 * rng.integers(33_333):06}"
    exposure = {"blur": "gaussian", "extent": rng.uniform(3.8, 4.8), "noise": 0.01}
    family = Family({"payload": text, "level": "M", "margin": 12}, exposure=exposure, pitch=(2.3, 4))
    return text, family.draw(rng).picture


def report(name, labels, **hint):
    start, right, wrong = time.process_time(), 0, 0
    for text, picture in labels:
        texts = {code.text for code in qrdeblur.read(picture, budget=np.inf, max_codes=1, **hint)}
        right, wrong = right + (text in texts), wrong + len(texts - {text})
    print(
        f"{name}: {right} of {len(labels)} right, {wrong} wrong, {time.process_time() - start:.1f} s",
        flush=True,
    )


def listed(step):
    return tuple(f"{start}{number:06}" for start in STARTS for number in range(0, 10**6, step))


if __name__ == "__main__":
    use_one_thread()
    labels = [faint(number) for number in range(LABELS)]
    report("No hint", labels)
    report("Patterns", labels, expect=[re.escape(start) + r"\d{6}" for start in STARTS])
    report("A list of 100,000", labels, expect_list=listed(30))
    million = listed(3)
    report("A list of a million, at first", labels[:3], expect_list=million)
    report("A list of a million, again", labels[:3], expect_list=million)
    print(f"The process peaked at {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB.")
