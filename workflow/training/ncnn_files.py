"""The reader's networks as ncnn stores them: the layers in NAME.param, and their weights in NAME.bin."""

from itertools import count, zip_longest
from pathlib import Path

import numpy as np
import torch
from torch import nn

from training.layers import Residual, folded

MAGIC = 7767517
IN_FLOATS = bytes(4)  # the flag before a kernel
FILTER_NORM = 2.0  # about where training leaves it, which sets what a learning rate means


def write(network: nn.Sequential, path: Path) -> None:
    """A layer's settings go by numbers, which ncnn's list of operators explains."""
    lines, weights, numbers = ["Input image 0 1 image"], [], count(1)

    def layer(kind: str, inputs: list[str], settings: dict[int, object], results: int = 1) -> list[str]:
        outputs = [f"value{next(numbers)}" for _ in range(results)]
        words = [kind, outputs[0], len(inputs), results, *inputs, *outputs]
        lines.append(" ".join([*map(str, words), *(f"{key}={value}" for key, value in settings.items())]))
        return outputs

    def through(parts: nn.Sequential, value: str) -> str:
        for number, part in enumerate(parts):
            following = list(parts)[number + 1 : number + 3]
            if isinstance(part, Residual):
                kept, inner = layer("Split", [value], {}, 2)
                (value,) = layer("ReLU", layer("BinaryOp", [kept, through(part, inner)], {0: 0}), {})
            elif isinstance(part, nn.Conv2d):
                kernel, bias = folded(part, following[0] if following else None)
                weights.extend([IN_FLOATS, *(each.detach().numpy().tobytes() for each in (kernel, bias))])
                shape = part.kernel_size, part.dilation, part.stride, part.padding
                settings = dict(enumerate([len(kernel), *(pair[0] for pair in shape), 1, kernel.numel()]))
                is_active = any(isinstance(each, nn.ReLU) for each in following)
                (value,) = layer("Convolution", [value], settings | {9: int(is_active)})
            elif isinstance(part, nn.Upsample):
                (value,) = layer("Interp", [value], {0: 1, 1: 2.0, 2: 2.0})
        return value

    through(network, "image")
    path.with_suffix(".param").write_text("\n".join([f"{MAGIC}\n{len(lines)} {next(numbers)}", *lines, ""]))
    path.with_suffix(".bin").write_bytes(b"".join(weights))


def read(network: nn.Sequential, path: Path, images: torch.Tensor) -> None:
    """Give a `stack` the weights that `write` wrote, which hold each normalisation folded into its convolution.

    The normalisations are set to do nothing to a batch of typical `images`.
    """
    stored = torch.from_numpy(np.fromfile(path.with_suffix(".bin"), np.float32))
    with torch.no_grad():
        for part, following in zip_longest(network, list(network)[1:]):
            if isinstance(part, nn.Conv2d):
                sizes = [1, part.weight.numel(), part.out_channels]
                _, kernel, bias, stored = stored.split([*sizes, len(stored) - sum(sizes)])
                part.weight[:] = kernel.reshape(part.weight.shape)
                if following is None:
                    part.bias[:] = bias
                    break
                gains = part.weight.flatten(1).norm(dim=1).clamp(1e-6) / FILTER_NORM
                part.weight /= gains[:, None, None, None]
                variance, mean = torch.var_mean(part(images), dim=(0, 2, 3))
                following.running_var[:], following.running_mean[:] = variance, mean
                following.weight[:] = gains * (variance + following.eps).sqrt()
                following.bias[:] = bias + gains * mean
            images = part.eval()(images)
    network.train()
