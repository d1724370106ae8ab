"""Train the lattice network on one core, and the scanner and the examiner on another.

The last stage adds long blurs, pages and rooms. With --last-stage it runs alone, from the shipped weights.
The networks are written to build/detector/ as they learn, and shipped only when all three are done.
"""

import argparse
import multiprocessing
import shutil
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import cv2
import numpy as np
import torch

from qrdeblur.reader.networks import inference
from training import examiner, lattice, layers, learning, mining, ncnn_files, scanner, scenes

FOLDER = Path("build/detector")
FORK = multiprocessing.get_context("fork")
FIRST_SCENES, SECOND_SCENES, EMPTY_SCENES = 56_000, 26_000, 1200
LAST_SCENES, SMEARED_SCENES, LAST_EMPTY_SCENES = 24_000, 12_000, 1000
PEAKS = (1.0, 0.35, 0.2)  # of the learning rate, in each stage
PARTS = {"scanner": scanner, "examiner": examiner}


def train_lattice() -> None:
    examples = [one for number in range(lattice.LABELS) for one in lattice.examples(number)]
    batches = lattice.batches(examples, np.random.default_rng(scenes.SEED))
    learning.fit(
        lattice.built(),
        batches,
        lattice.loss,
        lattice.STEPS,
        lattice.STEPS,
        1,
        FOLDER / "lattice",
        ncnn_files.write,
    )


def train_detector() -> None:
    """The second stage learns from what the first gets wrong."""
    networks = {name: layers.stack(part.LAYERS, part.OUTPUTS) for name, part in PARTS.items()}
    for stage, peak in enumerate(PEAKS[:2]):
        examples = mined() if stage else [scenes.example(number) for number in range(FIRST_SCENES)]
        for name, part in PARTS.items():
            batches = part.batches(examples, np.random.default_rng(scenes.SEED + stage))
            learning.fit(
                networks[name], batches, part.loss, *part.STAGES[stage], peak, FOLDER / name, ncnn_files.write
            )


def mined() -> list[scenes.Example]:
    more = map(mining.with_starts, range(FIRST_SCENES, FIRST_SCENES + SECOND_SCENES))
    return [one for group in (*more, *map(mining.false_places, range(EMPTY_SCENES))) for one in group]


def last_examples() -> list[scenes.Example]:
    first = FIRST_SCENES + SECOND_SCENES
    wanted = [(first + number, number < SMEARED_SCENES) for number in range(SMEARED_SCENES + LAST_SCENES)]
    empty = [(EMPTY_SCENES + number, number % 4 == 0) for number in range(LAST_EMPTY_SCENES)]
    with FORK.Pool(2, use_one_core) as pool:
        groups = pool.starmap(mining.with_starts, wanted, 100) + pool.starmap(mining.false_places, empty, 10)
    return [one for group in groups for one in group]


def train_further(name: str, examples: list[scenes.Example]) -> None:
    part, path = PARTS[name], FOLDER / name
    network = layers.stack(part.LAYERS, part.OUTPUTS)
    batches = part.batches(examples, np.random.default_rng(scenes.SEED + 2))
    ncnn_files.read(network, path, torch.cat([torch.from_numpy(next(batches)[0]) for _ in range(4)]))
    learning.fit(network, batches, part.loss, *part.STAGES[2], PEAKS[2], path, ncnn_files.write)


def use_one_core() -> None:
    cv2.setNumThreads(1)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(scenes.SEED)
    inference.WEIGHTS = FOLDER  # Mining runs the networks so far.


def on_one_core(train: Callable[[], None]) -> None:
    use_one_core()
    train()
    print(f"That took {time.process_time() / 60:.1f} minutes of processor time.", flush=True)


def side_by_side(*trainings: Callable[[], None]) -> None:
    jobs = [FORK.Process(target=on_one_core, args=[train]) for train in trainings]
    for job in jobs:
        job.start()
    for job in jobs:
        job.join()
    if any(job.exitcode for job in jobs):
        sys.exit("Training failed, and the shipped weights are as they were.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--last-stage", action="store_true")
    FOLDER.mkdir(parents=True, exist_ok=True)
    if parser.parse_args().last_stage:
        shutil.copytree(inference.WEIGHTS, FOLDER, dirs_exist_ok=True)
    else:
        side_by_side(train_lattice, train_detector)
    examples = last_examples()
    side_by_side(*(partial(train_further, name, examples) for name in PARTS))
    shutil.copytree(FOLDER, inference.WEIGHTS, dirs_exist_ok=True)


if __name__ == "__main__":
    main()
