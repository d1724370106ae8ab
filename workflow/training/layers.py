"""The parts that the networks are built from."""

from collections.abc import Sequence

import torch
from torch import nn
from torch.nn import functional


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


def folded(layer: nn.Conv2d, following: nn.Module | None) -> tuple[torch.Tensor, torch.Tensor]:
    """A convolution's kernel and bias, with the normalisation that may follow it."""
    if not isinstance(following, nn.BatchNorm2d):
        return layer.weight, layer.bias
    scale = following.weight / (following.running_var + following.eps).sqrt()
    return layer.weight * scale[:, None, None, None], following.bias - scale * following.running_mean
