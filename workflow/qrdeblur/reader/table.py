"""A file's JSON record as rows of a table, for `read --csv` and for the study. The page's export.js does the same."""

from typing import Any

from qrdeblur.text import as_text

COLUMNS = (
    *("file", "status", "page", "time", "text", "base64", "hinted", "error", "method"),
    *("version", "level", "mask", "pitch", "blur", "correction", "unrecovered", "cause", "advice"),
)


def rows_of(record: dict[str, Any]) -> list[dict[str, str]]:
    """One for each code, or else one for the file, with the diagnosis of its likeliest code."""
    shared = record | {"unrecovered": len(record["unrecovered"])}
    rows = (shared | each for each in record["codes"] or record["diagnoses"][:1] or [{}])
    return [{column: _cell(row.get(column)) for column in COLUMNS} for row in rows]


def _cell(value: object) -> str:
    if isinstance(value, str):
        return as_text(value)
    return "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value).lower()
