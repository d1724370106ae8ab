"""Tables as CSV and Markdown files."""

import re
from pathlib import Path

import pandas as pd

from qrdeblur.study import store

_FORMULA = re.compile(r"\s*[=+\-@'＝＋－＠]")
_CONSTANT = re.compile(r"\s*(true|false|#[\w/]+[!?]?)\s*", re.IGNORECASE)
_COUNT = re.compile(r"0|[1-9][0-9]{0,10}")
# The only letters in a number, a date or a time: an exponent, a month, the T and Z of ISO 8601, am and pm.
_NUMERALS = re.compile(
    r"(?<=[\d.,])[etz]|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}|(?<=[\d ])[ap]m?\b",
    re.IGNORECASE,
)


def write_table(path: Path, table: pd.DataFrame, *, byte_order_mark: bool = False) -> None:
    text = table.assign(format_version=store.FORMAT_VERSION).to_csv(
        index=False, float_format="%.10g", lineterminator="\n"
    )
    store.write_text(path, "\ufeff" * byte_order_mark + text)


def load_table(path: Path) -> pd.DataFrame:
    with store.loading(path):
        table = pd.read_csv(path, keep_default_na=False, na_values=[""])
        store.check_version(path, table.pop("format_version").astype(int).max())
    return table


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


def markdown(table: pd.DataFrame) -> str:
    rows = [list(table.columns), ["---"] * table.shape[1], *table.to_numpy().tolist()]
    return "".join(f"| {' | '.join(map(str, row))} |\n" for row in rows)
