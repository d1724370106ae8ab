"""NET's layers, batches and loss. It is written to build/rivals/ as it learns, and shipped when it is done."""

import shutil
import time
from collections.abc import Iterator

import numpy as np
import torch
from numpy.typing import NDArray
from torch import nn
from torch.nn import functional

from qrdeblur.rivals.net import method as net
from qrdeblur.symbol import RequiredPatterns
from training import layers, learning
from training.rivals import EXAMPLES, onnx_file

SEED, STEPS, BATCH = 2023, 6500, 12
NEAR, WIDE = 48, 64  # channels, at one cell a module and at the two coarser scales


def built() -> nn.Sequential:
    def block(width: int) -> layers.Residual:
        first, second = layers.active(width, width), layers.active(width, width)[:2]
        return layers.Residual(*first, layers.Attention(width), *second)

    def coarser(width: int, *inside: nn.Module) -> layers.Residual:
        down, up = layers.active(width, WIDE, stride=2), layers.active(WIDE, width, kernel=1, padding=0)[:2]
        return layers.Residual(*down, *inside, *up, nn.Upsample(scale_factor=2))

    return nn.Sequential(
        *layers.active(net.PITCH**2 + 1, NEAR),
        block(NEAR),
        coarser(NEAR, block(WIDE), coarser(WIDE, block(WIDE)), block(WIDE)),
        block(NEAR),
        block(NEAR),
        layers.head(NEAR, 1),
    )


def batches(drawn: dict[str, NDArray], rng: np.random.Generator) -> Iterator[tuple[NDArray, NDArray]]:
    """Each holds codes of one version. The wanted modules are 0 where the standard fixes them."""
    versions = [int(name.removeprefix("pixels")) for name in drawn if name.startswith("pixels")]
    while True:
        patterns = RequiredPatterns(int(rng.choice(versions)))
        required = patterns.modules[net.frame(patterns)]
        pixels, modules = (drawn[f"{name}{patterns.version}"] for name in ("pixels", "modules"))
        chosen = list(zip(rng.choice(len(pixels), BATCH), rng.choice(net.SYMMETRIES, BATCH), strict=True))
        yield (
            np.array([net.inputs(pixels[one], required, turn) for one, turn in chosen]),
            np.array([net.turned(modules[one] * (required == 0), turn) for one, turn in chosen], np.float32),
        )


def loss(outputs: torch.Tensor, modules: torch.Tensor) -> dict[str, torch.Tensor]:
    surprise = functional.softplus(-outputs[:, 0] * modules)
    return {"modules": 3 * (surprise * modules.abs()).sum() / modules.abs().sum()}


def main() -> None:
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(SEED)
    trained = EXAMPLES.with_name(net.WEIGHTS.name)
    stream = batches(dict(np.load(EXAMPLES)), np.random.default_rng(SEED))
    learning.fit(built(), stream, loss, STEPS, STEPS, 1, trained, onnx_file.write)
    shutil.copy(trained, net.WEIGHTS)
    print(f"Training took {time.process_time() / 60:.1f} minutes of processor time")


if __name__ == "__main__":
    main()
