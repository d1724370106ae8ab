"""The examiner's layers, batches and loss."""

from collections.abc import Iterator

import numpy as np
import torch
from numpy.typing import NDArray
from torch.nn import functional

from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.pyramid import Pyramid
from qrdeblur.reader.locate import encoding
from qrdeblur.simulate.scenes import CORNERS
from training.scenes import SIDE, Example, corners

# Channels, kernel, stride, padding, dilation.
LAYERS = [
    (24, 4, 2, 1, 1),
    (40, 3, 2, 1, 1),
    (40, 3, 1, 1, 1),
    (56, 3, 2, 1, 1),
    (56, 3, 1, 1, 1),
    (48, 3, 2, 1, 1),
    (104, 4, 1, 0, 1),
]
OUTPUTS = encoding.EXAMINER_OUTPUTS
# Each stage's steps, and the step at which its learning rate would reach 0, counted from its start.
STAGES = ((7000, 12000), (5500, 5500), (5000, 5000))
BATCH = 64
_FLAT = quads.lattice(np.linspace(0, 1, encoding.KNOTS))


def batches(examples: list[Example], rng: np.random.Generator) -> Iterator[tuple[NDArray, ...]]:
    # A small code is only a blurred large one here, and most codes in photographs are large.
    useful = [one for one in examples if not 0 < one.size < 34 or rng.random() < 0.5]
    while True:
        chosen = (useful[index] for index in rng.integers(len(useful), size=BATCH))
        images, wanted = zip(*(_view(one, rng) for one in chosen), strict=True)
        yield np.array(images)[:, None], np.array(wanted)


def _view(example: Example, rng: np.random.Generator) -> tuple[NDArray, NDArray]:
    """A rough outline's view, and the outputs wanted; the two choices are given by their numbers."""
    wanted, negated = np.zeros(OUTPUTS, np.float32), rng.random() < 0.1
    if 0 < example.size < 70 and rng.random() < 0.95:
        turns = int(rng.integers(4))
        lattice = np.rot90(example.lattices[0].swapaxes(0, rng.integers(2)), turns)
        true = corners(lattice)
        quad = _roughened(true, rng)
        if example.starts and rng.random() < 0.5:
            quad = _ordered_like(example.starts[rng.integers(len(example.starts))], true)
        wanted[encoding.IS_CODE], wanted[encoding.BLUR] = 1, 10 * example.blur
        wanted[encoding.INVERTED] = example.inverted != negated
        wanted[encoding.CORNERS] = (_seen_from(quad, true) - quads.UNIT_SQUARE).ravel() / encoding.UNIT
        wanted[encoding.BEND] = (_seen_from(true, lattice) - _FLAT).ravel() / encoding.UNIT
        wanted[encoding.FIRST_CORNER.start], wanted[encoding.VERSION.start] = -turns % 4, example.version - 1
    else:
        quad = _elsewhere(example, rng)
    image = encoding.examiner_input(Pyramid(example.picture, example.origin), quad)
    return -image if negated else image, wanted


def _ordered_like(quad: NDArray, model: NDArray) -> NDArray:
    orders = (np.roll(quad[::step], turn, axis=0) for step in (1, -1) for turn in range(4))
    return min(orders, key=lambda order: ((order - model) ** 2).sum())


def _seen_from(quad: NDArray, points: NDArray) -> NDArray:
    return quads.project(np.linalg.inv(quads.homography(quad)), points)


def _roughened(quad: NDArray, rng: np.random.Generator) -> NDArray:
    """As the scanner gives it, a parallelogram that is well out; or as an earlier look gives it."""
    if rng.random() < 0.35:
        start, error = quad.mean(axis=0) + CORNERS @ (CORNERS.T @ quad), rng.uniform(0.03, 0.11)
    else:
        start, error = quad, 0.004 * 12 ** rng.random()
    linear = np.eye(2) + error * (rng.normal(0, 0.8, (2, 2)) + rng.normal() * np.array([[0, 1], [-1, 0]]))
    moved = CORNERS @ linear + 0.5 + rng.normal(0, 0.5 * error, 2) + rng.normal(0, min(error, 0.025), (4, 2))
    rough = quads.project(quads.homography(start), moved)
    return rough if quads.is_convex(rough) else quad


def _elsewhere(example: Example, rng: np.random.Generator) -> NDArray:
    """A decoy or any other place, so long as it is no code's."""
    for attempt in range(20):
        if example.decoys and not attempt and rng.random() < 0.75:
            quad = _roughened(example.decoys[rng.integers(len(example.decoys))], rng)
        else:
            cos, sin = np.sin(rng.uniform(0, 2 * np.pi) + np.array([np.pi / 2, 0]))
            quad = rng.uniform(0.2, 0.8, 2) * SIDE + CORNERS * rng.uniform(20, 50, 2) @ [
                [cos, sin],
                [-sin, cos],
            ]
        if all(quads.overlap(quad, corners(lattice)) < 0.25 for lattice in example.lattices):
            break
    return quad


def loss(outputs: torch.Tensor, wanted: torch.Tensor) -> dict[str, torch.Tensor]:
    outputs, is_code = outputs[:, :, 0, 0], wanted[:, encoding.IS_CODE]
    verdict = functional.binary_cross_entropy_with_logits(outputs[:, encoding.IS_CODE], is_code)
    outputs, wanted = outputs[is_code > 0], wanted[is_code > 0]
    errors = (outputs - wanted).abs()
    # The corners' error follows Laplace's law at a scale that the network gives too, so that the codes which
    # cannot be placed well do not blunt it on those that can.
    doubt = outputs[:, encoding.LOG_DOUBT].exp() + 0.03
    first, version = (wanted[:, part.start].long() for part in (encoding.FIRST_CORNER, encoding.VERSION))
    inverted = outputs[:, encoding.INVERTED], wanted[:, encoding.INVERTED]
    return {
        "verdict": 1.5 * verdict,
        "corners": 2 * (errors[:, encoding.CORNERS].mean(dim=1) / doubt + doubt.log()).mean(),
        "bend": 12 * errors[:, encoding.BEND].mean(),
        "first": 0.7 * functional.cross_entropy(outputs[:, encoding.FIRST_CORNER], first),
        "version": 0.7 * functional.cross_entropy(outputs[:, encoding.VERSION], version),
        "inverted": 0.5 * functional.binary_cross_entropy_with_logits(*inverted),
        "blur": 0.5 * errors[:, encoding.BLUR].mean(),
    }
