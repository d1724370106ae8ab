"""Against the symbols that five encoders really make."""

import os
import re
import shutil
import subprocess
from itertools import product

import numpy as np
import pytest
import qrcode
import segno
import zxingcpp
from hypothesis import example, given, settings
from hypothesis import strategies as st

from qrdeblur.forms.hint import hint_of
from qrdeblur.forms.templates import Field, encoded, templates
from qrdeblur.reader.decode.segments import Sampled


def by_qrcode(payload, **options):
    code = qrcode.QRCode(border=0)
    code.add_data(payload, **options)
    return np.array(code.get_matrix())


def printed(program, *arguments, given):
    if not shutil.which(program) and not os.environ.get("REQUIRE_ENCODERS"):
        pytest.skip(f"this test needs {program}; `make encoders` installs it")
    done = subprocess.run([program, *arguments], input=given, capture_output=True, check=True)
    return done.stdout.decode().splitlines()


def by_qrencode(payload, *flags, encoding="utf-8"):
    rows = printed("qrencode", "--type=ASCII", "--margin=0", *flags, given=payload.encode(encoding))
    return np.array([list(row[::2]) for row in rows]) == "#"


def by_zint(payload, *flags):
    rows = printed("zint", "--barcode=QRCODE", "--dump", "--input=-", *flags, given=payload.encode())
    digits = np.array([[int(digit, 16) for digit in row.replace(" ", "")] for row in rows], np.uint8)
    return np.unpackbits(digits[..., None], axis=2)[..., 4:].reshape(len(rows), -1)[:, : len(rows)]


PROGRAMS = {
    "qrencode": by_qrencode,
    "qrencode, version 12": lambda payload: by_qrencode(payload, "--symversion=12"),
    "zint": by_zint,
    "zint, UTF-8": lambda payload: by_zint(payload, "--eci=26"),
}
ENCODERS = {
    "qrcode": by_qrcode,
    "qrcode, whole": lambda payload: by_qrcode(payload, optimize=0),
    "qrcode, bytes": lambda payload: by_qrcode(qrcode.util.QRData(payload, qrcode.util.MODE_8BIT_BYTE)),
    "segno": lambda payload: np.array(segno.make_qr(payload).matrix),
    "segno, UTF-8": lambda payload: np.array(segno.make_qr(payload, encoding="utf-8", eci=True).matrix),
    "zxing-cpp": lambda payload: (
        np.array(
            zxingcpp.create_barcode(payload, zxingcpp.BarcodeFormat.QRCode).to_image(add_quiet_zones=False)
        )
        == 0
    ),
}


def is_covered(hint, dark):
    (found,) = zxingcpp.read_barcodes(
        np.uint8(255 * (np.pad(dark, 4) == 0)).repeat(2, 0).repeat(2, 1), is_pure=True
    )
    bits = np.array(list(Sampled(found).data_bits()))
    known, signs = templates(hint, Sampled(found).version, len(bits))
    fitting = np.flatnonzero((signs * (2 * bits - 1) >= 0).all(axis=1))
    return any(all(field.allows(bits) for field in known[index].fields) for index in fitting)


PIECES = st.one_of(
    st.text("0123456789", min_size=1, max_size=25),
    st.text("0189ABZ $%-./:", min_size=1, max_size=25),
    st.text("abc?#_1A", min_size=1, max_size=90),
)
PAYLOADS = st.lists(PIECES, min_size=1, max_size=5).map("".join)


@settings(max_examples=60)
@given(st.lists(PAYLOADS, min_size=1, max_size=3))
def test_a_list_covers_each_encoders_symbol(payloads):
    for name, encode in ENCODERS.items():
        assert is_covered(hint_of(None, payloads), encode(payloads[0])), name


@pytest.mark.parametrize(
    "payload",
    ["Käse 12345678901", "日本語", "日本a 0123456789012", "Привет", "€ 5 – ✓", b"\xff\x00 1234567890123"],
)
def test_payloads_beyond_ascii_are_covered(payload):
    hints = [hint_of(None, [payload, "other"])]
    hints += [hint_of(re.sub("[0-9]", "[0-9]", payload), None)] if isinstance(payload, str) else []
    for hint, name in product(hints, ENCODERS):
        assert is_covered(hint, ENCODERS[name](payload)), name


