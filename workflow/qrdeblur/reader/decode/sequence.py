"""Join the parts of messages that were split over several codes (structured append)."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import reduce
from itertools import product, zip_longest
from operator import xor

from qrdeblur.reader.decode.text import as_text
from qrdeblur.reader.results import Code, Message, Part

MOST_CHOICES = 16  # A check of one byte cannot be trusted to pick among more ways to join the parts.


class Joiner:
    """Takes parts in any order, and gives each message as soon as it is whole.

    Parts belong together if they agree on their total and their parity, and the joined bytes have that parity.
    Where two messages agree on both, parts are joined only if a single choice among them passes.
    """

    def __init__(self, encoding: str | None = None) -> None:
        self.encoding = encoding
        self.waiting: dict[Part, dict[bytes, Code]] = {}
        self.used: set[tuple[Part | None, bytes]] = set()

    def add(self, code: Code) -> Message | None:
        assert code.part
        self.waiting.setdefault(code.part, {}).setdefault(code.data, code)
        choices = self._choices(code.part)
        if math.prod(map(len, choices)) > MOST_CHOICES:
            return None
        joins = {parts: b"".join(each.data for each in parts) for parts in product(*choices)}
        passing = [parts for parts, data in joins.items() if reduce(xor, data, 0) == code.part.parity]
        if len(passing) != 1:
            return None
        (parts,) = passing
        for each in parts:
            assert each.part
            del self.waiting[each.part][each.data]
            self.used.add((each.part, each.data))
        return Message(parts, (), self._text(parts, joins[parts]), joins[parts])

    def finish(self) -> list[Message]:
        """The messages that could not be joined. Spare copies of a joined message's parts make none."""
        left = []
        for kind in dict.fromkeys(replace(part, number=1) for part in self.waiting):
            for row in zip_longest(*self._choices(kind)):
                parts = tuple(filter(None, row))
                if {(code.part, code.data) for code in parts} - self.used:
                    left.append(Message(parts, tuple(n for n, code in enumerate(row, 1) if code is None)))
        self.waiting = {}
        return left

    def _choices(self, like: Part) -> list[list[Code]]:
        """For each place in the message, the codes that claim it."""
        places = (replace(like, number=number) for number in range(1, like.total + 1))
        return [list(self.waiting.get(place, {}).values()) for place in places]

    def _text(self, codes: tuple[Code, ...], data: bytes) -> str:
        """From the joined bytes where one set fits them, since a character may straddle two parts."""
        declared = {code.encoding for code in codes if code.eci is not None}
        certain = {code.encoding for code in codes if not code.encoding_guessed} - {"ascii"}
        guessed = [code.encoding for code in codes if code.encoding_guessed]
        names = declared or certain or [self.encoding or "utf-8", "utf-8", *guessed]
        texts = (as_text(data, name) for name in names if len(declared or certain) < 2)
        return next(filter(None, texts), "".join(code.text for code in codes))


def messages(codes: Iterable[Code], encoding: str | None = None) -> tuple[Message, ...]:
    joiner = Joiner(encoding)
    whole = [joiner.add(code) for code in codes if code.part]
    return (*filter(None, whole), *joiner.finish())
