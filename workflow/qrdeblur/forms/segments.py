"""How encoders split a payload's units into segments.

A split gives each unit its mode. Where a segment follows another of the same mode, one of the two has `AGAIN` added.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from qrdeblur.compiled import compiled
from qrdeblur.forms.units import ALPHANUMERIC, BYTE, BYTES, KANJI, NARROWEST, NUMERIC

AGAIN = 4
# By mode: the units in a group, and the bits for 1, 2 and 3 of them.
GROUPS = np.array([3, 2, 1, 1])
WIDTHS = np.array([[4, 7, 10], [6, 11, 0], [8, 0, 0], [13, 0, 0]])
LEAST_RUN = 20  # the units for which qrcode starts a segment
FIRST_HEADS = (14, 13, 12, 12)  # by mode, the bits before a segment's units in versions 1 to 9


def splits(
    units: NDArray[np.uint16], counts: tuple[int, ...], *, gs1: bool
) -> Iterator[tuple[NDArray, NDArray]]:
    """For (payloads, length) units: some of the payloads' numbers, and each unit's mode in them.

    Encoders use bytes throughout, or the narrowest mode for the whole (segno, ZXing), or a segment for each long
    run (qrcode), or the fewest bits (zint, zxing-cpp), or decide run by run (libqrencode). GS1's fields are also
    written as numbers and bytes alone, which needs no escapes. A payload is given once for each way that differs.
    """
    narrowest, sizes, heads = NARROWEST[units], BYTES[units], 4 + np.array(counts)
    widest = np.where(narrowest.min(axis=1) == KANJI, KANJI, narrowest.max(axis=1).clip(max=BYTE))
    ways = [np.full_like(narrowest, BYTE), np.broadcast_to(widest.astype(np.uint8)[:, None], units.shape)]
    ways += [
        _by_runs(narrowest),
        _by_cost(narrowest, sizes, 6 * heads, 3),
        _as_older_zint(narrowest, sizes, 6 * heads),
    ]
    # libqrencode splits before it knows the version, unless it is given one.
    ways += [_greedily(narrowest, np.array(each)) for each in dict.fromkeys([FIRST_HEADS, tuple(heads)])]
    if gs1:
        ways.append(_by_cost(narrowest + (narrowest == ALPHANUMERIC), sizes, 6 * heads, 3))
    for number, modes in enumerate(ways):
        new = np.ones(len(units), bool)
        for other in ways[:number]:
            new &= (modes != other).any(axis=1)
        if new.any():
            yield np.flatnonzero(new), modes[new]


def _as_older_zint(narrowest: NDArray, sizes: NDArray, heads: NDArray) -> NDArray:
    """zint 2.11 prices digits by fours, which breaks ties otherwise, and it counts a doubled "%" once."""
    if sizes.all():
        return _by_cost(narrowest, sizes, heads, 4)
    modes = np.empty_like(narrowest)
    for number, counted in enumerate(sizes > 0):
        once = _by_cost(narrowest[number, counted][None], sizes[number, counted][None], heads, 4)
        modes[number] = once[0, counted.cumsum() - 1]
    return modes


@compiled()
def run_end(row: NDArray, start: int, least: int, most: int) -> int:
    """Where the values from `start` first leave this range."""
    while start < len(row) and least <= row[start] <= most:
        start += 1
    return start


@compiled()
def _by_runs(narrowest: NDArray) -> NDArray:
    modes = np.full_like(narrowest, BYTE)
    for number in range(len(modes)):
        left = narrowest[number].copy()
        for mode in (NUMERIC, ALPHANUMERIC):
            start = 0
            while start < len(left):
                end = run_end(left, start, 0, mode)
                if end - start >= LEAST_RUN:
                    modes[number, start:end], left[start:end] = mode, BYTE
                start = end + 1
    return modes


@compiled()
def _by_cost(narrowest: NDArray, sizes: NDArray, heads: NDArray, digits: int) -> NDArray:
    """The cheapest modes, by dynamic programming.

    Costs are in sixths of a bit, and so many `digits` share theirs.
    """
    never, length = 2**40, narrowest.shape[1]
    modes, origins = np.empty_like(narrowest), np.empty((length, 4), np.uint8)
    costs, staying, shares, ends = np.zeros((4, 4), np.int64)
    for number, row in enumerate(narrowest):
        costs[:], ends[:] = heads, 0
        for at in range(length):
            shares[BYTE], shares[KANJI] = 48 * sizes[number, at], 78 if row[at] == KANJI else never
            for mode in (NUMERIC, ALPHANUMERIC):
                if at >= ends[mode]:
                    ends[mode] = run_end(row[: at + (digits if mode == NUMERIC else 2)], at, 0, mode)
                    count = min(ends[mode] - at, GROUPS[mode])
                    shares[mode] = 6 * WIDTHS[mode, count - 1] // count if count else never
            for mode in range(4):
                staying[mode] = costs[mode] + shares[mode]
            cheapest = staying.argmin()
            before_echo = at + 1 < length and not sizes[number, at + 1]
            for mode in range(4):
                stays = before_echo or staying[mode] <= staying[cheapest] + heads[mode]
                origins[at, mode] = mode if stays else cheapest
                costs[mode] = staying[mode] if stays else staying[cheapest] + heads[mode]
        last = costs.argmin()
        for at in range(length - 1, -1, -1):
            modes[number, at] = last = origins[at, last]
    return modes


@compiled()
def _greedily(narrowest: NDArray, heads: NDArray) -> NDArray:
    """A segment starts in its first unit's mode, and is widened to that of the next if it does not pay for its head."""
    modes = np.empty_like(narrowest)
    for number, row in enumerate(narrowest):
        start, last = 0, -1
        while start < len(row):
            mode = int(row[start])
            end = _greedy_end(row, start, mode, heads)
            while end < len(row) and mode < row[end] <= BYTE:
                wider, count = int(row[end]), end - start
                if _bits(mode, count) + heads[mode] + _bits(wider, 1) <= _bits(wider, count + 1):
                    break
                mode, end = wider, _greedy_end(row, start, wider, heads)
            last = mode + AGAIN * (mode == last)
            modes[number, start:end], start = last, end
    return modes


@compiled()
def _greedy_end(row: NDArray, start: int, mode: int, heads: NDArray) -> int:
    """A segment ends before the first run that is shorter in a narrower mode, with the way back counted."""
    if mode in (NUMERIC, KANJI):
        return run_end(row, start, mode, mode)
    at = start + (mode == BYTE)
    while at < len(row) and row[at] <= mode:
        narrower, end = int(row[at]), at + 1
        if narrower < mode:
            end = run_end(row, at, 0, narrower)
            back = heads[BYTE if mode == BYTE else NUMERIC] * (end < len(row) and row[end] == mode)
            apart = _bits(mode, at - start) + heads[narrower] + _bits(narrower, end - at) + back
            if at > start and apart < _bits(mode, end - start):
                break
        at = end
    return at


@compiled()
def _bits(mode: int, count: int) -> int:
    whole, rest = divmod(count, GROUPS[mode])
    return int(whole * WIDTHS[mode, GROUPS[mode] - 1] + (WIDTHS[mode, rest - 1] if rest else 0))
