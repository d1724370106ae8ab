"""Reed-Solomon decoding from soft decisions, accepted only when chance cannot explain the result."""

import math
from functools import cache

import numpy as np
import reedsolo
from numpy.typing import NDArray
from qrcode import base as blocks_table
from qrcode import util as standard

from qrdeblur.symbol import Modules, RequiredPatterns, format_words

# The most that the chance of random modules passing one attempt may be. A picture takes a few thousand.
FALSE_ACCEPT = 1e-11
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
    for places, checks in _blocks(patterns.version, level):
        mended = _correct_block(ones[places], checks)
        if mended is None:
            return None
        bits[places], odds = mended[0], odds * mended[1]
    if odds > FALSE_ACCEPT:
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
        try:
            mended = reedsolo.RSCodec(checks).decode(bytearray(received), erase_pos=erased.tolist())[1]
        except (reedsolo.ReedSolomonError, ZeroDivisionError):
            continue
        codeword = np.frombuffer(mended, np.uint8)
        changes = np.delete(codeword ^ received, erased)
        errors, flipped = int(np.count_nonzero(changes)), int(np.bitwise_count(changes).sum())
        odds = chance(len(received), checks, len(erased), errors, flipped)
        # A blank area under the right mask is the all-zero codeword, which no real block is.
        if odds < math.sqrt(FALSE_ACCEPT) and codeword.any():
            return np.unpackbits(codeword[:, None], axis=1).astype(bool), odds
    return None


@cache
def _data_path(version: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The data modules in the order of their bits: up and down two columns at a time, from the right."""
    patterns = RequiredPatterns(version, 0)
    free = patterns.modules == 0
    free[patterns.format_positions()] = False
    rights = [*range(patterns.size - 1, 6, -2), 5, 3, 1]  # column 6 is the timing pattern
    path = [
        (row, column)
        for turn, right in enumerate(rights)
        for row in range(patterns.size)[:: 1 if turn % 2 else -1]
        for column in (right, right - 1)
        if free[row, column]
    ]
    rows, columns = np.array(path).T
    return rows, columns


@cache
def _mask_signs(version: int, mask: int) -> NDArray[np.int8]:
    flips = standard.mask_func(mask)
    return np.array(
        [-1 if flips(int(r), int(c)) else 1 for r, c in np.transpose(_data_path(version))], np.int8
    )


@cache
def _blocks(version: int, level: int) -> list[tuple[NDArray[np.intp], int]]:
    """Each block's (bytes, 8) places along the data path, and its number of check bytes."""
    blocks = blocks_table.rs_blocks(version, level)
    checks = blocks[0].total_count - blocks[0].data_count
    longest = max(block.data_count for block in blocks)
    data = [i for byte in range(longest) for i, block in enumerate(blocks) if byte < block.data_count]
    owner = np.array(data + list(range(len(blocks))) * checks)
    return [(8 * np.flatnonzero(owner == i)[:, None] + np.arange(8), checks) for i in range(len(blocks))]
