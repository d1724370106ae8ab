"""The table of processor time for each image."""

from pathlib import Path

import numpy as np
import pandas as pd

from qrdeblur.study import store
from qrdeblur.study.analysis.table_files import write_table


def write_timing(times: list[Path], output: Path) -> None:
    rows = []
    for record in map(store.load_record, times):
        restoring, decoding = 1000 * np.array(record["seconds"]).T
        total = restoring + decoding
        rows.append(
            {"variant": record["variant"], "images": len(total)}
            | {"restore_ms": restoring.mean(), "decode_ms": decoding.mean()}
            | {"mean_ms": total.mean(), "median_ms": np.median(total), "longest_ms": total.max()}
        )
    write_table(output, pd.DataFrame(rows).round(2))