@pytest.mark.parametrize(
    ("pattern", "payload", "stray"),
    [
        (r"[0-9]{14}#[0-9]{12}", "31415926535897#932384626433", "31415926535897$932384626433"),
        (r"https://a\.org/\d{4,22}", "https://a.org/271828182845904523536", "https://b.org/2718"),
        (r"(LOT|SN)-[0-9A-F]{7}", "SN-0A1FF37", "SN-0A1GF37"),
        (r"id=[0-9a-f]{12}", "id=a0123456789f", "id=a0123456789g"),
        (r"[1-3]\d{7}", "20261220", "40261220"),
        ("x{300}[0-9]{30}", "x" * 300 + "1234567890" * 3, "y" + "x" * 299 + "1234567890" * 3),
    ],
    ids=range(6),
)
def test_a_pattern_covers_what_it_matches_and_no_more(pattern, payload, stray):
    for name, encode in ENCODERS.items():
        assert is_covered(hint_of(pattern, None), encode(payload)), name
        assert not is_covered(hint_of(pattern, None), encode(stray)), name


SHORT_RUNS = st.lists(st.sampled_from(["1", "234", "56789", "A", "B-C/", "x", "yz"]), min_size=1, max_size=30)


@pytest.mark.parametrize("name", PROGRAMS)
@settings(max_examples=30)
@given(PAYLOADS | SHORT_RUNS.map("".join))
@example("x1234Ay")  # libqrencode writes two segments of bytes in a row.
@example("yzxyzx234A56789")  # Two splits are equally short.
def test_a_list_and_a_pattern_cover_each_programs_symbol(name, payload):
    symbol = PROGRAMS[name](payload)
    assert is_covered(hint_of(None, [payload, payload[::-1]]), symbol)
    assert is_covered(hint_of(re.sub(r"\d", r"\\d", re.escape(payload)), None), symbol)


@pytest.mark.parametrize("name", PROGRAMS)
@pytest.mark.parametrize("start", ["https://example.org/asset/", "Käse ", "Привет ", "€ 5 – ", "日本a "])
def test_a_pattern_covers_a_programs_symbol_and_no_stray(name, start):
    hint = hint_of(re.escape(start) + "[0-9]{5}", None)
    assert is_covered(hint, PROGRAMS[name](f"{start}27182"))
    assert not is_covered(hint, PROGRAMS[name](f"{start}2718x"))


def test_kanji_from_qrencode_and_any_declared_set_from_zint_are_covered():
    assert is_covered(hint_of(r"日本a\d{5}語", None), by_qrencode("日本a27182語", "--kanji", encoding="sjis"))
    for eci, text in [(3, "lot 7"), (20, "lot 7"), (27, "lot 7"), (3, "Käse"), (9, "Αθήνα"), (22, "Привет")]:
        assert is_covered(hint_of(None, [text]), by_zint(text, f"--eci={eci}")), (eci, text)


@pytest.mark.parametrize("serial", ["7", "27182", "314159265358"])
@pytest.mark.parametrize("lot", ["LOT-K7", "4821", "lot7", "A", "50%-OFF", "%", "%000%000x", "x%y"])
def test_gs1_symbols_from_zint_and_zxing_are_covered(lot, serial):
    fields, start = f"[01]09506000134352[10]{lot}[21]{serial}", f"010950600013435210{lot}\x1d21"
    written = zxingcpp.create_barcode(fields, zxingcpp.BarcodeFormat.QRCode, gs1=True)
    for symbol in (by_zint(fields, "--gs1"), np.array(written.to_image(add_quiet_zones=False)) == 0):
        assert is_covered(hint_of(None, [start + serial]), symbol)
        assert is_covered(hint_of(rf"{re.escape(start)}\d{{{len(serial)}}}", None), symbol)


def test_gs1_fields_as_numbers_and_bytes_alone_are_covered():
    bits = qrcode.util.BitBuffer()
    bits.put(5, 4)  # FNC1
    for text, mode in [("010950600013435210", 1), ("BATCH-9\x1d", 4), ("2127182", 1)]:
        bits.put(mode, 4)
        bits.put(len(text), qrcode.util.length_in_bits(mode, 3))
        qrcode.util.QRData(text, mode).write(bits)
    stream = np.array([bits.get(at) for at in range(len(bits))])
    known = encoded(hint_of(r"010950600013435210BATCH-9\x1d21\d{5}", None), 3)
    assert any(
        len(each.signs) == len(stream) and (each.signs * (2 * stream - 1) >= 0).all() for each in known
    )


@given(st.integers(0, 999))
def test_a_fields_means_are_those_of_the_plain_sum(seed):
    rng = np.random.default_rng(seed)
    bits, weights, at = rng.integers(2, size=(40, 11)), rng.normal(size=20), rng.permutation(20)[:11]
    log_mean, means = Field(at, np.packbits(bits, axis=1).T).weighed(weights)
    odds = np.exp((2 * bits - 1) @ weights[at])
    assert log_mean == pytest.approx(np.log(odds.mean()), abs=1e-4)
    assert means == pytest.approx(odds @ (2 * bits - 1) / odds.sum(), abs=1e-4)
