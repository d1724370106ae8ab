"""From the decoders' outcomes to tables of counts."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from qrdeblur.study import store
from qrdeblur.study.analysis.table_files import write_table
from qrdeblur.study.inputs.cells import Cell, Trials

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


def write_readability(outcomes: list[Path], output: Path) -> None:
    write_table(output, readability(outcomes))


def _trials_of(path: Path) -> pd.DataFrame:
    record = store.load_record(path)
    with store.loading(path):
        rows = [
            (*cell, realisation, value)
            for cell, realisation in Trials.from_record(record["batch"])
            for value in record["lambdas"]
        ]
        frame = pd.DataFrame(rows, columns=[*CELL, "realisation", "lambda1"]).astype({"lambda1": float})
        return frame.assign(
            batch=path.parents[path.parent.name == "outcomes"].name,  # Release 0.1.0 wrote BATCH/outcomes/.
            variant=record["variant"],
            read=[outcome == "read" for outcome in record["outcomes"]],
            wrong=[outcome == "wrong" for outcome in record["outcomes"]],
        )
