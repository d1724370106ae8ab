"""The one step that every ordinary code passes before it is given out. docs/accepting.md has the reasoning.

Error correction proposes a codeword for each block. It is believed only if chance cannot explain it, and if all
the blocks come from one label.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader.decode.layout import Layout
from qrdeblur.reader.decode.rivals import Rival, concord, rival
from qrdeblur.symbol import PADDING

RAREST = 3e-11  # the most that a ruined block may pass with, in one try

# The kinds of damage that a block's errors may look like. Each is a complete law, so any mix of them is one too.
_TEMPERS = np.array([0.15, 0.4, 1.0])  # how far the evidence is to be believed
_FLOORS = np.array([0.001, 0.02])  # the chance that even a sure bit is wrong
# The chance that a byte is wholly garbled: in a clean part of the symbol, and where all around it is wrong.
_GARBLING = np.array([[0.005, 0.005], [0.12, 0.12], [0.06, 0.55], [0.15, 0.85]])
BLOT = 2.0  # modules, over which one block's wrong bytes foretell another's

LEAST_PADDING = 4  # more bytes of padding than of anything else, for a block's end to count as padding

# Where a block comes from another label than the picture shows, half its check bits are wrong. In simulation,
# two blocks of one label stayed below this share, and blocks of two labels lay above 0.18.
MOST_CONTRARY = 0.12
NEARBY = 0.6  # of the distance between a block's bytes
FOREIGN = 0.3  # the share of wrong bits from which a block says nothing for its surroundings

# Two blocks of two labels have a quarter of their check bits wrong, so those with under this share need no search.
SUSPECT = 0.1
SHOWN = 0.01  # the chance below which a block's rival counts as a second label
LEAST_CONCORD = 5.0  # standard deviations


@dataclass(frozen=True, eq=False)
class Block:
    """A codeword, and what the picture shows in its place: half the log odds of a 1, for each of (bytes, 8) bits.

    If a known form helped to find it, `log_share` is the log chance of its data among all that the form allows,
    and `varies` marks the data bits that the form leaves open.
    """

    layout: Layout
    seen: NDArray[np.floating]
    codeword: NDArray[np.uint8]
    log_share: float | None = None
    varies: NDArray[np.bool_] | None = None

    @cached_property
    def bits(self) -> NDArray[np.bool_]:
        return np.unpackbits(self.codeword[:, None], axis=1).astype(bool)

    @cached_property
    def wrong(self) -> NDArray[np.bool_]:
        return self.bits != (self.seen > 0)

    @cached_property
    def centres(self) -> NDArray[np.complex128]:
        """Each byte's place, as x + iy."""
        return (self.layout.columns + 1j * self.layout.rows).mean(axis=1)

    @cached_property
    def support(self) -> NDArray[np.floating]:
        return np.where(self.bits, self.seen, -self.seen)

    @cached_property
    def rival(self) -> Rival:
        data = self.seen[: -self.layout.checks].size
        return rival(
            self.support, self.layout.checks, np.zeros(data, bool) if self.varies is None else self.varies
        )

    @property
    def shows_second_label(self) -> bool:
        return self.wrong[-self.layout.checks :].mean() > SUSPECT and self.rival.chance < SHOWN

    def chance(self, others: Sequence["Block"] = ()) -> float:
        """A bound on the chance that a ruined block lies this near to some codeword, however that was found.

        Under any law of errors, at most 1 / p patterns are as likely as one of chance p, and each is the way to
        a codeword for one random block in 256 ** checks. The law may heed where the `others` are damaged. Errors
        in padding are free, since its bytes are known once its start is. A form's share stands for all the data.
        """
        if others:
            near = _nearness(self.centres, np.concatenate([other.centres for other in others]), BLOT)
            damage = near @ np.concatenate([other.wrong.any(axis=1) for other in others]) / near.sum(axis=1)
        else:
            damage = np.r_[0, self.wrong[:-1].any(axis=1)]  # The byte before lies next to it.
        by_byte = log_likelihoods(abs(self.seen), self.wrong, damage)
        data, checks = self.codeword[: -self.layout.checks], self.layout.checks
        if self.log_share is None:
            whole = by_byte.sum(axis=1)
            start = len(data) - int(_padding(data).cumprod(axis=1).sum(axis=1).max())
            by_law = np.r_[whole, whole - by_byte[:, start : len(data)].sum(axis=1) - np.log(2 * len(data))]
        else:
            by_law = by_byte[:, len(data) :].sum(axis=1) + self.log_share
        log_likelihood = np.logaddexp.reduce(by_law) - np.log(len(by_law))
        return float(np.exp(min(-log_likelihood - checks * np.log(256), 0)))

    @property
    def has_spoilt_padding(self) -> bool:
        """Whether it ends in what is nearly padding. A wrong codeword differs from the right one all over."""
        matches = _padding(self.codeword[: -self.layout.checks])
        lead = np.where(matches, 1, -1).cumsum(axis=1)
        turn, length = np.unravel_index(lead.argmax(), lead.shape)
        return bool(lead.max() >= LEAST_PADDING and not matches[turn, : length + 1].all())


