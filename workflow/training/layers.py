"""The parts that the networks are built from, and their ONNX, with only operators that any OpenCV runs."""

from collections.abc import Sequence
from itertools import count, zip_longest
from pathlib import Path

import numpy as np
import onnx
import torch
from onnx import helper, numpy_helper
from torch import nn
from torch.nn import functional

FILTER_NORM = 2.0  # about where training leaves it, which sets what a learning rate means


class Residual(nn.Sequential):
    def forward(self, value: torch.Tensor) -> torch.Tensor:
        return functional.relu(value + super().forward(value), inplace=True)


class Attention(nn.Module):
    """Scales each channel by what the whole image holds, as in Hu, Shen and Sun's squeeze and excitation (2018)."""

    def __init__(self, channels: int) -> None:
        super().__init__()
        self.mix = nn.Conv2d(channels, channels, 1)

    def forward(self, value: torch.Tensor) -> torch.Tensor:
        return value * self.mix(functional.adaptive_avg_pool2d(value, 1)).sigmoid()


class Dilated(nn.Conv2d):
    """In bfloat16, PyTorch's gradient of a dilated kernel is garbage for some shapes."""

    def forward(self, value: torch.Tensor) -> torch.Tensor:
        with torch.autocast("cpu", enabled=False):
            return super().forward(value.float()).to(value.dtype)


def active(
    before: int, after: int, kernel: int = 3, stride: int = 1, padding: int = 1, dilation: int = 1
) -> list[nn.Module]:
    kind = Dilated if dilation > 1 else nn.Conv2d
    convolution = kind(before, after, kernel, stride, padding, dilation, bias=False)
    return [convolution, nn.BatchNorm2d(after), nn.ReLU(inplace=True)]


def head(before: int, outputs: int) -> nn.Conv2d:
    layer = nn.Conv2d(before, outputs, 1)
    nn.init.zeros_(layer.weight)
    return layer


def stack(shapes: Sequence[tuple[int, int, int, int, int]], outputs: int) -> nn.Sequential:
    """For a grey image. Each shape is a layer's channels, kernel, stride, padding and dilation."""
    widths = [1, *(shape[0] for shape in shapes)]
    parts = (part for before, shape in zip(widths, shapes, strict=False) for part in active(before, *shape))
    return nn.Sequential(*parts, head(widths[-1], outputs))


def read(network: nn.Sequential, path: Path, images: torch.Tensor) -> None:
    """Give a `stack` the weights that `write` wrote, which hold each normalisation folded into its convolution.

    The normalisations are set to do nothing to a batch of typical `images`.
    """
    stored = (torch.tensor(numpy_helper.to_array(each)) for each in onnx.load(path).graph.initializer)
    with torch.no_grad():
        for part, following in zip_longest(network, list(network)[1:]):
            if isinstance(part, nn.Conv2d):
                kernel, bias = next(stored), next(stored)
                part.weight[:] = functional.pixel_shuffle(kernel, 2) if part.in_channels == 1 else kernel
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


def write(network: nn.Sequential, path: Path) -> None:
    nodes, weights, numbers = [], [], count()

    def node(operator: str, *inputs: str | torch.Tensor, **attributes: object) -> str:
        names = [each if isinstance(each, str) else f"weights{next(numbers)}" for each in inputs]
        weights.extend(
            numpy_helper.from_array(np.ascontiguousarray(each.detach().numpy()), name)
            for each, name in zip(inputs, names, strict=True)
            if not isinstance(each, str)
        )
        nodes.append(helper.make_node(operator, names, [result := f"value{next(numbers)}"], **attributes))
        return result

    def convolution(value: str, layer: nn.Conv2d, norm: nn.Module | None) -> str:
        kernel, bias = layer.weight, layer.bias
        if isinstance(norm, nn.BatchNorm2d):
            scale = norm.weight / (norm.running_var + norm.eps).sqrt()
            kernel, bias = kernel * scale[:, None, None, None], norm.bias - scale * norm.running_mean
        shape = {"strides": layer.stride, "pads": layer.padding * 2, "dilations": layer.dilation}
        if layer.in_channels == 1:  # as `networks.run` gives the image
            kernel, shape = functional.pixel_unshuffle(kernel, 2), {}
        return node("Conv", value, kernel, bias, kernel_shape=kernel.shape[2:], **shape)

    def through(parts: nn.Sequential, value: str) -> str:
        for part, following in zip_longest(parts, list(parts)[1:]):
            if isinstance(part, Residual):
                value = node("Relu", node("Add", value, through(part, value)))
            elif isinstance(part, Attention):
                gates = node("Sigmoid", convolution(node("GlobalAveragePool", value), part.mix, None))
                value = node("Mul", value, gates)
            elif isinstance(part, nn.Conv2d):
                value = convolution(value, part, following)
            elif isinstance(part, nn.ReLU):
                value = node("Relu", value)
            elif isinstance(part, nn.Upsample):
                scales, modes = torch.tensor([1.0, 1, 2, 2]), {"mode": "nearest", "nearest_mode": "floor"}
                value = node(
                    "Resize", value, "", scales, coordinate_transformation_mode="asymmetric", **modes
                )
        return value

    ends = (
        ("image", ["count", max(network[0].in_channels, 4), "height", "width"]),
        (through(network, "image"), ["count", network[-1].out_channels, "rows", "columns"]),
    )
    image, result = (
        [helper.make_tensor_value_info(name, onnx.TensorProto.FLOAT, shape)] for name, shape in ends
    )
    graph = helper.make_graph(nodes, path.stem, image, result, weights)
    onnx.save(helper.make_model(graph, opset_imports=[helper.make_opsetid("", 13)], ir_version=7), path)
