"""Score the readers against the payloads that each picture holds."""

import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd

from qrdeblur.study import store
from qrdeblur.study.analysis.table_files import write_table
from qrdeblur.text import as_text, printable

SUMMED = ["codes", "read", "wrong", "cpu_seconds", "pictures"]


def score(expected: Sequence[str | None], texts: Sequence[str]) -> dict[str, int]:
    """A payload counts no more often than the picture holds it. Any other counts once, however often it is given.

    Each None in `expected` is a code of unknown payload, for which one other text is `unlisted` instead of wrong.
    """
    held, given = _counted(expected), _counted(texts)
    others = len(given.keys() - held.keys())
    unlisted = min(others, expected.count(None))
    read = (held & given).total()
    return {"codes": len(expected), "read": read, "wrong": others - unlisted, "unlisted": unlisted}


def write_scenes(truths: list[Path], scans: list[Path], output: Path, readers: list[str]) -> None:
    """`scans` are each family's by each reader."""
    pairs = product(map(store.load_record, truths), readers)
    rows = [
        {"family": truth["family"], "reader": reader} | scored
        for (truth, reader), path in zip(pairs, scans, strict=True)
        for scored in _scored(truth["payloads"], path)
    ]
    write_table(output, _by_family(pd.DataFrame(rows), SUMMED))


def write_scores(
    scans: list[Path], outputs: list[Path], readers: list[str], shares: list[dict[str, list[str | None]]]
) -> None:
    """`shares` hold each picture's payloads, by its name. A picture's family is its subfolder."""
    rows = []
    spaced: dict[tuple[str, ...], None] = {}
    for (share, reader), path in zip(product(shares, readers), scans, strict=True):
        for (name, payloads), scored in zip(share.items(), _scored(share.values(), path), strict=True):
            texts = scored.pop("texts")
            spaced |= {(name, *pair): None for pair in _but_for_spaces(payloads, texts)}
            names = {
                "file": name,
                "family": Path(name).parent.as_posix(),
                "texts": " | ".join(texts),
            }
            rows.append(
                {"reader": reader} | scored | {key: as_text(printable(text)) for key, text in names.items()}
            )
    table = pd.DataFrame(rows).sort_values("file", kind="stable")
    write_table(outputs[0], _by_family(table, [*SUMMED, "unlisted"]))
    columns = ["file", "reader", *SUMMED[:-1], "texts", "unlisted"]
    write_table(outputs[1], table[columns].round(3), byte_order_mark=True)
    for name, payload, text in spaced:
        print(
            f"qrdeblur: warning: {printable(name)} was read as {text!r}, but the table of payloads has {payload!r}. "
            "They differ only by spaces at their ends, and count as different.",
            file=sys.stderr,
        )


def _but_for_spaces(payloads: list[str | None], texts: list[str]) -> list[tuple[str, str]]:
    """Each payload that was missed, with a text that it equals but for the spaces at their ends."""
    held, given = _counted(payloads), _counted(texts)
    return [pair for pair in product(held - given, given - held) if pair[0].strip() == pair[1].strip()]


def _counted(texts: Sequence[str | None]) -> Counter[str]:
    return Counter(text.replace("\r\n", "\n") for text in texts if text is not None)


def _scored(payloads: Iterable[list[str | None]], path: Path) -> Iterator[dict[str, Any]]:
    for expected, scan in zip(payloads, store.load_packed_record(path)["scans"], strict=True):
        rest = {"cpu_seconds": scan["cpu_seconds"], "pictures": 1, "texts": scan["texts"]}
        yield score(expected, scan["texts"]) | rest


def _by_family(table: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    return table.groupby(["family", "reader"], sort=False)[columns].sum().round(3).reset_index()
