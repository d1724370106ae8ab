"""The bits of all the payloads that a hint allows: some fixed, and the rest in fields with few possible values."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from qrdeblur.forms import encoders
from qrdeblur.forms.hint import Hint
from qrdeblur.forms.patterns import LONGEST, Shape
from qrdeblur.forms.segments import AGAIN, GROUPS, WIDTHS, splits
from qrdeblur.forms.units import (
    BYTE,
    BYTES,
    GS,
    GS1,
    NARROWEST,
    PLAIN,
    SEPARATOR,
    VALUES,
    Headers,
    may_be_gs1,
    spellings,
)

# Where digits mix with letters, a shape's segments depend on its characters. Samples show the commonest.
SAMPLES, MOST_SEGMENTATIONS = 4096, 512  # for all the shapes together
LEAST_SAMPLES, LEAST_SEGMENTATIONS = 16, 6  # for each

_SIGNS = 2 * np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1).astype(np.float32) - 1


@dataclass(frozen=True, eq=False)
class Field:
    """The bits `at` some places in the stream, which together take one of the `values`.

    The values are packed, as (bytes, values). *Weights* are half the log odds that each bit is 1.
    """

    at: NDArray[np.intp]
    values: NDArray[np.uint8]

    def weighed(self, weights: NDArray) -> tuple[float, NDArray]:
        """The log of the mean of exp(weights · signs) over the values, and each bit's mean sign under it."""
        tables = np.pad(weights[self.at], (0, -len(self.at) % 8)).reshape(-1, 8).astype(np.float32) @ _SIGNS.T
        scores = reduce(np.add, map(np.take, tables, self.values))
        likely = np.flatnonzero(scores > (best := scores.max()) - 16)
        odds = np.exp(scores[likely] - best, dtype=float)
        means = np.array([np.bincount(column[likely], odds, 256) for column in self.values]) @ _SIGNS
        return float(best + np.log(odds.sum() / len(scores))), means.ravel()[: len(self.at)] / odds.sum()

    def allows(self, bits: NDArray) -> bool:
        rows = np.arange(self.values.shape[1])
        for column, byte in zip(self.values, np.packbits(bits[self.at]), strict=True):
            rows = rows[column[rows] == byte]
        return bool(len(rows))


@dataclass(frozen=True, eq=False)
class Template:
    """Payloads of one length in bits. A sign is +1 for a fixed 1, -1 for a fixed 0, and 0 where they differ."""

    signs: NDArray[np.int8]
    fields: tuple[Field, ...]

    def after(self, header: str) -> "Template":
        """With these bits in front. Those that are "?" may take any value."""
        signs = np.array(["0?1".index(bit) - 1 for bit in header], np.int8)
        fields = [Field(field.at + len(header), field.values) for field in self.fields]
        if len(at := np.flatnonzero(signs == 0)):
            fields.insert(0, Field(at, np.packbits(_bits(np.arange(2 ** len(at)), len(at)), axis=1).T))
        return Template(np.r_[signs, self.signs], tuple(fields))


@lru_cache(maxsize=8)
def templates(hint: Hint, version: int, room: int) -> tuple[list[Template], NDArray[np.int8]]:
    """Those that fit into `room` bits, with each padding, and all their signs as one matrix."""
    padded = [
        Template(np.r_[each.signs, _signs(padding)], each.fields)
        for each in encoded(hint, version)
        if len(each.signs) <= room
        for padding in encoders.paddings(len(each.signs), room)
    ]
    return padded, np.array([each.signs for each in padded], np.int8).reshape(-1, room)


def encoded(hint: Hint, version: int) -> list[Template]:
    """Without their padding. Versions 1 to 9 share these, as do 10 to 26, and 27 to 40."""
    return _encoded(hint, encoders.count_bits(version))


@lru_cache(maxsize=3)
def _encoded(hint: Hint, counts: tuple[int, ...]) -> list[Template]:
    shaped = (each for shape in hint.shapes for each in _of_shape(shape, counts, len(hint.shapes)))
    return [*shaped, *_of_list(hint.payloads, counts)]


