"""Reed-Solomon decoding from soft decisions, accepted only when chance cannot explain the result."""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray
from qrcode import base as blocks_table
from qrcode import util as standard

from qrdeblur.reader.decode.blocks import mended
from qrdeblur.reader.decode.segments import data_path
from qrdeblur.symbol import Modules, RequiredPatterns, format_words, version_words

# A decoding is accepted if random modules would come as close to a symbol, in the same way, less often than
# this. There are several ways, and a picture takes many attempts: docs/locating.md adds them up.
RAREST = 1e-11
ERASED_SHARES = (0.0, 0.35, 0.6)  # of a block's check bytes
WEAKEST_FORMAT = 0.3  # agreement of the format modules with a valid word, from -1 to 1


def correct(evidence: NDArray, version: int) -> Modules | None:
    """The valid symbol that `evidence` points to, or None.

    `evidence` is (size, size): half the log odds that each module is light. It may be transposed, as in
    a mirror; the symbol that comes back never is.
    """
    patterns = RequiredPatterns(version, 0)
    agreement = format_agreement(evidence, version)
    for flat in np.argsort(-agreement, axis=None)[:2]:
        mirrored, word = divmod(int(flat), 32)
        if agreement[mirrored, word] < max(WEAKEST_FORMAT, agreement.max() - 0.2):
            break
        symbol = _correct_as(evidence.T if mirrored else evidence, patterns, word)
        if symbol is not None:
            return symbol
    return None


def format_agreement(evidence: NDArray, version: int) -> NDArray[np.float64]:
    """(2, 32): how well each valid format word fits, from -1 to 1, as seen and in a mirror."""
    at = RequiredPatterns(version, 0).format_positions()
    seen = np.tanh([evidence[at], evidence.T[at]])
    return seen.sum(axis=1) @ format_words().T / 30


def version_agreement(evidence: NDArray) -> NDArray[np.float64]:
    """How well the word of each version from 7 to 40 fits, from -1 to 1. A mirror swaps its two copies."""
    return version_words() @ (np.tanh(evidence[:6, -11:-8]) + np.tanh(evidence.T[:6, -11:-8])).ravel() / 36


def check_modules(symbol: Modules) -> list[tuple[NDArray[np.intp], NDArray[np.intp]]]:
    """The rows and the columns of each block's check bytes, in a symbol that `correct` gave."""
    version = (len(symbol) - 17) // 4
    level = int(format_agreement(symbol, version)[0].argmax()) // 8
    rows, columns = _data_path(version)
    checks = (places[-count:].ravel() for places, count in _blocks(version, level))
    return [(rows[at], columns[at]) for at in checks]


def chance(length: int, checks: int, erased: int, errors: int, flipped: int) -> float:
    """A bound on the chance that a random block lies this close to some codeword.

    It counts the blocks that differ from a codeword by at most `flipped` bits in `errors` of the bytes not
    erased, and divides by the number of syndromes that the erasures leave.
    """
    patterns = min(255**errors, sum(math.comb(8 * errors, bits) for bits in range(flipped + 1)))
    return math.comb(length - erased, errors) * patterns / 256 ** (checks - erased)


def _correct_as(evidence: NDArray, patterns: RequiredPatterns, word: int) -> Modules | None:
    level, mask = divmod(word, 8)
    rows, columns = _data_path(patterns.version)
    signs = _mask_signs(patterns.version, mask)
    ones = -evidence[rows, columns] * signs
    bits = ones > 0
    odds = 1.0
    # The most doubtful block goes first, since the attempt ends at the first that fails.
    blocks = sorted(_blocks(patterns.version, level), key=lambda block: np.tanh(abs(ones[block[0]])).mean())
    for places, checks in blocks:
        block = _correct_block(ones[places], checks)
        # A blank area under the right mask is all zeros. A real symbol's first block starts with its mode.
        if block is None or (places[0, 0] == 0 and not block[0].any()):
            return None
        bits[places], odds = block[0], odds * block[1]
    if odds > RAREST:
        return None
    bits[len(bits) // 8 * 8 :] = False
    symbol = patterns.modules.copy()
    symbol[rows, columns] = np.where(bits, -signs, signs)
    symbol[patterns.format_positions()] = format_words()[word]
    return symbol


def _correct_block(ones: NDArray, checks: int) -> tuple[NDArray[np.bool_], float] | None:
    """From (bytes, 8) evidence for a 1: the codeword's bits, and the chance of finding it by accident."""
    received = np.packbits(ones > 0, axis=1)[:, 0]
    doubt = np.log1p(np.exp(-2 * np.abs(ones))).sum(axis=1)
    if (1 - np.exp(-doubt)).sum() > 1.3 * checks:  # far more bad bytes expected than could be mended
        return None
    for share in ERASED_SHARES:
        erased = np.argsort(-doubt)[: 2 * round(share * checks / 2)]
        if (found := mended(received.tobytes(), checks, erased.tolist())) is None:
            continue
        codeword = np.frombuffer(found, np.uint8)
        changes = np.delete(codeword ^ received, erased)
        errors, flipped = int(np.count_nonzero(changes)), int(np.bitwise_count(changes).sum())
        odds = chance(len(received), checks, len(erased), errors, flipped)
        if odds < math.sqrt(RAREST):
            return np.unpackbits(codeword[:, None], axis=1).astype(bool), odds
    return None


@cache
def _data_path(version: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    rows, columns = np.array(data_path(version)).T
    return rows, columns


@cache
def _mask_signs(version: int, mask: int) -> NDArray[np.int8]:
    flips = standard.mask_func(mask)
    return np.array([-1 if flips(*at) else 1 for at in data_path(version)], np.int8)


@cache
def _blocks(version: int, level: int) -> list[tuple[NDArray[np.intp], int]]:
    """Each block's (bytes, 8) places along the data path, and its number of check bytes."""
    blocks = blocks_table.rs_blocks(version, level)
    checks = blocks[0].total_count - blocks[0].data_count
    longest = max(block.data_count for block in blocks)
    data = [i for byte in range(longest) for i, block in enumerate(blocks) if byte < block.data_count]
    owner = np.array(data + list(range(len(blocks))) * checks)
    return [(8 * np.flatnonzero(owner == i)[:, None] + np.arange(8), checks) for i in range(len(blocks))]
