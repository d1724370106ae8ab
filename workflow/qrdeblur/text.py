"""Other people's text: in which encoding a file holds it, and how it is made safe for terminals and spreadsheets."""

import codecs
import re

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}

# Control characters, line separators, marks that reorder text, and the stand-ins for undecodable bytes.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_FORMULA = re.compile(r"\s*[=+\-@'＝＋－＠]")
_CONSTANT = re.compile(r"\s*(true|false|#[\w/]+[!?]?)\s*", re.IGNORECASE)
_COUNT = re.compile(r"0|[1-9][0-9]{0,10}")
# The only letters in a number, a date or a time: an exponent, a month, the T and Z of ISO 8601, am and pm.
_NUMERALS = re.compile(
    r"(?<=[\d.,])[etz]|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}|(?<=[\d ])[ap]m?\b",
    re.IGNORECASE,
)


def printable(text: str) -> str:
    """`text` on one line, with Python's escapes for whatever a terminal would act on."""
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], text)


def marked_encoding(data: bytes) -> str:
    """The encoding that a file's first bytes show, and otherwise UTF-8."""
    unmarked = "utf-8-sig" if 0 not in data[:2] else "utf-16-le" if data[0] else "utf-16-be"
    return next((name for mark, name in _MARKS.items() if data.startswith(mark)), unmarked)


def as_text(value: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula, or would not give back unchanged."""
    rest = _NUMERALS.sub("", value)
    numeric = any(map(str.isdigit, value)) and not any(map(str.isalpha, rest))
    if (numeric and not _COUNT.fullmatch(value)) or _CONSTANT.fullmatch(value):
        return f"'{value}"
    return no_formula(value)


def no_formula(value: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula. Numbers stay numbers."""
    return f"'{value}" if _FORMULA.match(value) else value
