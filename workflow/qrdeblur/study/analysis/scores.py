"""Score the readers against the payloads that each picture holds."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd

from qrdeblur.study import store
from qrdeblur.study.analysis.table_files import as_text, write_table
from qrdeblur.study.inputs.picture_folder import Expected
from qrdeblur.text import printable

SUMMED = ["codes", "read", "wrong", "cpu_seconds", "pictures"]


def score(expected: Sequence[str], texts: Sequence[str]) -> dict[str, int]:
    """A payload counts no more often than the picture holds it. A wrong one counts once, however often it is given."""
    held, given = (Counter(text.replace("\r\n", "\n") for text in side) for side in (expected, texts))
    return {"codes": held.total(), "read": (held & given).total(), "wrong": len(given.keys() - held.keys())}


def write_scenes(inputs: list[Path], outputs: list[Path], readers: list[str]) -> None:
    """`inputs` are each family's truth, and then each family's scans by each reader."""
    count = len(inputs) // (len(readers) + 1)
    pairs = product(map(store.load_record, inputs[:count]), readers)
    rows = [
        {"family": truth["family"], "reader": reader} | scored
        for (truth, reader), path in zip(pairs, inputs[count:], strict=True)
        for scored in _scored(truth["payloads"], path)
    ]
    write_table(outputs[0], _by_family(pd.DataFrame(rows)))


def write_scores(
    inputs: list[Path], outputs: list[Path], readers: list[str], shares: list[list[Expected]]
) -> None:
    """A picture's family is its subfolder."""
    rows = []
    for (share, reader), path in zip(product(shares, readers), inputs, strict=True):
        for (file, _), scored in zip(
            share, _scored([picture.payloads for picture in share], path), strict=True
        ):
            names = {
                "file": file.name,
                "family": Path(file.name).parent.as_posix(),
                "texts": scored.pop("texts"),
            }
            rows.append(
                {"reader": reader} | scored | {key: as_text(printable(text)) for key, text in names.items()}
            )
    table = pd.DataFrame(rows).sort_values("file", kind="stable")
    write_table(outputs[0], _by_family(table))
    columns = ["file", "reader", *SUMMED[:-1], "texts"]
    write_table(outputs[1], table[columns].round(3), byte_order_mark=True)


def _scored(payloads: list[list[str]], path: Path) -> Iterator[dict[str, Any]]:
    for expected, scan in zip(payloads, store.load_packed_record(path)["scans"], strict=True):
        rest = {"cpu_seconds": scan["cpu_seconds"], "pictures": 1, "texts": " | ".join(scan["texts"])}
        yield score(expected, scan["texts"]) | rest


def _by_family(table: pd.DataFrame) -> pd.DataFrame:
    return table.groupby(["family", "reader"], sort=False)[SUMMED].sum().round(3).reset_index()
