"""The payloads in a list or a table, however it was saved.

A list is only a hint, so a few more payloads in it do no harm. Every line and every cell is therefore taken, and
nothing has to be guessed about headers and columns.
"""

import csv
import io
import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from qrdeblur.errors import QRDeblurError
from qrdeblur.text import WORKBOOK_MARKS, marked_encoding

Columns = tuple[tuple[str | bytes, ...], ...]

DELIMITERS = ",;\t|"
FIRST_LINES = 50  # in which a table shows its delimiter


def load(path: Path) -> str | Columns:
    """A workbook's columns, or a file's text. Splitting that takes longer than an easy code does, so it can wait."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise QRDeblurError(f"cannot read the list {path}: {error.strerror}") from None
    found = tuple(_in_workbook(data, path)) if data.startswith(WORKBOOK_MARKS) else _decoded(data, path)
    if not (found.strip() if isinstance(found, str) else any(map(any, found))):
        raise QRDeblurError(f"the list {path} holds no payloads")
    return found


def columns_in(text: str) -> Columns:
    """Its lines, the strings of its JSON, and its columns under each delimiter."""
    return tuple(map(_distinct, _in_text(text)))


def _distinct(cells: Iterable[str]) -> tuple[str, ...]:
    return tuple(filter(None, dict.fromkeys(form for each in cells for form in (each, each.strip()))))


def _decoded(data: bytes, path: Path) -> str:
    try:
        text = data.decode(marked_encoding(data))
    except UnicodeDecodeError:
        text = data.decode("cp1252", "replace")  # If that is wrong, only lines beyond ASCII give no help.
    if "\0" in text:
        raise QRDeblurError(f"the list {path} is neither text nor a workbook")
    return text.rstrip("\x1a")


def _in_text(text: str) -> Iterator[Iterable[str]]:
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")  # GS1 payloads hold other separators.
    yield lines
    if text.lstrip().startswith(("[", "{")):
        by_key = defaultdict(list)
        for document in (text, *lines):
            with suppress(ValueError, RecursionError):
                for key, value in _in_json(json.loads(document, parse_int=str, parse_float=str), ""):
                    by_key[key].append(value)
        yield from by_key.values()
    start = "".join(lines[:FIRST_LINES])
    for delimiter in [each for each in DELIMITERS if each in start] or [","] * ('"' in text):
        by_place = defaultdict(list)
        with suppress(csv.Error):  # A stray quote swallows the lines after it, which were taken above.
            for row in csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True):
                for place, cell in enumerate(row):
                    by_place[place].append(_unguarded(cell))
        yield from by_place.values()


def _unguarded(cell: str) -> str:
    """People write ="007" or '007 to keep a spreadsheet from changing it."""
    guarded = cell.startswith(("=", "'")) and re.fullmatch(r"""="(.*)"|'(.*?)'?""", cell)
    return guarded[guarded.lastindex or 0] if guarded else cell


def _in_json(value: Any, key: str | None) -> Iterator[tuple[str | None, str]]:
    """Each string with its key, and each key with None."""
    if isinstance(value, str):
        yield key, value
    elif isinstance(value, list):
        for item in value:
            yield from _in_json(item, key)
    elif isinstance(value, dict):
        for name, item in value.items():
            yield None, name
            yield from _in_json(item, name)


def _in_workbook(data: bytes, path: Path) -> Iterator[tuple[str, ...]]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [book.get_sheet_by_name(name).to_python() for name in book.sheet_names]
    except CalamineError as error:
        raise QRDeblurError(f"the list {path} is not a workbook that can be opened: {error}") from None
    for column in (column for rows in sheets for column in zip(*rows, strict=True)):
        yield _distinct(str(int(c) if isinstance(c, float) and c.is_integer() else c) for c in column)
