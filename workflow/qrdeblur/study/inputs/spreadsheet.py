"""Read a CSV table however a spreadsheet saved it. Every value stays text."""

import codecs
import csv
import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from qrdeblur.errors import QRDeblurError

LONGEST_HEADER = 10_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of the message of an error raised inside."""
    try:
        yield
    except QRDeblurError as error:
        raise QRDeblurError(f"{place}: {error}") from None


def read_sheet(path: Path, columns: Sequence[str]) -> list[tuple[str, dict[str, str]]]:
    """Each row under the header, as its place (for messages) and its `columns`. Others are ignored."""
    lines = io.StringIO(_decode(path).rstrip("\x1a"), newline="").readlines()
    for delimiter in ",;\t|":
        for number, line in enumerate(lines):  # Whatever stands above the header is a title.
            header = next(csv.reader([line[:LONGEST_HEADER]], delimiter=delimiter, skipinitialspace=True), [])
            names = ["_".join(name.casefold().split()) for name in header]
            if all(column.casefold() in names for column in columns):
                # Only a file that pads its header is taken to pad its values; elsewhere a space may be meant.
                rows = _rows(
                    path, lines, number + 1, delimiter, padded=line.count(f"{delimiter} ") == len(names) - 1
                )
                return _records(path, rows, names, columns, delimiter)
    raise QRDeblurError(f"{path}: no line names the columns {', '.join(columns)}; add them as a header")


def whole_number(row: dict[str, str], column: str, least: int, most: int) -> int:
    text = row[column].strip()
    digits = text.removesuffix(".0").removesuffix(",0")
    if not (digits.isdecimal() and len(digits) < 10 and least <= int(digits) <= most):
        raise QRDeblurError(f"{column} must be a whole number from {least} to {most}, not {text!r}")
    return int(digits)


def _decode(path: Path) -> str:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise QRDeblurError(f"cannot read {path}: {error.strerror}") from None
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise QRDeblurError(f"{path} is a workbook; save its sheet as 'CSV UTF-8'")
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and 0 in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        # Guessing among code pages would change payloads silently.
        line = data.count(b"\n", 0, error.start) + 1
        raise QRDeblurError(
            f"{path}, line {line}: the text is not UTF-8 or UTF-16; save it as 'CSV UTF-8'"
        ) from None


def _rows(
    path: Path, lines: list[str], skipped: int, delimiter: str, padded: bool
) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(lines[skipped:], delimiter=delimiter, skipinitialspace=padded, strict=True)
    line = skipped + 1
    try:
        for fields in reader:
            if any(field.strip() for field in fields):
                yield line, fields
            line = skipped + reader.line_num + 1
    except csv.Error as error:
        raise QRDeblurError(f"{path}, line {line}: {error}; check that each quote there is closed") from None


def _records(
    path: Path,
    rows: Iterator[tuple[int, list[str]]],
    names: list[str],
    columns: Sequence[str],
    delimiter: str,
) -> list[tuple[str, dict[str, str]]]:
    if repeated := [column for column in columns if names.count(column.casefold()) > 1]:
        raise QRDeblurError(f"{path}: the column {repeated[0]} appears twice; remove one")
    records = []
    for line, fields in rows:
        place = f"{path}, line {line}"
        if any(field.strip() for field in fields[len(names) :]):
            raise QRDeblurError(
                f"{place}: more values than columns; put quotes around a value that holds {delimiter!r}"
            )
        values = dict(zip(names, fields, strict=False))
        records.append((place, {column: values.get(column.casefold(), "") for column in columns}))
    if not records:
        raise QRDeblurError(f"{path}: there are no rows under the header")
    return records
