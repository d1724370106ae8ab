import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qrdeblur.study.analysis import table1
from qrdeblur.study.analysis.frontier import half_point
from qrdeblur.study.inputs.catalogue import PaperRow, TableLayout
from qrdeblur.study.inputs.cells import parse_cell
from qrdeblur.text import as_text, no_formula
from studies import trials_of


def test_lambda1_is_chosen_three_ways():
    cell = "1 M(3) G(0.1)"
    plain = {(name, None): "x..." for name in ("U", "D", "UPSF")}
    trials = trials_of(cell, plain | {("FPSF", 1): "xxx.", ("FPSF", 10): "xx..", ("FPSF", 100): "x..."})
    held_out = trials_of(cell, {("FPSF", 1): "x...", ("FPSF", 10): "xxxx", ("FPSF", 100): "...."})
    row = PaperRow(parse_cell(cell), parse_cell(cell), {"U": 0, "D": 0, "UPSF": 5, "FPSF": 5}, "A")
    table = table1.build(trials, TableLayout((row,), "corrected", 100, (1, 10, 100)), held_out)
    assert table.loc[0, ["FPSF", "best_lambda1", "FPSF_held_out", "FPSF_fixed"]].tolist() == [3, 1, 2, 1]
    assert table1.mean_absolute_difference(table) == 2.5


@given(st.floats(1.5, 3.5))
def test_half_point_of_a_straight_fall(middle):
    extents = np.arange(1.0, 5)
    assert half_point(extents, 0.5 - (extents - middle) / 8) == (pytest.approx(middle), "at")


def test_half_point_off_the_scale():
    assert half_point(np.array([1, 2]), np.array([1, 0.5])) == (2, "beyond")
    assert half_point(np.array([1, 2]), np.array([0.2, 0.6])) == (1, "below")


@pytest.mark.parametrize(
    "text",
    [
        *(
            "=1+1",
            "+49",
            "-x",
            "@SUM(A1)",
            " =A1",
            "＝A1",
            "'quoted",
            "007",
            "4006381333931",
            "12E34",
            "1e-5",
            "1.50",
        ),
        *(
            "1,50",
            ".5",
            " 12",
            "50%",
            "$5",
            "5 €",
            "(5)",
            "3/4",
            "1-2",
            "2026-01-02T03:04",
            "12:30",
            "9 PM",
            "MARCH1",
        ),
        *("1 Sep 2026", "true", "#N/A", "１２"),
    ],
)
def test_what_a_spreadsheet_would_run_or_convert_stays_text(text):
    assert as_text(text) == f"'{text}"


@pytest.mark.parametrize(
    "text", ["", "0", "42", "May", "A-12", "001.png", "https://example.org/1", "x=1", "E5"]
)
def test_other_text_is_left_alone(text):
    assert as_text(text) == text


def test_the_papers_values_of_lambda1_stay_numbers():
    assert list(map(no_formula, ["1e2", "=1"])) == ["1e2", "'=1"]
