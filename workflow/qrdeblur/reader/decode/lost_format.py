"""Infer a symbol's level and mask from its data, for when both of its format words are lost.

Decoding under each word would take longer than a round of the fit. So the errors in the first block are only
counted, under all words at once.
"""

from functools import cache
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader.decode.layout import layouts, zeros

# The standard's field. The logarithm of 0 lies so far out that any product with it is 0.
_POWERS = np.array(list(accumulate(range(254), lambda x, _: x << 1 ^ 0x11D * (x >> 7), initial=1)), np.uint8)
_LOGS = np.r_[1024, np.argsort(_POWERS)]
_EXPS = np.r_[np.tile(_POWERS, 4), np.zeros(2048, np.uint8)]


def words_that_fit(evidence: NDArray, version: int) -> list[int]:
    """The format words under which the first block has check bytes to spare, most first. A mirror's have 32 added."""
    firsts = [layouts(version, level)[0] for level in range(4)]
    checks, longest = np.array([first.checks for first in firsts]), max(len(first.rows) for first in firsts)
    blocks, doubtful = np.zeros((2, 4, 8, longest), np.uint8), np.zeros(4)  # Zeros in front change no block.
    for level, (rows, columns, _) in enumerate(firsts):
        seen = np.array([evidence[rows, columns], evidence.T[rows, columns]])
        doubtful[level] = (1 - ((1 + np.tanh(abs(seen))) / 2).prod(axis=2)).sum(axis=1).min()
        blocks[:, level, :, -len(rows) :] = np.packbits(seen < 0, axis=2)[:, None, :, 0] ^ _masks(
            version, level
        )
    if not (doubtful < checks / 2).any():
        return []
    by_word = np.tile(checks.repeat(8), 2)
    spare = by_word - 2 * wrong_bytes(blocks.reshape(64, -1), by_word)
    return np.argsort(-spare)[: np.count_nonzero(spare > 0)].tolist()


def wrong_bytes(blocks: NDArray[np.uint8], checks: NDArray[np.int_]) -> NDArray[np.int_]:
    """How many each block has, by Berlekamp and Massey's method. A block past mending has about `checks` / 2."""
    most = int(checks.max())
    exponents = np.outer(np.arange(most), np.arange(blocks.shape[1])[::-1]) % 255
    syndromes = _LOGS[np.bitwise_xor.reduce(_EXPS.take(_LOGS[blocks][:, None] + exponents), axis=2)]
    locator, lengths = np.zeros((len(blocks), most + 1), np.uint8), np.zeros(len(blocks), int)
    locator[:, 0] = 1
    # The locator from before its last lengthening, over its miss then. Each step shifts it by one place.
    earlier = np.pad(_LOGS[locator], ((0, 0), (most, 0)), constant_values=_LOGS[0])
    for step in range(most):
        logs, shifted = _LOGS[locator], earlier[:, most - 1 - step : 2 * most - step]
        miss = _LOGS[np.bitwise_xor.reduce(_EXPS[logs[:, : step + 1] + syndromes[:, step::-1]], axis=1)]
        locator ^= _EXPS[shifted + miss[:, None]]
        grows = (miss < 255) & (2 * lengths <= step) & (step < checks)
        shifted[grows], lengths[grows] = logs[grows] + 255 - miss[grows, None], step + 1 - lengths[grows]
    return lengths


@cache
def _masks(version: int, level: int) -> NDArray[np.uint8]:
    """(8, bytes): the bits of the first block that each mask flips."""
    rows, columns, _ = layouts(version, level)[0]
    return np.packbits([zeros(version, mask)[rows, columns] < 0 for mask in range(8)], axis=2)[..., 0]