def accepts(blocks: Sequence[Block], *, tried_once: bool = False, rarest: float = RAREST) -> bool:
    """Whether a symbol's corrected blocks are to be believed.

    A decoder that is `tried_once`, and mends no more than the standard allows, keeps its weak blocks unless
    their padding speaks against them.
    """
    # A blank area under the right mask is all zeros. A real symbol's first block starts with its mode.
    if not blocks[0].codeword.any():
        return False
    for block in blocks:
        others = [other for other in blocks if other is not block]
        if (not tried_once or block.has_spoilt_padding) and not block.chance(others) <= rarest:  # or NaN
            return False
    return contrariness(blocks) < MOST_CONTRARY and least_concord(blocks) > LEAST_CONCORD


def log_likelihoods(sureness: NDArray, wrong: NDArray, damage: NDArray) -> NDArray[np.float64]:
    """(laws, bytes): the log chance of each byte's pattern of `wrong` bits. `damage` runs from 0 to 1."""
    doubt = (1 - np.tanh(_TEMPERS[:, None, None] * sureness)) / 2
    flips = np.maximum(doubt, _FLOORS[:, None, None, None])
    by_bits = np.where(wrong, flips, 1 - flips).prod(axis=-1).reshape(-1, 1, len(wrong))
    garbled = _GARBLING @ [1 - damage, damage]
    return np.log((1 - garbled) * by_bits + garbled / 256).reshape(-1, len(wrong))


def contrariness(blocks: Sequence[Block]) -> float:
    """How far any two blocks are each wrong where the other is right, from 0 to about 0.5.

    Two labels' blocks that differ at all have unrelated check bytes, and those of all blocks lie mingled. So if
    the blocks come from two labels, every spot contradicts one of them. A blot, or a label that has lost in
    every block, contradicts them in the same spots.
    """
    checks = np.s_[-blocks[0].layout.checks :]
    sureness = np.tanh(np.abs([block.seen[checks] for block in blocks]))
    weight = sureness.sum(axis=2)
    against = (sureness * np.array([block.wrong[checks] for block in blocks])).sum(axis=2)
    centres = np.array([block.centres[checks] for block in blocks])
    where_right = np.zeros((len(blocks),) * 2)
    for witness in np.flatnonzero(against.any(axis=1)):
        near = _nearness(centres, centres[witness], NEARBY * np.sqrt(8 * len(blocks)))
        right = (1 - near @ against[witness] / (near @ weight[witness] + 1e-9) / FOREIGN).clip(0)
        where_right[witness] = (right * against).sum(axis=1) / ((right * weight).sum(axis=1) + 1)
    np.fill_diagonal(where_right, 0)
    return float(np.minimum(where_right, where_right.T).max())


def least_concord(blocks: Sequence[Block]) -> float:
    """How clearly each block that shows a second label has sided with the same one as every other block."""
    checks, least = blocks[0].layout.checks, np.inf
    for pair in combinations(blocks, 2):
        if any(block.shows_second_label for block in pair):
            votes = np.array([np.tanh(block.support[-checks:]) * block.rival.differs for block in pair])
            centres = np.array([block.centres[-checks:] for block in pair])
            near = _nearness(centres, centres.ravel(), NEARBY * np.sqrt(8 * len(blocks)))
            least = min(least, concord(votes, near.reshape(2, checks, 2, checks)))
    return least


def _nearness(places: NDArray, others: NDArray, reach: float) -> NDArray[np.float64]:
    """(*places.shape, others): Gaussian weights, of which each place's largest is 1."""
    squares = np.abs(places[..., None] - others) ** 2
    return np.exp((squares.min(axis=-1, keepdims=True) - squares) / (2 * reach**2))


def _padding(data: NDArray) -> NDArray[np.bool_]:
    """(2, bytes), from the end backwards: which bytes are as padding has them, for each byte that it may end in."""
    return data[::-1] == np.take(PADDING, (np.arange(len(data)) + np.arange(2)[:, None]) % 2)
