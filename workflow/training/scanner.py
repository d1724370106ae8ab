"""The scanner's layers, batches and loss."""

from collections.abc import Iterator

import numpy as np
import torch
from numpy.typing import NDArray
from torch.nn import functional

from qrdeblur.reader.locate import encoding
from qrdeblur.simulate.scenes import CORNERS
from training.scenes import MOST_CODES, SIDE, Example, corners

# Channels, kernel, stride, padding, dilation.
LAYERS = [
    (16, 4, 2, 1, 1),
    (24, 3, 2, 1, 1),
    (40, 3, 2, 1, 1),
    (40, 3, 1, 1, 1),
    (40, 3, 1, 2, 2),
    (40, 3, 1, 1, 1),
]
OUTPUTS = encoding.SCANNER_OUTPUTS
STAGES = ((6000, 6000), (2500, 2500), (2500, 2500))  # as for the examiner
ACROSS = 8  # Scenes are tiled, so that the zeros beyond an image's edge do not tell where its code is.
CELLS = SIDE // encoding.STRIDE


def batches(examples: list[Example], rng: np.random.Generator) -> Iterator[tuple[NDArray, ...]]:
    useful = [one for one in examples if not encoding.LARGEST + 2 < one.size < 70]
    while True:
        images = np.zeros((ACROSS**2, SIDE, SIDE), np.float32)
        outlines = np.tile(CORNERS * 30 - 1e3, (ACROSS**2, MOST_CODES, 1, 1))
        whole = np.zeros(outlines.shape[:2], bool)
        for number, index in enumerate(rng.integers(len(useful), size=ACROSS**2)):
            picture, (left, top), lattices, *_ = useful[index]
            image, outline = images[number], outlines[number]
            image[top : top + len(picture), left : left + picture.shape[1]] = encoding.scanner_input(picture)
            if lattices:
                outline[: len(lattices)] = corners(np.array(lattices))
            inside = (outline > np.array([left, top]) - 9) & (
                outline < np.add((left, top), picture.shape[::-1]) + 8
            )
            whole[number] = inside.all(axis=(1, 2))
            if rng.random() < 0.5:
                image[:], outline[:] = image.T.copy(), outline[:, ::-1, ::-1].copy()
            for _ in range(rng.integers(4)):
                image[:], outline[:] = np.rot90(image).copy(), outline[..., ::-1] * (1, -1) + (0, SIDE - 1)
            image *= -1 if rng.random() < 0.1 else 1
        tiled = images.reshape(ACROSS, ACROSS, SIDE, SIDE).swapaxes(1, 2).reshape(1, 1, ACROSS * SIDE, -1)
        yield tiled, *_targets(outlines, whole)


def _targets(outlines: NDArray, whole: NDArray) -> tuple[NDArray, NDArray, NDArray]:
    """For each cell: whether it answers for a code, whether its score counts, and that code's shape."""
    centres = outlines.mean(axis=2)
    matrix = np.einsum("bkci,cj->bkij", outlines, CORNERS)  # the affine map nearest to the outline
    left, stretches, right = np.linalg.svd(matrix)
    turn, size = left @ right, np.sqrt(stretches.prod(axis=2))
    log = (left * np.log(stretches / encoding.TYPICAL)[..., None, :]) @ left.swapaxes(2, 3)
    angle = 4 * np.arctan2(turn[..., 1, 0], turn[..., 0, 0])
    shape = np.stack([np.cos(angle), np.sin(angle), log[..., 0, 0], log[..., 1, 1], log[..., 0, 1]], axis=2)

    cells = np.stack(np.meshgrid(*[np.arange(CELLS) * encoding.STRIDE] * 2), axis=2).reshape(-1, 2)
    shifts = centres[:, :, None] - cells
    within = np.abs(shifts @ np.linalg.inv(matrix).swapaxes(2, 3)).max(axis=3)
    near = (within < 0.2) | (np.hypot(shifts[..., 0], shifts[..., 1]) < 5.7)
    owed = near & (whole & (size > encoding.SMALLEST - 1) & (size < encoding.LARGEST))[..., None]
    excused = (near | (within < 0.42)) & (size < 70)[..., None]
    owner, scene = owed.argmax(axis=1), np.arange(len(outlines))[:, None]
    wanted = np.dstack([shifts[scene, owner, np.arange(CELLS**2)] / encoding.STRIDE, shape[scene, owner]])
    positive = owed.any(axis=1)
    return positive, positive | ~excused.any(axis=1), wanted.astype(np.float32)


def loss(
    outputs: torch.Tensor, positive: torch.Tensor, counted: torch.Tensor, wanted: torch.Tensor
) -> dict[str, torch.Tensor]:
    cells = outputs.reshape(OUTPUTS, ACROSS, CELLS, ACROSS, CELLS).permute(1, 3, 2, 4, 0)
    cells = cells.reshape(ACROSS**2, CELLS**2, OUTPUTS)
    score = functional.binary_cross_entropy_with_logits(
        cells[..., encoding.SCORE][counted], positive[counted].float(), reduction="sum"
    )
    errors = functional.pad((cells[..., 1:] - wanted)[positive].abs().mean(dim=0), (1, 0))
    return {
        "score": score / positive.sum(),
        "shift": 1.5 * errors[encoding.SHIFT].sum(),
        "turn": 0.8 * errors[encoding.TURN].sum(),
        "stretch": 3 * errors[encoding.LOG_STRETCH].sum(),
    }
