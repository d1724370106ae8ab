"""The pattern that a run's payloads share, if they share one."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable

from qrdeblur.errors import QRDeblurError
from qrdeblur.forms.patterns import shapes

LEAST_PAYLOADS, LEAST_SHARE = 2, 0.6  # distinct ones that must have the form, and their share of all
LEAST_FIXED = 0.25  # of a payload's characters; a looser pattern would hardly help
_WORD = re.compile("([0-9A-Za-z]+)")
_CLASSES = ("0-9", "A-Z", "a-z")


def shared_pattern(payloads: Iterable[str]) -> str | None:
    """Payloads share a form if the same punctuation parts their words, and enough of those words are the same."""
    forms = defaultdict(list)
    for payload in (distinct := set(payloads)):
        parts = _WORD.split(payload)
        forms[tuple(parts[::2])].append(parts)
    alike = max(forms.values(), key=len, default=[])
    if len(alike) < max(LEAST_PAYLOADS, LEAST_SHARE * len(distinct)):
        return None
    fixed, pieces = zip(*map(_column, zip(*alike, strict=True)), strict=True)
    try:
        longest = max(map(len, shapes(pattern := "".join(pieces))))
    except QRDeblurError:
        return None
    return pattern if sum(fixed) >= LEAST_FIXED * longest else None


def _column(words: tuple[str, ...]) -> tuple[int, str]:
    """How many characters are fixed, and the pattern. Digits that a few serial numbers share may change in the next."""
    if len(set(words)) == 1:
        return len(words[0]), re.sub(r"[][.^$*+?{}\\|()]|[^ -~\xa0-\U0010ffff]", _escaped, words[0])
    start = re.sub(r"[0-9].*", "", os.path.commonprefix(words))  # noqa: RUF071 (these are no paths)
    rests = [word[len(start) :] for word in words]
    members = "".join(each for each in _CLASSES if re.search(f"[{each}]", "".join(rests)))
    least, most = min(map(len, rests)), max(map(len, rests))
    return len(start), f"{start}[{members}]{{{least}{f',{most}' * (most > least)}}}"


def _escaped(match: re.Match[str]) -> str:
    return f"\\{match[0]}" if match[0].isprintable() else f"\\x{ord(match[0]):02x}"
