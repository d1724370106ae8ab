"""Reed-Solomon decoding of a symbol from soft decisions. What it proposes must pass `acceptance`."""

import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader.decode.acceptance import RAREST, Block, accepts
from qrdeblur.reader.decode.blocks import mended
from qrdeblur.reader.decode.layout import Layout, layouts, zeros
from qrdeblur.reader.decode.lost_format import words_that_fit
from qrdeblur.symbol import Modules, RequiredPatterns, format_words, version_words

ERASED_SHARES = (0.0, 0.35, 0.6)  # of a block's check bytes
WEAKEST_FORMAT = 0.3  # agreement of the format modules with a valid word, from -1 to 1
PLAIN_FORMAT = 0.85  # and that below which the data are asked for the word too
RAREST_INFERRED = (
    RAREST / 3 / 64
)  # The 32 words, as seen and in a mirror, share a third of one shown word's chance.
HOPELESS = 1e-3  # a block's chance by itself, above which the other blocks are not worth decoding
SAMPLED = 2.0  # the evidence of a module that is known only as dark or light


def correct(evidence: NDArray, version: int) -> Modules | None:
    """The valid symbol that `evidence` points to, if it is accepted.

    `evidence` is (size, size): half the log odds that each module is light. It may be transposed, as in
    a mirror; the symbol that comes back never is.
    """
    agreement = format_agreement(evidence, version)
    best = np.argsort(-agreement, axis=None)[:2].tolist()
    shown = [flat for flat in best if agreement.flat[flat] >= max(WEAKEST_FORMAT, agreement.max() - 0.2)]
    inferred = words_that_fit(evidence, version)[:1] if agreement.max() < PLAIN_FORMAT else []
    # The inferred word goes first, since a lower level's checks can pass on a higher level's block.
    for flat in dict.fromkeys(inferred + shown):
        mirrored, word = divmod(flat, 32)
        blocks = _blocks(evidence.T if mirrored else evidence, version, word)
        if blocks and accepts(blocks, rarest=RAREST if flat in shown else RAREST_INFERRED):
            return drawn(blocks, version, word)
    return None


def is_refused(sampled: Modules, version: int, word: int) -> bool:
    """Whether `acceptance` refuses what another decoder has made of these modules, under this format word."""
    ones = -SAMPLED * sampled * zeros(version, word % 8)
    blocks = [_mended(layout, ones[layout.rows, layout.columns]) for layout in layouts(version, word // 8)]
    return all(blocks) and not accepts([block for block in blocks if block], tried_once=True)


def format_agreement(evidence: NDArray, version: int) -> NDArray[np.float64]:
    """(2, 32): how well each valid format word fits, from -1 to 1, as seen and in a mirror."""
    at = RequiredPatterns(version, 0).format_positions()
    seen = np.tanh([evidence[at], evidence.T[at]])
    return seen.sum(axis=1) @ format_words().T / 30


def version_agreement(evidence: NDArray) -> NDArray[np.float64]:
    """How well the word of each version from 7 to 40 fits, from -1 to 1. A mirror swaps its two copies."""
    return version_words() @ (np.tanh(evidence[:6, -11:-8]) + np.tanh(evidence.T[:6, -11:-8])).ravel() / 36


def _blocks(evidence: NDArray, version: int, word: int) -> list[Block] | None:
    ones = -evidence * zeros(version, word % 8)
    parts = [(layout, ones[layout.rows, layout.columns]) for layout in layouts(version, word // 8)]
    found = {}
    # The most doubtful block goes first, since the attempt ends at the first that fails.
    for number in np.argsort([np.tanh(abs(seen)).mean() for _, seen in parts]):
        if (block := _likeliest(*parts[number])) is None:
            return None
        found[number] = block
    return [found[number] for number in sorted(found)]


def _likeliest(layout: Layout, seen: NDArray) -> Block | None:
    """Erase more and more of the most doubtful bytes, until there is a codeword that chance cannot explain."""
    doubt = np.log1p(np.exp(-2 * np.abs(seen))).sum(axis=1)
    if (1 - np.exp(-doubt)).sum() > 1.3 * layout.checks:  # far more bad bytes expected than could be mended
        return None
    best, least = None, HOPELESS
    for share in ERASED_SHARES:
        erased = np.argsort(-doubt)[: 2 * round(share * layout.checks / 2)]
        if (block := _mended(layout, seen, erased.tolist())) and (chance := block.chance()) < least:
            best, least = block, chance
        if least <= RAREST:
            break
    return best


def _mended(layout: Layout, seen: NDArray, erased: list[int] | None = None) -> Block | None:
    codeword = mended(np.packbits(seen > 0).tobytes(), layout.checks, erased or ())
    return None if codeword is None else Block(layout, seen, np.frombuffer(codeword, np.uint8))


def drawn(blocks: list[Block], version: int, word: int) -> Modules:
    patterns = RequiredPatterns(version, 0)
    symbol = np.where(patterns.modules, patterns.modules, zeros(version, word % 8))
    for block in blocks:
        symbol[block.layout.rows, block.layout.columns] *= np.where(block.bits, -1, 1)
    symbol[patterns.format_positions()] = format_words()[word]
    return symbol
