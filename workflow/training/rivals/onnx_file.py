"""Write NET as ONNX, with only operators that any OpenCV runs."""

from itertools import count, zip_longest
from pathlib import Path

import numpy as np
import onnx
import torch
from onnx import helper, numpy_helper
from torch import nn

from training.layers import Attention, Residual, folded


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
        kernel, bias = folded(layer, norm)
        shape = {"strides": layer.stride, "pads": layer.padding * 2, "dilations": layer.dilation}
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
        ("image", ["count", network[0].in_channels, "height", "width"]),
        (through(network, "image"), ["count", network[-1].out_channels, "rows", "columns"]),
    )
    image, result = (
        [helper.make_tensor_value_info(name, onnx.TensorProto.FLOAT, shape)] for name, shape in ends
    )
    graph = helper.make_graph(nodes, path.stem, image, result, weights)
    onnx.save(helper.make_model(graph, opset_imports=[helper.make_opsetid("", 13)], ir_version=7), path)
