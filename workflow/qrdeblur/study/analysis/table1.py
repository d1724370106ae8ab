"""Table I beside the paper's, and how far the two agree."""

from pathlib import Path
from typing import Any

import pandas as pd

from qrdeblur.study import store
from qrdeblur.study.analysis.counts import CELL, load_trials
from qrdeblur.study.analysis.table_files import markdown, write_table
from qrdeblur.study.inputs.catalogue import TableLayout
from qrdeblur.study.inputs.cells import Cell
from qrdeblur.text import no_formula

COMPARED = ["D", "UPSF", "FPSF"]
SMALL_LAMBDA1 = 0.1
NOTE = (
    "Codes read, of {trials} trials; in brackets, the paper's count of ten. FPSF is the best of {values} values of "
    "lambda1 on these same trials, as in the paper (S: all up to 0.1; A: all). 'Fixed' is at lambda1 = {fixed:g}, and "
    "'held out' at the lambda1 that was best on separate trials. The columns from GRID on are not the paper's; "
    "oracles know the true kernel. Wrong payloads: {wrong}."
)


def build(trials: pd.DataFrame, layout: TableLayout, held_out: pd.DataFrame | None = None) -> pd.DataFrame:
    """A row for each of the paper's. `held_out` holds other trials of the same cells, to choose λ1 on."""
    records, sweep = [], list(layout.sweep)
    for row in layout.rows:
        cell = row.cell(layout.noise)
        here = _of_cell(trials, cell)
        counts = here[here["variant"] != "FPSF"].groupby("variant", sort=False)["read"].sum().to_dict()
        by_lambda = _by_lambda(here)
        swept = by_lambda.loc[sweep]
        record: dict[Any, Any] = {"code": cell.code, "blur": cell.blur_label, "noise": cell.noise_label}
        record |= {name: counts.pop(name) for name in ("U", "D", "UPSF")}
        record |= {"FPSF": swept.max(), "best_lambda1": swept.idxmax(), **counts}
        record |= {f"paper_{name}": value for name, value in row.counts.items()}
        record |= {"FPSF_fixed": by_lambda.loc[layout.lambda1]}
        if held_out is not None:
            record |= {"FPSF_held_out": swept.iloc[_by_lambda(_of_cell(held_out, cell)).loc[sweep].argmax()]}
        record |= {"all_best_lambda1": _ties(swept), "paper_best_lambda1": no_formula(row.lambda1)}
        records.append(record | {"trials": here["realisation"].nunique(), "wrong": here["wrong"].sum()})
    return pd.DataFrame(records)