def _of_shape(shape: Shape, counts: tuple[int, ...], among: int) -> Iterator[Template]:
    gs1 = all(any(map(may_be_gs1, characters)) for characters in shape[:2])
    literals = "".join(characters if len(characters) == 1 else "a" for characters in shape)
    for headers, spelt in spellings(literals, gs1=gs1):
        choices = [
            tuple(characters.encode()) if len(characters) > 1 else (unit,)
            for characters, units in zip(shape, spelt, strict=True)
            for unit in units
        ]
        rng, tally = np.random.default_rng(0), Counter[bytes]()
        sizes = np.array([len(units) for units in choices])
        drawn = rng.integers(sizes, size=(max(SAMPLES // among, LEAST_SAMPLES), len(sizes)))
        samples = np.concatenate(choices).astype(np.uint16)[drawn + sizes.cumsum() - sizes]
        for _, modes in splits(samples, counts, gs1=gs1):
            tally.update(map(bytes, modes))
        for row, _ in tally.most_common(max(MOST_SEGMENTATIONS // among, LEAST_SEGMENTATIONS)):
            yield from map(_segmented(choices, row, counts).after, headers)


def _segmented(choices: list[tuple[int, ...]], modes: bytes, counts: tuple[int, ...]) -> Template:
    signs, fields, length = [], [], 0
    for split, run in groupby(zip(modes, choices, strict=True), lambda pair: pair[0]):
        mode = split % AGAIN
        segment, step = tuple(units for _, units in run if mode != BYTE or BYTES[units[0]]), GROUPS[mode]
        count = sum(int(BYTES[units[0]]) for units in segment) if mode == BYTE else len(segment)
        signs.append(_signs(_bits(np.array([1 << mode + counts[mode] | count]), 4 + counts[mode])[0]))
        length += len(signs[-1])
        for first in range(0, len(segment), step):
            fixed, values = _group(segment[first : first + step], mode)
            fields += [Field(length + np.arange(len(fixed)), values)] * (values.shape[1] > 1)
            signs.append(fixed)
            length += len(fixed)
    return Template(np.concatenate(signs), tuple(fields))


@lru_cache(maxsize=4096)
def _group(choices: tuple[tuple[int, ...], ...], mode: int) -> tuple[NDArray[np.int8], NDArray[np.uint8]]:
    """The signs and the packed values of the few units that a mode writes as one number."""
    numbers = np.zeros(1, int)
    for units in map(np.array, choices):
        held = units if mode >= BYTE else units[NARROWEST[units] <= mode]
        numbers = np.add.outer(numbers * encoders.BASES[mode], VALUES[mode, held]).ravel()
    is_pair = mode == BYTE and numbers[0] > 255
    bits = _bits(numbers, 16 if is_pair else WIDTHS[mode, len(choices) - 1])
    return _signs(bits[0]) * (bits == bits[0]).all(axis=0), np.packbits(bits, axis=1).T.copy()


def _of_list(payloads: Sequence[str | bytes], counts: tuple[int, ...]) -> Iterator[Template]:
    for headers, units in _by_length(payloads):
        for chosen, modes in splits(units, counts, gs1=GS1[0] in headers):
            packed, lengths = encoders.streams(units[chosen], modes, counts)
            for length in np.unique(lengths):
                rows = packed[lengths == length]
                differing = np.bitwise_or.reduce(rows ^ rows[0])
                at = np.flatnonzero(differing.repeat(8))
                signs = _signs(np.unpackbits(rows[0])) * (np.unpackbits(differing) == 0)
                field = Field(at[at < length], rows.T[differing > 0])
                yield from map(Template(signs[:length], (field,) * bool(len(at))).after, headers)


def _by_length(payloads: Sequence[str | bytes]) -> Iterator[tuple[Headers, NDArray[np.uint16]]]:
    """The payloads' units, as one array for each set of headers and length."""
    plain, others = defaultdict(list), defaultdict(list)
    for payload in dict.fromkeys(each for each in payloads if 0 < len(each) <= LONGEST):
        gs1 = may_be_gs1(payload)
        # Nearly all have a unit for each character, and are spelt together.
        if isinstance(payload, str) and payload.isascii() and not (gs1 and "%" in payload):
            plain[gs1, len(payload)].append(payload)
            continue
        for headers, spelt in spellings(payload, gs1=gs1):
            others[headers, sum(map(len, spelt))].append([unit for units in spelt for unit in units])
    for (gs1, length), texts in plain.items():
        units = np.frombuffer("".join(texts).encode(), np.uint8).astype(np.uint16).reshape(-1, length)
        yield PLAIN + GS1 * gs1, units
        if gs1 and len(separated := units[(units == GS).any(axis=1)]):
            yield GS1, np.where(separated == GS, SEPARATOR, separated)
    for (headers, _), rows in others.items():
        yield headers, np.unique(np.array(rows, np.uint16), axis=0)


def _bits(numbers: NDArray, width: int) -> NDArray[np.uint8]:
    return (numbers[:, None] >> np.arange(width)[::-1] & 1).astype(np.uint8)


def _signs(bits: NDArray) -> NDArray[np.int8]:
    return 2 * bits.astype(np.int8) - 1
