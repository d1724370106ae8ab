"""Train in two stages. Each draws its scenes, and then trains the two networks side by side, a core each."""

import multiprocessing
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from types import ModuleType

import cv2
import numpy as np
import torch

from qrdeblur.reader.locate import networks
from training import examiner, learning, mining, scanner, scenes

FIRST_SCENES, SECOND_SCENES, EMPTY_SCENES = 64_000, 28_000, 1200
PEAKS = (1.0, 0.35)  # of the learning rate, in each stage
_context = multiprocessing.get_context("fork")  # The workers share the scenes.


def train(part: ModuleType, stage: int, examples: list[scenes.Example], output: Path) -> None:
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(scenes.SEED)
    network = learning.stack(part.LAYERS, part.OUTPUTS)
    batches = part.batches(examples, np.random.default_rng(scenes.SEED + stage))
    if stage:
        learning.resume(network, output, np.concatenate([next(batches)[0] for _ in range(8)]))
    learning.fit(network, batches, part.loss, *part.STAGES[stage], PEAKS[stage], output)
    print(f"{output.stem} took {time.process_time() / 60:.1f} minutes of processor time", flush=True)


def run_stage(stage: int, examples: list[scenes.Example], folder: Path) -> None:
    print(f"Stage {stage + 1} has {len(examples)} examples", flush=True)
    jobs = [
        _context.Process(target=train, args=(part, stage, examples, folder / f"{name}.onnx"))
        for name, part in (("scanner", scanner), ("examiner", examiner))
    ]
    for job in jobs:
        job.start()
    for job in jobs:
        job.join()
    if any(job.exitcode for job in jobs):
        sys.exit("Training failed, and the shipped weights are as they were.")


def drawn(function: Callable, numbers: range) -> list:
    with _context.Pool(2) as pool:
        return pool.map(function, numbers, 100)


def mined() -> list[scenes.Example]:
    more = drawn(mining.with_starts, range(FIRST_SCENES, FIRST_SCENES + SECOND_SCENES))
    return [one for group in more + drawn(mining.false_places, range(EMPTY_SCENES)) for one in group]


def main() -> None:
    cv2.setNumThreads(1)
    shipped = networks.WEIGHTS
    with tempfile.TemporaryDirectory() as name:
        networks.WEIGHTS = folder = Path(name)  # Mining runs the first stage's networks.
        run_stage(0, drawn(scenes.example, range(FIRST_SCENES)), folder)
        run_stage(1, mined(), folder)
        shutil.copytree(folder, shipped, dirs_exist_ok=True)


if __name__ == "__main__":
    main()
