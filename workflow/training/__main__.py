"""Train the lattice network on one core, and the scanner and the examiner on another.

They are written to build/detector/ as they learn, and shipped only when all three are done.
"""

import multiprocessing
import shutil
import sys
import time
from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np
import torch

from qrdeblur.reader.networks import inference
from training import examiner, lattice, layers, learning, mining, scanner, scenes

FOLDER = Path("build/detector")
FIRST_SCENES, SECOND_SCENES, EMPTY_SCENES = 56_000, 26_000, 1200
PEAKS = (1.0, 0.35)  # of the learning rate, in each stage


def train_lattice() -> None:
    examples = [one for number in range(lattice.LABELS) for one in lattice.examples(number)]
    batches = lattice.batches(examples, np.random.default_rng(scenes.SEED))
    learning.fit(
        lattice.built(), batches, lattice.loss, lattice.STEPS, lattice.STEPS, 1, FOLDER / "lattice.onnx"
    )


def train_detector() -> None:
    """The second stage learns from what the first gets wrong."""
    parts = {"scanner": scanner, "examiner": examiner}
    networks = {name: layers.stack(part.LAYERS, part.OUTPUTS) for name, part in parts.items()}
    for stage, peak in enumerate(PEAKS):
        examples = mined() if stage else [scenes.example(number) for number in range(FIRST_SCENES)]
        for name, part in parts.items():
            batches = part.batches(examples, np.random.default_rng(scenes.SEED + stage))
            learning.fit(
                networks[name], batches, part.loss, *part.STAGES[stage], peak, FOLDER / f"{name}.onnx"
            )


def mined() -> list[scenes.Example]:
    more = map(mining.with_starts, range(FIRST_SCENES, FIRST_SCENES + SECOND_SCENES))
    return [one for group in (*more, *map(mining.false_places, range(EMPTY_SCENES))) for one in group]


def on_one_core(train: Callable[[], None]) -> None:
    cv2.setNumThreads(1)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(scenes.SEED)
    inference.WEIGHTS = FOLDER  # Mining runs the first stage's networks.
    train()
    print(f"{train.__name__} took {time.process_time() / 60:.1f} minutes of processor time", flush=True)


def main() -> None:
    FOLDER.mkdir(parents=True, exist_ok=True)
    context = multiprocessing.get_context("fork")
    jobs = [context.Process(target=on_one_core, args=[train]) for train in (train_lattice, train_detector)]
    for job in jobs:
        job.start()
    for job in jobs:
        job.join()
    if any(job.exitcode for job in jobs):
        sys.exit("Training failed, and the shipped weights are as they were.")
    shutil.copytree(FOLDER, inference.WEIGHTS, dirs_exist_ok=True)


if __name__ == "__main__":
    main()
