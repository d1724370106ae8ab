import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import qrdeblur
from media import drawn, eci, in_bytes, part, split
from qrdeblur import Part
from qrdeblur.reader.decode import zxing
from qrdeblur.reader.decode.sequence import messages
from qrdeblur.simulate import kernels

WHOLE = b"one message, in four parts"


def codes(pictures):
    return [code for picture in pictures for code in zxing.easy_codes(picture)]


@given(st.integers(1, 20), st.integers(0, 3), st.integers(0, 7), st.booleans(), st.booleans(), st.booleans())
def test_a_parts_place_is_read_from_any_symbol(version, level, mask, mirrored, inverted, damaged):
    payload = in_bytes(b"\xe9", 8 if version < 10 else 16)
    for header, expected in ((part(11, 16, b"M"), Part(11, 16, 77)), ("", None)):
        picture = drawn(header + eci(3) + payload, version, level, mask)
        picture[-20:-16, -24:-20] ^= 255 * np.uint8(damaged)  # one of the bits that announce a part
        (code,) = codes([np.ascontiguousarray(picture.T if mirrored else picture) ^ 255 * np.uint8(inverted)])
        assert (code.part, code.eci) == (expected, 3)


@pytest.mark.parametrize("blurred", [False, True])
def test_parts_stay_in_reading_order_and_the_message_is_in_its_own(blurred):
    parts = split(WHOLE, 4)
    sheet = np.hstack([parts[i] for i in (2, 0, 3, 1)])
    reading = qrdeblur.read(cv2.filter2D(sheet, -1, kernels.defocus(9)) if blurred else sheet, budget=np.inf)
    assert [code.part.number for code in reading] == [3, 1, 4, 2]
    assert ("GRID" in {code.method for code in reading}) == blurred
    (message,) = reading.messages
    assert (message.data, message.text, message.failure) == (WHOLE, WHOLE.decode(), None)


def test_a_message_with_a_part_missing_is_not_joined():
    (message,) = messages(codes(split(WHOLE, 4)[::2]))
    assert (message.data, message.text, message.missing) == (None, None, (2, 4))
    assert message.failure == "a message in 4 parts is missing parts 2, 4"


@pytest.mark.parametrize(
    ("encoding", "prefix", "named"), [("utf-8", "", None), ("utf-8", eci(26), None), ("gbk", "", "gbk")]
)
def test_a_character_may_straddle_two_parts(encoding, prefix, named):
    sheet = np.hstack(split("仓库货架十二号".encode(encoding), 2, prefix))
    assert qrdeblur.read(sheet, encoding=named).messages[0].text == "仓库货架十二号"


def test_messages_are_never_mixed_even_when_their_headers_agree():
    (a1, a2), (b1, b2) = codes(split(b"abcd", 2)), codes(split(b"acbd", 2))
    assert a1.part == b1.part
    assert {message.data for message in messages([a1, b1, b2, a2])} == {b"abcd", b"acbd"}
    assert {message.data for message in messages([a1, b2, b1, a2])} == {b"abcd", b"acbd"}
    assert {message.data for message in messages([a1, b1, a2, b2])} == {b"abcd", b"acbd"}
    (mixed,) = messages([a1, b2])
    assert mixed.data is None
    assert "fails its check" in mixed.failure


def test_spare_copies_of_parts_are_no_second_message():
    first, second = codes(split(WHOLE, 2))
    assert [message.data for message in messages([first, first, second, second])] == [WHOLE]
