"""The report's first page: the verdicts, Table I and the provenance, as a piece of HTML."""

import json
from html import escape
from pathlib import Path

import pandas as pd

from qrdeblur.study import store
from qrdeblur.study.analysis import table1
from qrdeblur.study.analysis.table_files import load_table
from qrdeblur.study.claims.verdicts import describe

COLOURS = {"reproduced": "#0072b2", "partly": "#8a5a00", "not reproduced": "#b3400a", "not tested": "#555"}
# The first two rules undo Snakemake's layout, which centres a long page so that its top is out of reach.
STYLE = """<style>
.h-screen.items-center:has(.qr) { align-items: flex-start; justify-content: flex-start; }
.prose:has(.qr) { width: 54rem; max-width: none; }
.qr .dataframe td { white-space: nowrap; }
.qr table { border-collapse: collapse; margin: 0.5em 0 1em; font-size: 0.9em; }
.qr td, .qr th { border-bottom: 1px solid #ccc; padding: 0.2em 0.5em; text-align: left; vertical-align: top; }
.qr h2 { font-size: 1.3em; font-weight: 600; margin-top: 1em; }
.qr summary { cursor: pointer; }
.qr li { list-style: none; color: #333; }
.qr pre { white-space: pre-wrap; }
</style>"""


def write_summary(claims_csv: Path, table_csv: Path, provenance_json: Path, output: Path) -> None:
    parts = [_verdicts(load_table(claims_csv)), _table(load_table(table_csv)), _provenance(provenance_json)]
    store.write_text(output, f'{STYLE}\n<div class="qr">\n{"".join(parts)}</div>\n')


def _verdicts(claims: pd.DataFrame) -> str:
    tally = claims.drop_duplicates("claim")["verdict"].value_counts()
    rows = []
    for _, checks in claims.groupby("claim", sort=False):
        first = checks.iloc[0]
        items = "".join(f"<li>{escape(describe(check))}</li>" for _, check in checks.iterrows())
        rows.append(
            f'<tr><td style="color: {COLOURS[first["verdict"]]}; white-space: nowrap"><b>{first["verdict"]}</b></td>'
            f"<td><details><summary>{escape(first['claim'])}</summary><ul>{items}</ul></details></td>"
            f"<td>{(checks['holds'] == 'yes').sum()} of {len(checks)}</td><td>{first['section']}</td></tr>"
        )
    return (
        f"<h2>Verdicts: {', '.join(f'{tally[name]} {name}' for name in COLOURS if name in tally)}</h2>"
        "<p>Open a claim for its measurements, in percentage points with 95% intervals.</p>"
        f"<table><tr><th>Verdict</th><th>Claim</th><th>Checks met</th><th>Section</th></tr>{''.join(rows)}</table>"
    )


def _table(table: pd.DataFrame) -> str:
    shown = table1.for_print(table).drop(columns="Best lambda1")
    return (
        f"<h2>Table I</h2><p>Codes read, of {table['trials'].max()} trials, with the paper's count of ten in brackets. "
        f"Over D, UPSF and FPSF the mean absolute difference is {table1.mean_absolute_difference(table):.2f} of ten. "
        "FPSF is at the best λ1 for these same trials, as in the paper; beside it are the fixed λ1, and λ1 chosen on "
        "held-out trials. The columns from GRID on are not the paper's, and oracles know the true kernel. "
        f"Wrong payloads: {table['wrong'].sum()}.</p>{shown.to_html(index=False, border=0)}"
    )


def _provenance(path: Path) -> str:
    record = store.load_record(path)
    versions = ", ".join(f"{name} {version}" for name, version in record["versions"].items())
    whole = json.dumps(record, indent=1, ensure_ascii=False)
    return (
        f"<h2>Provenance</h2><p>Seed {record['seed']}; source {record['source_sha256'][:12]}; {escape(versions)}.</p>"
        f"<details><summary>The config and the catalogue</summary><pre>{escape(whole)}</pre></details>"
    )
