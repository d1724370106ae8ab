"""Fit a network to its batches."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path

import torch
from numpy.typing import NDArray
from torch import nn

HIDDEN_RATE, OTHER_RATE, DECAY = 0.012, 0.004, 0.03
REPORT_EVERY = 500
HAS_BFLOAT16 = torch.backends.cpu.get_cpu_capability() == "AVX512"  # Elsewhere it is emulated, and slow.


def fit(
    network: nn.Sequential,
    batches: Iterator[tuple[NDArray, ...]],
    loss: Callable[..., dict[str, torch.Tensor]],
    steps: int,
    horizon: int,
    peak: float,
    output: Path,
    write: Callable[[nn.Sequential, Path], None],
) -> None:
    """Muon (Jordan et al. 2024) for the hidden convolutions, and Adam for the rest."""
    network.to(memory_format=torch.channels_last)
    hidden = [part.weight for part in network.modules() if isinstance(part, nn.Conv2d)][1:-1]
    adam = torch.optim.Adam([p for p in network.parameters() if not any(p is weight for weight in hidden)])
    momenta = [torch.zeros_like(weight) for weight in hidden]
    totals: dict[str, float] = defaultdict(float)
    for step in range(1, steps + 1):
        images, *wanted = map(torch.from_numpy, next(batches))
        with torch.autocast("cpu", torch.bfloat16, enabled=HAS_BFLOAT16):
            outputs = network(images.contiguous(memory_format=torch.channels_last))
        terms = loss(outputs.float(), *wanted)
        network.zero_grad()
        sum(terms.values()).backward()
        nn.utils.clip_grad_norm_(network.parameters(), 10, error_if_nonfinite=True)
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
    matrix = (update.flatten(1) / (update.norm() + 1e-12)).to(torch.bfloat16 if HAS_BFLOAT16 else torch.float)
    for _ in range(5):
        gram = matrix @ matrix.T
        matrix = 3.4445 * matrix + (2.0315 * gram @ gram - 4.775 * gram) @ matrix
    return matrix.float().reshape(update.shape)
