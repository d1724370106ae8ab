"""A payload as a row of *units*, and the headers that may stand before it.

A unit is a byte, a pair of bytes that Shift JIS has for one character, or one of two marks in a GS1 code.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from qrcode import util as standard

NUMERIC, ALPHANUMERIC, BYTE, KANJI = range(4)  # The standard's number for a mode is 2 to this power.
GS, PERCENT = b"\x1d%"
# After FNC1, an alphanumeric segment writes GS as "%", and "%" twice. A segment of bytes leaves out the `ECHO`.
SEPARATOR, ECHO = 256, 257
FIRST_PAIR = 0x8140

# A header is a row of bits, where "?" stands for those of a character set's number (ECI).
Headers = tuple[str, ...]
_ANY_SET, _NO_TEXT, _FNC1 = "01110???????", f"011110{899:014b}", "0101"
PLAIN, GS1 = ("", _ANY_SET), (_FNC1, _ANY_SET + _FNC1)
_SETS = ("utf-8", "shift_jis", *(f"iso-8859-{part}" for part in range(1, 17) if part != 12))
_SETS += ("cp1250", "cp1251", "cp1252", "cp1256")


def _tables() -> tuple[NDArray[np.uint8], NDArray[np.int32], NDArray[np.uint8]]:
    """Each unit's narrowest mode, its value in each mode, and its length in a segment of bytes."""
    units, alphabet = np.arange(2**16), list(standard.ALPHA_NUM)
    narrowest = np.where(units < FIRST_PAIR, BYTE, KANJI).astype(np.uint8)
    narrowest[[*alphabet, SEPARATOR, ECHO]], narrowest[alphabet[:10]] = ALPHANUMERIC, NUMERIC
    values = np.tile(units.astype(np.int32), (4, 1))
    values[:BYTE, alphabet] = np.arange(len(alphabet))
    values[ALPHANUMERIC, [SEPARATOR, ECHO]], values[BYTE, [SEPARATOR, ECHO]] = (
        alphabet.index(PERCENT),
        (GS, 0),
    )
    high, low = divmod(units - np.where(units < 0xE040, FIRST_PAIR, 0xC140), 256)
    values[KANJI] = 0xC0 * high + low
    return narrowest, values, ((units != ECHO) * (1 + (narrowest == KANJI))).astype(np.uint8)


NARROWEST, VALUES, BYTES = _tables()


def spellings(payload: str | bytes, *, gs1: bool) -> Iterator[tuple[Headers, list[list[int]]]]:
    """Each way to write it: the headers that it may have, and each character's units."""
    headers: Headers
    if isinstance(payload, bytes):
        headers, ways = (*PLAIN, _NO_TEXT), [[[byte] for byte in payload]]
    else:
        tables = _spelt_in_each_set(frozenset(each for each in payload if not each.isascii()))
        headers, ways = PLAIN, [[table.get(each, [ord(each)]) for each in payload] for table in tables]
    for spelt in ways:
        yield headers + GS1 * gs1, spelt
    if gs1 and payload.isascii() and (marked := [_marked(unit) for (unit,) in ways[0]]) != ways[0]:
        yield GS1, marked


def may_be_gs1(payload: str | bytes) -> bool:
    """GS1's payloads start with the number of their first field."""
    return payload[:2].isdigit()


def _marked(unit: int) -> list[int]:
    return [SEPARATOR] if unit == GS else [PERCENT, ECHO] if unit == PERCENT else [unit]


@lru_cache(maxsize=4096)
def _spelt_in_each_set(characters: frozenset[str]) -> list[dict[str, list[int]]]:
    """Their units in the sets that hold them all. Sets that agree give one table."""
    tables = []
    for name in _SETS:
        with suppress(UnicodeError):
            spelt = {character: character.encode(name) for character in characters}
            table = {c: [int.from_bytes(b)] if name == "shift_jis" else list(b) for c, b in spelt.items()}
            if table not in tables:
                tables.append(table)
    return tables
