import numpy as np
import pytest
import qrcode
from hypothesis import given
from hypothesis import strategies as st

from qrdeblur import QRDeblurError
from qrdeblur.decoders import read_zxing
from qrdeblur.study.inputs.catalogue import load_catalogue, load_paper_table
from qrdeblur.study.inputs.cells import make_cell, parse_cell
from qrdeblur.study.inputs.codes import LEVELS, Code, smallest_version
from qrdeblur.symbol import render
from studies import ROOT

SHEET = 'code,version,level,payload\n1,1,L,007\n2,1,M,NA\n3,3,Q," Grüße; 世界, ""x"""\n'
CODES = {1: Code("007", 1, "L"), 2: Code("NA", 1, "M"), 3: Code(' Grüße; 世界, "x"', 3, "Q")}
SEMICOLONS = (
    "Payload; LEVEL ;Code;Version;Notes\r\n007;l;1.00;1E+00;a\r\n"
    ';;\r\nNA;M;2;1,0\r\n" Grüße; 世界, ""x""";Q;3;3\r\n'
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
    assert load_catalogue(tmp_path / "codes.csv") == CODES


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
        load_catalogue(tmp_path / "codes.csv")


@pytest.mark.parametrize(
    ("row", "payload"),
    [
        ('1, 2, M, "a, b"', "a, b"),
        ('1, 2, M, "ab"', "ab"),
        ("1, 2, M, ab", "ab"),
        ('1,2,M, "a, b"', "a, b"),
        ('1, 2, M, " a\nb"', " a\nb"),
        ('1,2,M," a, b"', " a, b"),
        ('"1","2","M"," a"', " a"),
        ("1,2,M, a ", " a "),
    ],
)
def test_spaces_after_commas_are_padding_only_where_the_row_shows_it(tmp_path, row, payload):
    (tmp_path / "codes.csv").write_text(f"code,version,level,payload\n{row}\n2,1,L, x\n")
    assert load_catalogue(tmp_path / "codes.csv") == {1: Code(payload, 2, "M"), 2: Code(" x", 1, "L")}


def test_the_papers_table_has_its_published_totals():
    rows = load_paper_table(ROOT / "data/paper_table1.csv")
    assert [sum(row.counts[name] for row in rows) for name in ("U", "D", "UPSF", "FPSF")] == [0, 59, 70, 93]


@given(st.integers(1, 99), st.integers(0, 20), st.integers(1, 400), st.sampled_from(["uniform", "speckle"]))
def test_cell_notation_round_trips(code, half, hundredths, noise):
    cell = make_cell(code, "gaussian", 2 * half + 1, hundredths / 10, noise, hundredths / 100)
    assert parse_cell(f"{code} {cell.blur_label} {cell.noise_label}") == cell


@given(
    st.text("0123456789", min_size=1) | st.text("AZ19 ", min_size=1) | st.text(min_size=1),
    st.sampled_from("LMQH"),
    st.integers(0, 6),
    st.integers(0, 7),
)
def test_modules_are_those_that_qrcode_draws(text, level, spare, mask):
    text = text.replace("0", "1").replace("\0", "a")
    version = smallest_version(Code(text, 1, level)) + spare
    maker = qrcode.QRCode(version, LEVELS[level], mask_pattern=mask)
    maker.add_data(text.encode(), optimize=0)
    assert np.array_equal(Code(text, version, level, mask).modules() < 0, maker.get_matrix())


def test_a_code_without_a_mask_gets_the_one_that_qrcode_8_2_picks():
    codes = load_catalogue(ROOT / "data/codes.csv").values()
    assert [code.mask for code in codes] == [6, 0, 3, 0, 3, 4, 2, 5, 2, 6]
    assert [code._replace(mask=None).masked() for code in codes] == list(codes)
    masks = [Code(f"code {n}", 1 + n % 9, "LMQH"[n % 3]).masked().mask for n in range(36)]
    assert "".join(map(str, masks)) == "456445422602143222013143442013154422"


def test_a_mask_may_be_given_or_left_empty(tmp_path):
    (tmp_path / "codes.csv").write_text("Mask,code,version,level,payload\n0,1,1,L,a\n ,2,1,L,a\n")
    assert load_catalogue(tmp_path / "codes.csv") == {1: Code("a", 1, "L", 0), 2: Code("a", 1, "L")}
    (tmp_path / "codes.csv").write_text("code,version,level,payload,mask\n1,1,L,a,8\n")
    with pytest.raises(QRDeblurError, match="line 2: mask must be a whole number from 0 to 7, not '8'"):
        load_catalogue(tmp_path / "codes.csv")


@pytest.mark.parametrize(
    "code", [Code("0" * 50, 4, "H"), Code("0" * 82, 4, "H"), Code("\0" * 40, 5, "Q"), Code("7" * 41, 1, "L")]
)
def test_a_block_of_zeros_and_a_full_symbol_are_encoded(code):
    assert read_zxing(render(code.modules(), 3)) == [code.payload.encode()]
