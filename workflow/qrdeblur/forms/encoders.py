"""How encoders write a payload's segments as bits, and the padding after them."""

import numpy as np
from numpy.typing import NDArray
from qrcode import util as standard

from qrdeblur.compiled import compiled
from qrdeblur.forms.segments import AGAIN, GROUPS, WIDTHS, run_end
from qrdeblur.forms.units import BYTE, BYTES, VALUES
from qrdeblur.symbol import PADDING

BASES = np.array([10, 45, 1, 1])  # by mode, in which a group's units are its digits


def count_bits(version: int) -> tuple[int, ...]:
    """By mode, the bits in which a segment gives its length."""
    return tuple(standard.length_in_bits(2**mode, version) for mode in range(4))


def streams(units: NDArray, modes: NDArray, counts: tuple[int, ...]) -> tuple[NDArray, NDArray]:
    """The payloads' bits, packed in rows of bytes, and how many bits each has."""
    lengths = np.zeros(len(units), np.int64)
    arguments = np.ascontiguousarray(units, np.uint16), np.ascontiguousarray(modes), np.array(counts)
    _write(*arguments, VALUES, BYTES, np.zeros((len(units), 0), np.uint8), lengths)  # only to measure them
    packed = np.zeros((len(units), -(-lengths.max() // 8)), np.uint8)
    _write(*arguments, VALUES, BYTES, packed, lengths)
    return packed, lengths


def paddings(length: int, room: int) -> list[NDArray[np.uint8]]:
    """The ways to fill `room` bits after `length`. Where no zeros are needed to end a byte, segno adds eight."""
    zeros = 4 + -(length + 4) % 8
    pad = np.unpackbits(np.resize(np.array(PADDING, np.uint8), room // 8))
    counts = (zeros, 12) if zeros == 4 and length + 4 < room else (zeros,)
    return [np.r_[np.zeros(count, np.uint8), pad][: room - length] for count in counts]


@compiled()
def _put(row: NDArray, at: int, value: int, width: int) -> int:
    """Write a number at a bit of a row, unless the row is empty. Gives the next bit."""
    aligned = value << 32 - at % 8 - width
    for byte in range(at // 8, min((at + width + 7) // 8, len(row))):
        row[byte] |= aligned >> 24 - 8 * (byte - at // 8) & 255
    return at + width


@compiled()
def _write(
    units: NDArray,
    modes: NDArray,
    counts: NDArray,
    values: NDArray,
    sizes: NDArray,
    packed: NDArray,
    lengths: NDArray,
) -> None:
    for number, row in enumerate(packed):
        at, start = 0, 0
        while start < units.shape[1]:
            split = int(modes[number, start])
            mode, segment = split % AGAIN, units[number, start : run_end(modes[number], start, split, split)]
            count = sizes[segment].astype(np.int64).sum() if mode == BYTE else len(segment)
            at = _put(row, at, 1 << mode + counts[mode] | count, 4 + counts[mode])
            for first in range(0, len(segment), GROUPS[mode]):
                group, value = segment[first : first + GROUPS[mode]], 0
                for unit in group:
                    value = value * BASES[mode] + values[mode, unit]
                at = _put(
                    row, at, value, 8 * sizes[group[0]] if mode == BYTE else WIDTHS[mode, len(group) - 1]
                )
            start += len(segment)
        lengths[number] = at
