"""From the readers' outcomes to tables of counts."""

import re
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from qrdeblur.study import store
from qrdeblur.study.inputs.cells import Cell, trials

CELL = list(Cell._fields)
KEY = [*CELL, "variant", "lambda1"]


def load_trials(paths: Iterable[Path]) -> pd.DataFrame:
    """A row for each image and variant, with the batch that it came from and whether it was read, or wrongly."""
    return pd.concat(map(_trials_of, paths), ignore_index=True)


def count(frame: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    groups = frame.groupby(by, dropna=False, sort=False)
    return groups.agg(trials=("read", "size"), read=("read", "sum"), wrong=("wrong", "sum")).reset_index()


def readability(paths: Iterable[Path]) -> pd.DataFrame:
    """A row for each cell and variant. Table I's cells are also the panels', with the same images."""
    table = pd.concat(count(_trials_of(path), KEY) for path in paths).drop_duplicates(KEY)
    table["blur_sigma"] = table["blur_sigma"].where(table["blur"] == "gaussian")
    return table.sort_values(
        ["blur", "noise", *(key for key in KEY if key not in ("blur", "noise"))], ignore_index=True
    )


def write_readability(paths: list[Path], output: Path) -> None:
    write_table(output, readability(paths))


def write_table(path: Path, table: pd.DataFrame, *, byte_order_mark: bool = False) -> None:
    text = table.assign(format_version=store.FORMAT_VERSION).to_csv(
        index=False, float_format="%.10g", lineterminator="\n"
    )
    store.write_text(path, "\ufeff" * byte_order_mark + text)


def read_table(path: Path) -> pd.DataFrame:
    with store.reading(path):
        table = pd.read_csv(path, keep_default_na=False, na_values=[""])
        store.check_version(path, table.pop("format_version").astype(int).max())
    return table


def as_text(value: str) -> str:
    """Put an apostrophe before text that a spreadsheet would take for a formula, or a number such as 007."""
    return f"'{value}" if re.match(r"\s*([=+\-@']|0\d+$|\d{12,}$)", value) else value


def markdown(table: pd.DataFrame) -> str:
    rows = [list(table.columns), ["---"] * table.shape[1], *table.to_numpy().tolist()]
    return "".join(f"| {' | '.join(map(str, row))} |\n" for row in rows)


def _trials_of(path: Path) -> pd.DataFrame:
    record = store.read_record(path)
    with store.reading(path):
        rows = [
            (*cell, realisation, value)
            for cell, realisation in trials(record["batch"])
            for value in record["lambdas"]
        ]
        frame = pd.DataFrame(rows, columns=[*CELL, "realisation", "lambda1"]).astype({"lambda1": float})
        return frame.assign(
            batch=path.parents[1].name,
            variant=record["variant"],
            read=[outcome == "read" for outcome in record["outcomes"]],
            wrong=[outcome == "wrong" for outcome in record["outcomes"]],
        )
