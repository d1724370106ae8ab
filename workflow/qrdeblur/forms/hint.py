"""All that a user has said of the payloads, checked at once and encoded only when a code needs it."""

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain
from operator import contains
from pathlib import Path
from stat import S_ISREG
from typing import Any

from qrdeblur.errors import QRDeblurError
from qrdeblur.forms import lists
from qrdeblur.forms.patterns import Shape, distinct, shapes

Patterns = str | re.Pattern[str] | Iterable[str | re.Pattern[str]]
Payloads = str | os.PathLike[str] | Iterable[str | bytes]


@dataclass(frozen=True, eq=False)
class Hint:
    """The same patterns and list give the same object, under which their encodings are kept."""

    shapes: tuple[Shape, ...] = field(repr=False)
    listed: str | lists.Columns = field(repr=False)  # a file's text, or the payloads

    @property
    def columns(self) -> lists.Columns:
        return lists.columns_in(self.listed) if isinstance(self.listed, str) else self.listed

    @property
    def payloads(self) -> tuple[str | bytes, ...]:
        return tuple(dict.fromkeys(chain.from_iterable(self.columns)))

    def allows(self, text: str) -> bool:
        """Whether a pattern matches a payload whole."""
        return any(len(shape) == len(text) and all(map(contains, shape, text)) for shape in self.shapes)


def hint_of(expect: Patterns | None, expect_list: Payloads | None) -> Hint | None:
    """From the arguments of `read`, or None if they say nothing."""
    patterns = () if expect is None else tuple(map(_as_text, _several(expect)))
    if isinstance(expect_list, str | os.PathLike):
        path = Path(expect_list)
        return _of_file(patterns, path, _stamp(path))
    payloads = () if expect_list is None else _several(expect_list)
    if not set(map(type, payloads)) <= {str, bytes}:
        payloads = tuple(map(_as_payload, payloads))
    return _of(patterns, (payloads,)) if patterns or payloads else None


@lru_cache(maxsize=2)
def _of_file(patterns: tuple[str, ...], path: Path, stamp: object) -> Hint:
    return _of(patterns, lists.load(path))


@lru_cache(maxsize=2)
def _of(patterns: tuple[str, ...], listed: str | lists.Columns) -> Hint:
    found = [shape for pattern in patterns for shape in shapes(pattern)]
    try:
        return Hint(tuple(distinct(found)), listed)
    except QRDeblurError as error:
        raise QRDeblurError(f"cannot use these patterns together: {error}") from None


def _stamp(path: Path) -> object:
    """What changes when a file does. A pipe has nothing of the kind."""
    with suppress(OSError):  # Loading it will name the cause.
        if S_ISREG((status := path.stat()).st_mode):
            return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
    return object()


def _several(given: Any) -> tuple[Any, ...]:
    return (given,) if isinstance(given, str | bytes) or not isinstance(given, Iterable) else tuple(given)


def _as_text(pattern: Any) -> str:
    if isinstance(pattern, re.Pattern) and not pattern.flags & ~(re.UNICODE | re.ASCII):
        pattern = pattern.pattern
    if not isinstance(pattern, str):
        raise QRDeblurError(f"expect must be regular expressions of text, without flags, not {pattern!r}")
    return pattern


def _as_payload(payload: Any) -> str | bytes:
    if isinstance(payload, str):
        return str(payload)
    if isinstance(payload, bytes | bytearray):
        return bytes(payload)
    raise QRDeblurError(f"expect_list must be a path, or payloads as text or bytes, but holds {payload!r}")
