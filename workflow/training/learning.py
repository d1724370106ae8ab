"""Build a stack of convolutions, fit it, and write it as ONNX."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np
import onnx
import torch
from numpy.typing import NDArray
from onnx import helper, numpy_helper
from torch import nn
from torch.nn import functional

HIDDEN_RATE, OTHER_RATE, DECAY = 0.012, 0.004, 0.03
REPORT_EVERY = 500


def stack(layers: Sequence[tuple[int, int, int, int, int]], outputs: int) -> nn.Sequential:
    parts: list[nn.Module] = []
    channels = 1
    for width, *shape in layers:
        parts += [
            nn.Conv2d(channels, width, *shape, bias=False),
            nn.BatchNorm2d(width),
            nn.ReLU(inplace=True),
        ]
        channels = width
    head = nn.Conv2d(channels, outputs, 1)
    nn.init.zeros_(head.weight)
    return nn.Sequential(*parts, head).to(memory_format=torch.channels_last)


def resume(network: nn.Sequential, path: Path, images: NDArray) -> None:
    """Take the weights that `write` wrote, with batch norms that leave these `images` as they are."""
    weights = {w.name: torch.tensor(numpy_helper.to_array(w)) for w in onnx.load(path).graph.initializer}
    weights["kernel0"] = functional.pixel_shuffle(weights["kernel0"], 2)
    value = torch.from_numpy(images)
    with torch.no_grad():
        for index in range(0, len(network) - 1, 3):
            layer, norm, _ = network[index : index + 3]
            kernel = weights[f"kernel{index}"]
            lengths = kernel.flatten(1).norm(dim=1) + 1e-12
            layer.weight.copy_(kernel / lengths[:, None, None, None])
            variance, mean = torch.var_mean(layer(value), dim=(0, 2, 3))
            norm.weight.copy_(lengths * (variance + norm.eps).sqrt())
            norm.bias.copy_(lengths * mean + weights[f"bias{index}"])
            value = network[index : index + 3](value)
        network[-1].weight.copy_(weights[f"kernel{len(network) - 1}"])
        network[-1].bias.copy_(weights[f"bias{len(network) - 1}"])


def fit(
    network: nn.Sequential,
    batches: Iterator[tuple[NDArray, ...]],
    loss: Callable[..., dict[str, torch.Tensor]],
    steps: int,
    horizon: int,
    peak: float,
    output: Path,
) -> None:
    """Muon (Jordan et al. 2024) for the hidden convolutions, and Adam for the rest."""
    hidden = [part.weight for part in network[1:-1] if isinstance(part, nn.Conv2d)]
    adam = torch.optim.Adam([p for p in network.parameters() if not any(p is weight for weight in hidden)])
    momenta = [torch.zeros_like(weight) for weight in hidden]
    totals: dict[str, float] = defaultdict(float)
    for step in range(1, steps + 1):
        images, *wanted = map(torch.from_numpy, next(batches))
        terms = loss(network(images.contiguous(memory_format=torch.channels_last)), *wanted)
        network.zero_grad()
        sum(terms.values()).backward()
        nn.utils.clip_grad_norm_(network.parameters(), 10)
        pace = peak * min(step / 100, 1, (horizon - step) / (0.8 * horizon) + 0.01)
        adam.param_groups[0]["lr"] = pace * OTHER_RATE
        adam.step()
        with torch.no_grad():
            for weight, momentum in zip(hidden, momenta, strict=True):
                momentum.lerp_(weight.grad, 0.05)
                weight -= (
                    pace * HIDDEN_RATE * (_orthogonal(weight.grad.lerp(momentum, 0.95)) + DECAY * weight)
                )
        for name, term in terms.items():
            totals[name] += term.item() / REPORT_EVERY
        if step % REPORT_EVERY == 0 or step == steps:
            print(output.stem, step, *(f"{name} {total:.3f}" for name, total in totals.items()), flush=True)
            totals.clear()
            write(network, output)


def _orthogonal(update: torch.Tensor) -> torch.Tensor:
    """The update with all its singular values near 1, by Newton-Schulz iteration."""
    matrix = update.flatten(1) / (update.norm() + 1e-12)
    for _ in range(5):
        gram = matrix @ matrix.T
        matrix = 3.4445 * matrix + (2.0315 * gram @ gram - 4.775 * gram) @ matrix
    return matrix.reshape(update.shape)


def write(network: nn.Sequential, path: Path) -> None:
    """Only Conv and Relu, with the batch norms folded in, so that any OpenCV runs it."""
    nodes, weights, value = [], [], "image"
    for index in range(0, len(network), 3):
        layer = network[index]
        kernel, bias = layer.weight, layer.bias
        if bias is None:
            norm = network[index + 1]
            scale = norm.weight / (norm.running_var + norm.eps).sqrt()
            kernel, bias = kernel * scale[:, None, None, None], norm.bias - scale * norm.running_mean
        shape = {"strides": layer.stride, "pads": layer.padding * 2, "dilations": layer.dilation}
        if not index:  # as `networks.run` gives the image
            kernel, shape = functional.pixel_unshuffle(kernel, 2), {}
        names = [f"kernel{index}", f"bias{index}"]
        for name, array in zip(names, (kernel, bias), strict=True):
            weights.append(numpy_helper.from_array(np.ascontiguousarray(array.detach().numpy()), name))
        nodes.append(
            helper.make_node("Conv", [value, *names], [f"sum{index}"], kernel_shape=kernel.shape[2:], **shape)
        )
        value = f"sum{index}"
        if layer.bias is None:
            nodes.append(helper.make_node("Relu", [value], [value := f"active{index}"]))
    ends = (("image", ["count", 4, "height", "width"]), (value, ["count", len(bias), "rows", "columns"]))
    image, result = (
        [helper.make_tensor_value_info(name, onnx.TensorProto.FLOAT, shape)] for name, shape in ends
    )
    graph = helper.make_graph(nodes, path.stem, image, result, weights)
    onnx.save(helper.make_model(graph, opset_imports=[helper.make_opsetid("", 13)], ir_version=7), path)