def of_ten(table: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    return table[columns].mul(10 / table["trials"], axis=0)


def differences(table: pd.DataFrame) -> pd.DataFrame:
    """Ours minus the paper's, in counts of ten."""
    return of_ten(table, COMPARED) - table[[f"paper_{name}" for name in COMPARED]].to_numpy()


def mean_absolute_difference(table: pd.DataFrame) -> float:
    return float(differences(table).abs().to_numpy().mean())


def additions(table: pd.DataFrame) -> list[str]:
    """The variants that are not the paper's."""
    names = list(table.columns)
    return names[names.index("best_lambda1") + 1 : names.index("paper_U")]


def for_print(table: pd.DataFrame) -> pd.DataFrame:
    """The table as it is printed: our counts with the paper's in brackets, and a row of totals."""
    totals = table.select_dtypes("integer").sum().to_frame().T
    both = pd.concat([table, totals.assign(code="All", blur="", noise="", all_best_lambda1="")]).astype(
        object
    )
    shown = both[["code", "blur", "noise"]].rename(columns=str.capitalize)
    for name in ("U", *COMPARED):
        shown[name] = both[name].astype(str) + " (" + both[f"paper_{name}"].astype(str) + ")"
    titles = {"all_best_lambda1": "Best lambda1", "FPSF_fixed": "Fixed", "FPSF_held_out": "Held out"}
    for name in [*titles, *additions(table)]:
        shown[titles.get(name, name.replace("_ORACLE", " oracle"))] = both[name]
    return shown.astype(str)


def write_table1(outcomes: list[Path], outputs: list[Path], layout: TableLayout) -> None:
    """Write the table as CSV, Markdown and LaTeX; then its rows at the noise printed, and the differences."""
    as_csv, as_markdown, as_latex, printed_csv, agreement_csv = outputs
    trials = load_trials(outcomes)
    held = trials["batch"] == "heldout"
    table = build(trials[~held], layout, trials[held])
    printed = build(trials[~held], layout._replace(noise="printed"))
    beside = printed[printed["noise"] != table["noise"]]
    write_table(as_csv, table)
    write_table(printed_csv, beside)
    write_table(
        agreement_csv, table[["code", "blur", "noise"]].join(differences(table).add_suffix("_minus_paper"))
    )

    note = NOTE.format(
        trials=table["trials"].max(),
        values=len(layout.sweep),
        fixed=layout.lambda1,
        wrong=table["wrong"].sum(),
    )
    distance = mean_absolute_difference(table)
    note += f" Mean absolute difference from the paper over D, UPSF and FPSF: {distance:.2f} of ten."
    text = f"{markdown(for_print(table))}\n{note}\n"
    if len(beside):
        columns = ["code", "blur", "noise", "U", *COMPARED, *additions(table)]
        text += f"\nAt the noise that the paper prints for these rows:\n\n{markdown(beside[columns])}"
    store.write_text(as_markdown, text)
    store.write_text(as_latex, _latex(for_print(table), note))


def write_plain_table1(outcomes: list[Path], output: Path, layout: TableLayout) -> None:
    write_table(output, build(load_trials(outcomes), layout))


def write_sensitivity(outcomes: list[Path], output: Path, layouts: dict[str, TableLayout]) -> None:
    """Table I's totals under each interpretation, keyed by its batch."""
    trials = load_trials(outcomes)
    records = []
    for batch, layout in layouts.items():
        table = build(trials[trials["batch"] == batch], layout)
        totals = table[
            ["trials", "U", *COMPARED, "FPSF_fixed", *(f"paper_{name}" for name in COMPARED), "wrong"]
        ].sum()
        name = {"table": "default", "closest-table": "closest"}.get(batch, batch.removeprefix("sensitivity-"))
        records.append(
            {
                "reading": name,  # The released name of the column of interpretations.
                **totals.to_dict(),
                "paper_trials": 10 * len(table),
                "mean_absolute_difference": round(mean_absolute_difference(table), 3),
            }
        )
    write_table(output, pd.DataFrame(records))


def _of_cell(trials: pd.DataFrame, cell: Cell) -> pd.DataFrame:
    return trials[(trials[CELL] == pd.Series(cell, CELL)).all(axis=1)]


def _by_lambda(trials: pd.DataFrame) -> pd.Series:
    return trials[trials["variant"] == "FPSF"].groupby("lambda1")["read"].sum()


def _ties(counts: pd.Series) -> str:
    """The best values of λ1, in the paper's shorthand."""
    best = counts == counts.max()
    if best.all():
        return "A"
    small = counts.index <= SMALL_LAMBDA1
    all_small = bool(small.any() and best[small].all())
    listed = counts.index[best & ~(small & all_small)]
    return " ".join(["S"] * all_small + [f"{value:g}" for value in listed])


def _latex(shown: pd.DataFrame, note: str) -> str:
    def line(values: list[str]) -> str:
        return " & ".join(values).replace("_", r"\_") + r" \\"

    head, *body, totals = [line(values) for values in [list(shown.columns), *shown.to_numpy().tolist()]]
    rule = r"\hline"
    lines = [
        r"\begin{table*}\centering\scriptsize",
        rf"\begin{{tabular}}{{{'l' * shown.shape[1]}}}",
        rule,
        head,
        rule,
    ]
    lines += [*body, rule, totals, rule, r"\end{tabular}", rf"\caption{{{note}}}", r"\end{table*}"]
    return "\n".join(lines).replace("lambda1", r"$\lambda_1$") + "\n"
