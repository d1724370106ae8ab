"""The table of the user's own pictures."""

from pathlib import Path
from typing import Any

import pandas as pd

from qrdeblur.reader.table import COLUMNS, rows_of
from qrdeblur.study import store
from qrdeblur.study.analysis.table_files import write_table
from qrdeblur.text import as_text, printable

RELEASED = (
    "file",
    "status",
    "text",
    "base64",
    "method",
    "page",
    "zbar_codes",
    "zbar_text",
    "outcome",
    "hinted",
)


def write_picture_table(outcomes: list[Path], output: Path) -> None:
    """The table of `read --csv`, but that `status` is a sentence, `outcome` its word, and `hinted` is yes or empty."""
    rows = []
    for picture in load_pictures(outcomes):
        error = None if picture["status"] == "read" else picture["status"]
        record = {"unrecovered": (), "diagnoses": ()} | picture  # Earlier releases stored neither.
        for row in rows_of(record | {"error": error}):
            row |= {
                "zbar_codes": str(len(picture["zbar"])),
                "zbar_text": as_text(" | ".join(picture["zbar"])),
                "outcome": picture["outcome"],
                "hinted": "yes" if row["hinted"] == "true" else "",
            }
            rows.append({column: printable(row[column]) for column in (*RELEASED, *COLUMNS)})
    write_table(output, pd.DataFrame(rows), byte_order_mark=True)  # Without the mark, Excel misreads UTF-8.


def load_pictures(paths: list[Path]) -> list[dict[str, Any]]:
    pictures = [picture for path in paths for picture in store.load_record(path)["pictures"]]
    return sorted(pictures, key=lambda picture: picture["file"])
