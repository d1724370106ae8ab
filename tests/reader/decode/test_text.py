import numpy as np
import pytest
import qrcode
import zxingcpp

import qrdeblur
from media import drawn, eci, in_bytes
from qrdeblur.reader.decode import zxing
from qrdeblur.reader.decode.text import CHARACTER_SETS, is_doubtful, recoded

CHINESE, RUSSIAN = "仓库货架十二号 A-12", "Полка номер пять"
KANJI = f"1000{1:08b}{0x0D9F:013b}"


def code_of(bits, **options):
    (code,) = zxing.easy_codes(drawn(bits, **options))
    return code


@pytest.mark.parametrize(
    ("bits", "text", "encoding", "guessed", "doubtful"),
    [
        (in_bytes(b"plain"), "plain", "ascii", False, False),
        (in_bytes(CHINESE.encode()), CHINESE, "utf-8", True, False),
        (in_bytes("Grüße, 25°C".encode("latin-1")), "Grüße, 25°C", "iso-8859-1", True, False),
        (in_bytes("こんにちは世界".encode("sjis")), "こんにちは世界", "shift_jis", True, False),
        (f"0001{4:010b}{123:010b}{4:04b}" + in_bytes(b"a") + KANJI, "1234a点", "shift_jis", False, False),
        (f"11010001{1:08b}{0x0D9F:013b}", "世", "gb18030", False, False),
        (eci(26) + in_bytes(b"plain"), "plain", "utf-8", False, False),
        (eci(22) + in_bytes(RUSSIAN.encode("cp1251")), RUSSIAN, "windows-1251", False, False),
        (
            eci(3) + in_bytes(b"\xe9") + eci(7) + in_bytes(b"\xe9"),
            "éщ",
            "iso-8859-1+iso-8859-5",
            False,
            False,
        ),
        (eci(26) + in_bytes(b"a\xe9"), "a\ufffd", "utf-8", True, True),
        (eci(99) + in_bytes(b"ab\xe9"), "abé", "iso-8859-1", True, True),
        (eci(5000) + in_bytes("né".encode()), "né", "utf-8", True, True),
    ],
    ids=lambda value: "" if str(value).isdecimal() else None,
)
def test_text_says_where_its_character_set_came_from(bits, text, encoding, guessed, doubtful):
    code = code_of(bits)
    assert (code.text, code.encoding, code.encoding_guessed) == (text, encoding, guessed)
    assert is_doubtful(code) == doubtful


@pytest.mark.parametrize(("number", "name"), CHARACTER_SETS.items())
def test_each_declared_set_is_the_one_that_zxing_uses(number, name):
    data = "aéłщαشשกğėŵ€世界한".encode(name, "ignore")
    code = code_of(eci(number) + in_bytes(data), version=5)
    assert (code.text, code.encoding, code.eci) == (data.decode(name), name, number)


@pytest.mark.parametrize(
    ("text", "name"),
    [(CHINESE, "gbk"), ("倉庫貨架", "big5"), (RUSSIAN, "cp1251"), ("창고 선반", "euc-kr"), ("5 €", "cp1252")],
)
def test_an_undeclared_set_is_doubted_and_can_be_named(text, name):
    picture = drawn(in_bytes(text.encode(name)))
    assert is_doubtful(qrdeblur.read(picture)[0])
    (code,) = qrdeblur.read(picture, encoding=name.upper())
    assert (code.text, code.encoding, code.encoding_guessed) == (text, name, False)


def test_a_named_set_gives_way_to_a_declared_one_and_to_bytes_that_it_does_not_fit():
    for bits in (eci(26) + in_bytes("世界".encode()), KANJI, in_bytes(b"caf\xe9")):
        assert recoded(code_of(bits), "gbk").text == code_of(bits).text
    assert recoded(code_of(eci(99) + in_bytes("世界".encode("gbk"))), "gbk").text == "世界"
    assert recoded(code_of(in_bytes("ab".encode("utf-16le"))), "utf-16le").text == "ab"


@pytest.mark.parametrize("name", ["klingon", "base64", "", "a\0", 7])
def test_what_is_no_character_set_is_refused(name):
    with pytest.raises(qrdeblur.QRDeblurError, match="character set"):
        qrdeblur.read(np.zeros((9, 9)), encoding=name)


def test_blocks_of_zeros_are_scanned_and_parsed():
    picture = drawn(f"0001{60:010b}" + "0" * 200, version=4, level=qrcode.ERROR_CORRECT_H)
    symbol = np.where(picture[16:-16:4, 16:-16:4], 1, -1).astype(np.int8)
    assert zxing.scan(picture)[0][0].text == zxing.parse(symbol, np.zeros((4, 2))).text == "0" * 60


def test_a_rectangular_codes_declared_set_is_named():
    written = zxingcpp.create_barcode("Привет", zxingcpp.BarcodeFormat.RMQRCode, eci="ISO-8859-5")
    (code,) = qrdeblur.read(np.array(written.to_image(scale=6)), encoding="gbk", budget=np.inf)
    assert (code.text, code.encoding, code.encoding_guessed) == ("Привет", "iso-8859-5", False)


def test_utf8_that_an_encoder_took_for_kanji_is_utf8():
    data = "检验".encode()
    high, low = divmod(int.from_bytes(data[:2]) - 0xC140, 256)  # Its first two bytes would pass for a Kanji.
    code = code_of(f"1000{1:08b}{high * 0xC0 + low:013b}" + in_bytes(data[2:]))
    assert (code.data, code.text, code.encoding, code.encoding_guessed) == (data, "检验", "utf-8", True)
    assert recoded(code, "latin-1").encoding == "latin-1"
