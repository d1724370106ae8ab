"""The lattice network's layers, examples, batches and loss."""

from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np
import torch
from numpy.typing import NDArray
from torch import nn
from torch.nn import functional

from qrdeblur.reader.lattice import perception
from qrdeblur.simulate.crops import Crop, any_crops
from training import layers
from training.scenes import SEED

LABELS, CROPS_EACH, CELLS = 29_000, 3, 28
STEPS, BATCH = 17_000, 24
# Chance piles up faults until nothing is left to learn from, so a crop is kept by its likeness to its print.
LIKENESSES, KEPT = (0.25, 0.6), (0.15, 1.0)
NEAR, WIDE = 48, 64  # channels, at one cell a module and at half that resolution
UNIT = 32  # Examples are kept as bytes.


class Example(NamedTuple):
    """Each is (rows, columns, channels), in UNITs. The print's sign is its colour, and its size is its weight."""

    view: NDArray[np.int8]
    print: NDArray[np.int8]
    phases: NDArray[np.int8]


def built() -> nn.Sequential:
    def pair() -> layers.Residual:
        return layers.Residual(*layers.active(NEAR, NEAR), *layers.active(NEAR, NEAR)[:2])

    context = layers.Residual(
        *layers.active(NEAR, WIDE, stride=2),
        *(part for step in (1, 2, 3) for part in layers.active(WIDE, WIDE, padding=step, dilation=step)),
        *layers.active(WIDE, NEAR, kernel=1, padding=0)[:2],
        nn.Upsample(scale_factor=2),
    )
    entry = [*layers.active(3 * perception.PITCH**2, NEAR), *layers.active(NEAR, NEAR)]
    return nn.Sequential(*entry, context, pair(), pair(), layers.head(NEAR, perception.OUTPUTS))


def examples(number: int) -> list[Example]:
    rng = np.random.default_rng([SEED, number, 2])
    drawn = [_example(crop) for crop in any_crops(CELLS, perception.PITCH, CROPS_EACH, rng)]
    return [one for one in drawn if rng.random() < np.interp(_likeness(one), LIKENESSES, KEPT)]


def _likeness(example: Example) -> float:
    """The correlation of the view with the print, where there is one. Clutter counts as plain to see."""
    printed = example.print[..., 0] != 0
    if not printed.any():
        return 1.0
    view, clean = example.view.mean(axis=2)[printed], example.print[..., 0][printed].astype(float)
    return float(np.mean((view - view.mean()) * clean) / (view.std() * clean.std() + 1e-9))


def _example(crop: Crop) -> Example:
    colours = cv2.remap(
        np.pad(crop.modules, (0, 1)).astype(np.float32), crop.places - 0.5, None, cv2.INTER_NEAREST
    )
    # Only the modules' middles are read.
    weights = 0.25 + 0.75 * np.prod(np.sin(np.pi * crop.places) ** 2, axis=2)
    middles = crop.places[
        perception.PITCH // 2 :: perception.PITCH, perception.PITCH // 2 :: perception.PITCH
    ]
    size = len(crop.modules)
    inside = (abs(middles - size / 2) < size / 2 + 1).all(axis=2, keepdims=True) & bool(size)
    phases = (inside * np.exp(2j * np.pi * middles)).astype(np.complex64).view(np.float32)
    parts = perception.normalised(crop.picture), (colours * weights)[..., None], phases
    return Example(*(np.rint(UNIT * part).astype(np.int8) for part in parts))


def batches(drawn: list[Example], rng: np.random.Generator) -> Iterator[tuple[NDArray, ...]]:
    while True:
        for chosen in np.array_split(rng.permutation(len(drawn)), len(drawn) // BATCH):
            view, clean, phases = (np.array(part) for part in zip(*(drawn[i] for i in chosen), strict=True))
            for turn in range(2):  # Twice over, a mirror and a transposition give all eight symmetries.
                if rng.random() < 0.5:
                    view, clean, phases = (part[:, :, ::-1] for part in (view, clean, phases))
                    phases = phases * np.array([1, -1, 1, 1], np.int8)
                if not turn or rng.random() < 0.5:
                    view, clean, phases = (part.swapaxes(1, 2) for part in (view, clean, phases))
                    phases = phases[..., [2, 3, 0, 1]]
            parts = (
                perception.to_cells(view[..., rng.permutation(3)]),
                perception.to_cells(clean),
                np.moveaxis(phases, 3, 1),
            )
            yield tuple(part / np.float32(UNIT) for part in parts)


def loss(outputs: torch.Tensor, clean: torch.Tensor, phases: torch.Tensor) -> dict[str, torch.Tensor]:
    surprise = functional.softplus(-outputs[:, perception.PRINT] * clean.sign())
    weights = 0.3 + 0.35 * phases.square().sum(
        dim=1, keepdim=True
    )  # The symbol counts more than its surroundings.
    return {
        "print": 3 * (surprise * clean.abs()).sum() / clean.abs().sum(),
        "phases": 4 * (weights * (outputs[:, perception.PHASES] - phases).square()).mean(),
    }
