"""The config and the tables that users edit."""

from pathlib import Path

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from qrdeblur import QRDeblurError
from qrdeblur.study.inputs.catalogue import read_catalogue, read_paper_table
from qrdeblur.study.inputs.cells import make_cell, parse_cell
from qrdeblur.study.inputs.codes import Code
from qrdeblur.study.inputs.config import checked, well_formed
from qrdeblur.study.planning.plan import Plan

ROOT = Path(__file__).parents[2]
SHEET = 'code,version,level,payload\n1,1,L,007\n2,1,M,NA\n3,3,Q," Grüße; 世界, ""x"""\n'
CODES = {1: Code("007", 1, "L"), 2: Code("NA", 1, "M"), 3: Code(' Grüße; 世界, "x"', 3, "Q")}
SEMICOLONS = (
    'Payload; LEVEL ;Code;Version;Notes\r\n007;l;1;1;a\r\n;;\r\nNA;M;2;1,0\r\n" Grüße; 世界, ""x""";Q;3;3\r\n'
)


@pytest.mark.parametrize(
    "data",
    [
        SHEET.encode(),
        SHEET.encode("utf-8-sig"),
        SHEET.encode("utf-16"),
        SHEET.encode("utf-16-le"),
        SHEET.replace("\n", "\r").encode(),
        f"My codes\n\n{SHEET}\n,,,\n".encode(),
        f"sep=;\r\n{SEMICOLONS}".encode("utf-8-sig"),
        SEMICOLONS.replace(";", "\t").replace("e\t ", "e; ").encode("utf-16"),
    ],
)
def test_a_catalogue_opens_however_it_was_saved(tmp_path, data):
    (tmp_path / "codes.csv").write_bytes(data)
    assert read_catalogue(tmp_path / "codes.csv") == CODES


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (
            b"1,1,H,far too long for this",
            "line 2: the payload is too long for version 1 at level H; use version 3",
        ),
        (b"1,40,H," + b"x" * 2000, "no version holds it"),
        (b"1,41,L,x", "line 2: version must be a whole number from 1 to 40, not '41'"),
        (b"1,1,X,x", "level must be one of"),
        (b"1,1,L,", "payload is empty"),
        (b"1,1,L,a\n1,1,L,b", "line 3: code 1 is listed twice"),
        (b"1,1,L,a,b", "put quotes around"),
        (b'1,3,L,"open\n2,1,L,b', "quote"),
        (b"1,1,L,caf\xe9", "line 2: the text is not UTF-8"),
        (b"", "no rows"),
    ],
)
def test_a_bad_catalogue_gets_the_place_and_the_fix(tmp_path, row, message):
    (tmp_path / "codes.csv").write_bytes(b"code,version,level,payload\n" + row)
    with pytest.raises(QRDeblurError, match=message):
        read_catalogue(tmp_path / "codes.csv")


def test_the_papers_table_has_its_published_totals():
    rows = read_paper_table(ROOT / "data/paper_table1.csv")
    assert [sum(row.counts[name] for row in rows) for name in ("U", "D", "UPSF", "FPSF")] == [0, 59, 70, 93]


@given(st.integers(1, 99), st.integers(0, 20), st.integers(1, 400), st.sampled_from(["uniform", "speckle"]))
def test_cell_notation_round_trips(code, half, hundredths, noise):
    cell = make_cell(code, "gaussian", 2 * half + 1, hundredths / 10, noise, hundredths / 100)
    assert parse_cell(f"{code} {cell.blur_label} {cell.noise_label}") == cell


@pytest.fixture
def plan_with(monkeypatch):
    monkeypatch.chdir(ROOT)

    def plan(old="", new=""):
        text = Path("config.yaml").read_text()
        assert old in text
        return Plan(
            checked(yaml.safe_load(text.replace(old, new, 1)), Path("workflow/schemas/config.schema.yaml"))
        )

    return plan


def test_the_default_plan_is_the_papers_grid(plan_with):
    plan = plan_with()
    assert sum(map(len, plan.panels.values())) == 310
    batches = [plan.batches[name] for name in plan.full_batches()]
    assert len({(cell, n) for batch in batches for cell in batch.cells for n in batch.realisations}) == 31_000
    assert set(plan.batches["table"].cells) <= {cell for cells in plan.panels.values() for cell in cells}
    assert not set(plan.batches["table"].realisations) & set(plan.batches["heldout"].realisations)


@pytest.mark.parametrize(
    ("data", "message"),
    [("seed: 1".encode("utf-16"), "not in UTF-8"), (b"flow:\n\tbeta: 1", "line 2, column 1")],
)
def test_a_config_that_cannot_be_loaded_is_explained(tmp_path, data, message):
    (tmp_path / "config.yaml").write_bytes(data)
    with pytest.raises(QRDeblurError, match=message):
        well_formed(str(tmp_path / "config.yaml"))


def test_scientific_notation_is_a_number(plan_with):
    assert plan_with("lambda1: 10000", "lambda1: 1e4").config["deblur"]["lambda1"] == 10000


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "realisations: 10",
            "realizations: 10",
            "config: unknown key 'realizations'; did you mean 'realisations'",
        ),
        ("beta:", "betta:", r"config.flow: unknown key 'betta'; did you mean 'beta'"),
        ("beta: 0.05", "beta: -1", "config.flow.beta: must be more than 0, not -1"),
        ("beta: 0.05", "beta: .nan", "config.flow.beta: must be a finite number"),
        ("beta: 0.05", "beta: 0,05", "must be a number, not '0,05'"),
        ("border: edge", "border: wrap", "use one of edge, zero"),
        ("[U, D, UPSF", "[U, D, UPFS", "config.variants: unknown variant 'UPFS'; did you mean 'UPSF'"),
        ("levels: [0.2]", "levels: [2]", r"config.panels\[2\]: the density of salt and pepper is at most 1"),
        ("sizes: [3,", "sizes: [4,", r"config.panels\[0\]: a Gaussian blur needs an odd size"),
        ("code: 7", "code: 11", r"config.panels\[0\]: code 11 is not in data/codes.csv"),
        ("10 M(11)", "10 X(11)", "config.examples.thresholding: cannot read"),
        ("data/codes.csv", "data/none.csv", "cannot read data/none.csv"),
        ("methods: []", "methods: [{name: M, file: no.py, function: f}]", "there is no Python file no.py"),
        ("methods: []", "methods: [{name: grid, file: no.py, function: f}]", "the name 'grid' is taken"),
        (
            "methods: []",
            "methods: [{name: M, file: tests/samples.py, function: simple}]",
            "did you mean 'sample'",
        ),
    ],
)
def test_a_bad_config_gets_the_place_and_the_fix(plan_with, old, new, message):
    with pytest.raises(QRDeblurError, match=message):
        plan_with(old, new)
