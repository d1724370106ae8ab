import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from qrdeblur import QRDeblurError
from qrdeblur.forms.hint import hint_of
from qrdeblur.forms.suggestion import shared_pattern


@pytest.mark.parametrize(
    ("payloads", "pattern"),
    [
        (["SN-100234", "SN-100977"], "SN-[0-9]{6}"),
        (["https://a.org/x?id=AB12", "https://a.org/x?id=AB345"], r"https://a\.org/x\?id=AB[0-9]{2,3}"),
        (["LOT\x1d7a", "LOT\x1dF0", "LOT\x1d11", "mailto:other"], r"LOT\x1d[0-9A-Za-z]{2}"),
        (["SN-100234", "SN-100234"], None),
        (["apples", "pears", "plums"], None),
        (["SN-1", "SN-2", "a.b", "c/d", "e:f"], None),
    ],
)
def test_the_shared_form(payloads, pattern):
    assert shared_pattern(payloads) == pattern


@given(st.text(min_size=8, max_size=20), st.lists(st.from_regex("[0-9A-z]{1,4}", fullmatch=True), min_size=2))
def test_a_suggestion_is_a_usable_hint_that_most_payloads_match(start, ends):
    payloads = {f"{start}-{end}" for end in ends}
    if pattern := shared_pattern(payloads):
        matched = {text for text in payloads if re.fullmatch(pattern, text)}
        assert len(matched) >= 0.6 * len(payloads)
        assert matched == set(filter(hint_of(pattern, None).allows, payloads))


@pytest.mark.parametrize(
    ("pattern", "instead"), [("SN.*", ".{0,20}"), (r"\d+", r"\d{1,20}"), ("a{30,}", "a{30,50}")]
)
def test_an_endless_repeat_is_refused_with_what_to_write(pattern, instead):
    with pytest.raises(QRDeblurError, match=f"as in {re.escape(instead)}"):
        hint_of(pattern, None)
    assert hint_of(instead, None).shapes
