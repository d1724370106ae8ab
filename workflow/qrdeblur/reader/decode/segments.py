"""What a symbol's bits declare beside its payload: a place in a sequence, and character sets.

zxing-cpp parses these but does not give them to Python. It does give the modules as it sampled them.
This runs for every sharp code, so it needs no NumPy, and the usual code is settled by its first four bits.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Any

from qrdeblur.reader.results import Part

# The modes of ISO/IEC 18004, table 2, and Hanzi from GB/T 18284.
NUMERIC, ALPHANUMERIC, APPEND, BYTE, GS1, ECI, KANJI, APPLICATION, HANZI = 1, 2, 3, 4, 5, 7, 8, 9, 13
# Bits in a segment's count of characters, for versions up to 9, 26 and 40.
COUNT_BITS = {NUMERIC: (10, 12, 14), ALPHANUMERIC: (9, 11, 13), BYTE: (8, 16, 16), KANJI: (8, 10, 12)}
COUNT_BITS[HANZI] = COUNT_BITS[KANJI]
# Bits for a whole group of characters, and the characters in it.
GROUPS = {NUMERIC: (10, 3), ALPHANUMERIC: (11, 2), KANJI: (13, 1), HANZI: (13, 1)}
LEVELS = "MLHQ"  # by their two bits in the format word
MASKS: tuple[Callable[[Any, Any], Any], ...] = (  # A module is flipped where its mask gives 0.
    lambda i, j: (i + j) % 2,
    lambda i, j: i % 2,
    lambda i, j: j % 3,
    lambda i, j: (i + j) % 3,
    lambda i, j: (i // 2 + j // 3) % 2,
    lambda i, j: i * j % 2 + i * j % 3,
    lambda i, j: (i * j % 2 + i * j % 3) % 2,
    lambda i, j: ((i + j) % 2 + i * j % 3) % 2,
)


@dataclass
class Declarations:
    part: Part | None = None
    ecis: tuple[int, ...] = ()
    only_kanji: bool = False  # All that is not ASCII lies in Kanji or Hanzi segments, whose sets are fixed.


def declarations(found: Any, plain: bool) -> Declarations:
    """Those of a model 2 symbol that zxing-cpp read. If its text is `plain` ASCII, only its start matters."""
    declared = Declarations()
    with suppress(StopIteration):  # The terminator may be cut short.
        _walk(Sampled(found), plain, declared)
    return declared


def _walk(symbol: "Sampled", plain: bool, declared: Declarations) -> None:
    if plain and symbol.flawless and symbol.first_mode() in (NUMERIC, ALPHANUMERIC, BYTE, GS1):
        return
    bits = symbol.data_bits()

    def take(count: int) -> int:
        return sum([next(bits) << shift for shift in reversed(range(count))])

    ascii_bytes = True
    while mode := take(4):
        if mode == APPEND:
            part = Part(take(4) + 1, take(4) + 1, take(8))
            declared.part = part if part.number <= part.total else None
        elif mode == ECI:
            declared.ecis += (take(7) if not take(1) else take(14) if not take(1) else take(22),)
        elif mode in (GS1, APPLICATION):
            take(8 * (mode == APPLICATION))
        elif plain or mode not in COUNT_BITS:
            return
        else:
            take(4 * (mode == HANZI))
            count = take(COUNT_BITS[mode][(symbol.version > 9) + (symbol.version > 26)])
            if mode == BYTE:
                ascii_bytes &= max([take(8) for _ in range(count)], default=0) < 128
            else:
                take(-(-count * GROUPS[mode][0] // GROUPS[mode][1]))
            declared.only_kanji = ascii_bytes and (declared.only_kanji or mode in (KANJI, HANZI))


class Sampled:
    """The modules of a model 2 symbol, as zxing-cpp saw them before it mended any."""

    def __init__(self, found: Any) -> None:
        self.pixels = memoryview(found.to_image(add_quiet_zones=False))
        self.size = len(self.pixels)
        self.version = (self.size - 17) // 4
        self.level, self.mask = LEVELS.index(found.ec_level), found.extra["DataMask"]
        self.flawless = found.extra.get("UEC") == 1  # None of its error correction was used.
        self.mirrored = max((False, True), key=self._format_agreement)

    def first_mode(self) -> int:
        last = self.size - 1
        return sum(self._bit(last - i // 2, last - i % 2) << 3 - i for i in range(4))

    def data_bits(self) -> Iterator[int]:
        """Block by block, each corrected only when it is reached."""
        from qrdeblur.reader.decode.blocks import mended

        path, (owners, checks) = data_path(self.version), byte_owners(self.version, self.level)
        for i in range(max(owners) + 1):
            starts = (8 * at for at, owner in enumerate(owners) if owner == i)
            block = bytes(sum(self._bit(*path[at + k]) << 7 - k for k in range(8)) for at in starts)
            for byte in (block if self.flawless else mended(block, checks) or block)[:-checks]:
                yield from (byte >> shift & 1 for shift in reversed(range(8)))

    def _bit(self, row: int, column: int) -> int:
        return self._is_dark(row, column, self.mirrored) ^ (not MASKS[self.mask](row, column))

    def _is_dark(self, row: int, column: int, mirrored: bool) -> bool:
        return self.pixels[(column, row) if mirrored else (row, column)] < 128

    def _format_agreement(self, mirrored: bool) -> int:
        word = remainder = (8 * self.level + self.mask) << 10
        for shift in reversed(range(5)):
            remainder ^= 0x537 << shift if remainder >> 10 + shift & 1 else 0
        word = (word | remainder) ^ 0x5412
        first = [(r, 8) for r in (0, 1, 2, 3, 4, 5, 7, 8)] + [(8, c) for c in (7, 5, 4, 3, 2, 1, 0)]
        second = [(8, self.size - 1 - i) for i in range(8)] + [(self.size - 7 + i, 8) for i in range(7)]
        copies = (first, second)
        return max(
            sum(self._is_dark(*at, mirrored) == word >> i & 1 for i, at in enumerate(c)) for c in copies
        )


@cache
def byte_owners(version: int, level: int) -> tuple[list[int], int]:
    """The block of each byte along the data path, and the number of check bytes in a block."""
    from qrcode.base import rs_blocks

    blocks = rs_blocks(version, level)
    checks, longest = blocks[0].total_count - blocks[0].data_count, blocks[-1].data_count
    data = [i for byte in range(longest) for i, block in enumerate(blocks) if byte < block.data_count]
    return data + list(range(len(blocks))) * checks, checks


@cache
def data_path(version: int) -> list[tuple[int, int]]:
    """The data modules in the order of their bits: up and down two columns at a time, from the right."""
    from qrcode.util import pattern_position

    size = 17 + 4 * version

    def near_finder(row: int, column: int) -> bool:
        return min(row, column) < 9 and not 9 <= max(row, column) < size - 8

    centres = [at for at in product(pattern_position(version), repeat=2) if not near_finder(*at)]
    taken = {(row + i, column + j) for row, column in centres for i, j in product(range(-2, 3), repeat=2)}
    if version >= 7:
        taken |= {at for i, j in product(range(6), range(size - 11, size - 8)) for at in ((i, j), (j, i))}
    return [
        (row, column)
        for turn, right in enumerate([*range(size - 1, 6, -2), 5, 3, 1])
        for row in range(size)[:: 1 if turn % 2 else -1]
        for column in (right, right - 1)
        if row != 6 and not near_finder(row, column) and (row, column) not in taken
    ]
