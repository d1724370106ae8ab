import pytest

from qrdeblur.study.analysis.search import listed_as_best, ranking
from qrdeblur.study.inputs.catalogue import Candidate, PaperRow
from qrdeblur.study.inputs.cells import parse_cell
from studies import trials_of


@pytest.mark.parametrize(
    ("text", "values"),
    [("A", {0.01, 1, 100, 15000}), ("S 1e2", {0.01, 100}), ("1.5e4", {15000}), ("", set())],
)
def test_the_papers_shorthand(text, values):
    assert listed_as_best(text, [0.01, 1, 100, 15000]) == values


def test_the_column_of_best_lambda1_tells_apart_scales_with_equal_counts():
    cell = "1 M(3) G(0.1)"
    marks = {
        ("D", None): "x.",
        ("UPSF", None): "..",
        ("FPSF", 1): "..",
        ("FPSF", 10): "xx",
        ("FPSF", 100): "x.",
    }
    row = PaperRow(parse_cell(cell), parse_cell(cell), {"U": 0, "D": 2, "UPSF": 0, "FPSF": 10}, "1")
    candidates = [Candidate("table", {"scale": s}, "corrected", {1: s, 10: 10 * s}) for s in (1, 10)]
    table = ranking(trials_of(cell, marks), (row,), candidates)
    columns = ["scale", "mean_absolute_difference", "lambda1_difference", "distance"]
    assert table[columns].to_numpy().tolist() == [[10, 1, 0, 0.75], [1, 1, 5.5, 2.125]]
