"""The regular expressions that have few enough shapes to be tried one by one.

A *shape* has a fixed length, and gives the characters that may stand at each place. One that is not ASCII
stands alone, since it takes several bytes.
"""

import re
import warnings
from collections.abc import Iterable
from functools import lru_cache
from itertools import accumulate, chain, islice

from qrdeblur.errors import QRDeblurError
from qrdeblur.text import printable

Shape = tuple[str, ...]

MOST_SHAPES, MOST_CHARACTERS = 1000, 50_000  # in all the shapes together
LONGEST = 7089  # characters, which is all that a QR code holds
DEEPEST = 50  # groups within groups
_ASCII = "".join(map(chr, range(128)))
_PRINTABLE = _ASCII[32:127]

_ESCAPE = r"\\(?:x..|u....|U.{8}|N\{[^}]*\}|0[0-7]{0,2}|[0-7]{3}|.)"
_ATOM = re.compile(rf"\[\^?\]?(?:\\.|[^]\\])*\]|{_ESCAPE}|.", re.DOTALL)
_GROUP = re.compile(r"\((?:\?:|\?P<\w+>)?")
_REPEAT = re.compile(r"([*+?]|\{(?=[\d,])(\d*)(,?)(\d*)\})[?+]?")
_ANCHORS = ("^", "$", r"\A", r"\Z")
# Python takes POSIX's names of classes for rows of letters. Each maps to what stands for it within brackets.
_POSIX = {
    **{"digit": "0-9", "xdigit": "0-9A-Fa-f", "upper": "A-Z", "lower": "a-z", "alpha": "A-Za-z"},
    **{"alnum": "0-9A-Za-z", "word": r"\w", "space": r"\s", "blank": r" \t", "punct": r"!-/:-@\[-`{-~"},
    **{"graph": "!-~", "print": " -~", "cntrl": r"\x00-\x1f\x7f", "ascii": r"\x00-\x7f"},
}
_POSIX_CLASS = re.compile(
    rf"(?=\[)(?:\\.|[^\\])*?(\[:(\^?)({'|'.join(_POSIX)}):\])", re.DOTALL | re.IGNORECASE
)


@lru_cache(maxsize=64)
def shapes(pattern: str) -> tuple[Shape, ...]:
    """Those of the payloads that `pattern` matches whole."""
    try:
        with warnings.catch_warnings(action="ignore"):  # Python warns of "[[" and "--" in a class.
            re.compile(pattern)
            found = tuple(shape for shape in _Parser(pattern).alternatives(0) if shape)
        if not found:
            raise QRDeblurError("it matches no payload")
    except (re.error, OverflowError, RecursionError, QRDeblurError) as error:
        raise QRDeblurError(f"cannot use the pattern '{printable(pattern[:200])}': {error}") from None
    return found


class _Parser:
    """For a pattern that `re` has accepted. `re` also says what each class or escape matches."""

    def __init__(self, pattern: str) -> None:
        self._pattern, self._at = pattern, 0

    def alternatives(self, depth: int) -> list[Shape]:
        if depth > DEEPEST:
            raise QRDeblurError(f"its groups lie more than {DEEPEST} deep")
        found = self._sequence(depth)
        while self._take(r"\|"):
            found = distinct(found + self._sequence(depth))
        return found

    def _sequence(self, depth: int) -> list[Shape]:
        found: list[Shape] = [()]
        while self._pattern[self._at : self._at + 1] not in ("", "|", ")"):
            start, once = self._at, self._atom(depth)
            found = _joined(found, self._repeated(once, self._pattern[start : self._at]))
        return found

    def _atom(self, depth: int) -> list[Shape]:
        if self._take(_GROUP):
            if self._take(r"\?"):
                raise QRDeblurError(
                    "flags, lookarounds and other groups that start with (? are not supported"
                )
            found = self.alternatives(depth + 1)
            self._take(r"\)")
            return found
        atom = (self._take(_ATOM) or [""])[0]
        if re.fullmatch(r"\\[1-9bB]", atom):
            raise QRDeblurError(f"{atom} is not supported: use literals, classes, alternatives and repeats")
        if posix := _POSIX_CLASS.fullmatch(atom):
            name, members = posix[1], posix[2] + _POSIX[posix[3].lower()]
            raise QRDeblurError(f"POSIX classes are not supported: for [{name}], write [{members}]")
        return [()] if atom in _ANCHORS else [(characters,) for characters in _matched_by(atom)]

    def _repeated(self, once: list[Shape], atom: str) -> list[Shape]:
        if not (repeat := self._take(_REPEAT)):
            return once
        sign, least, comma, most = repeat.groups()
        if sign in "*+" or (comma and not most):
            bounded = f"{atom[:100]}{{{least or int(sign == '+')},{int(least or 0) + 20}}}"
            raise QRDeblurError(
                f"the repeat {sign} has no bound. Give one, as in {printable(bounded)}, and spell out as much as "
                "you know: for a prefix and five digits, write SN-[0-9]{5}"
            )
        first, last = (0, 1) if sign == "?" else (int(least or 0), int(most or least))
        if last > LONGEST:
            raise QRDeblurError(f"no QR code holds more than {LONGEST} characters")
        # What may be empty need not be repeated a least number of times, and each run then adds only what is new.
        first, once = first * (() not in once), [shape for shape in once if shape]
        runs = accumulate([once] * last, _joined, initial=[Shape()])
        return distinct(chain.from_iterable(islice(runs, first, None)))

    def _take(self, token: str | re.Pattern[str]) -> re.Match[str] | None:
        if match := re.compile(token).match(self._pattern, self._at):
            self._at = match.end()
        return match


def _matched_by(atom: str) -> list[str]:
    """Its ASCII characters together, and each other one by itself. What stands for "any" is printable ASCII."""
    if len(atom) == 1 and atom != ".":
        return [atom]
    matcher = re.compile(atom, re.ASCII)
    if re.match(r"\.|\[\^", atom) or re.search(r"(?<!\\)(\\\\)*\\[DSW]", atom):
        choices = _PRINTABLE
    elif atom.isascii() and not re.search(r"\\[xuUN0-7]", atom):
        choices = _ASCII
    else:
        choices = "".join(map(chr, [*range(0xD800), *range(0xE000, 0x20000)]))
    matched = matcher.findall(choices)
    narrow = "".join(character for character in matched if character.isascii())
    return [narrow] * bool(narrow) + matched[len(narrow) :]


def _joined(starts: list[Shape], ends: list[Shape]) -> list[Shape]:
    return distinct(start + end for end in ends for start in starts)


def distinct(many: Iterable[Shape]) -> list[Shape]:
    """It stops as soon as they are too many."""
    found: dict[Shape, None] = {}
    characters = 0
    for shape in many:
        characters += len(shape) * (shape not in found)
        found[shape] = None
        if len(shape) > LONGEST:
            raise QRDeblurError(f"no QR code holds more than {LONGEST} characters")
        if len(found) > MOST_SHAPES or characters > MOST_CHARACTERS:
            raise QRDeblurError(
                "there are too many shapes; allow fewer lengths and alternatives, or give a list"
            )
    return list(found)
