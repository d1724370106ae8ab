"""Tables as CSV and Markdown files."""

from pathlib import Path

import pandas as pd

from qrdeblur.study import store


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


def markdown(table: pd.DataFrame) -> str:
    rows = [list(table.columns), ["---"] * table.shape[1], *table.to_numpy().tolist()]
    return "".join(f"| {' | '.join(map(str, row))} |\n" for row in rows)
