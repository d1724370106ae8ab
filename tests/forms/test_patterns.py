import re
import string
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qrdeblur import QRDeblurError
from qrdeblur.forms.hint import hint_of
from qrdeblur.forms.patterns import shapes

ALPHABET = "ab0é-"
ATOMS = st.sampled_from(["a", "b", "é", r"\-", "[ab]", "[a-b0]", "[0é]", r"\x61", "[]a]", "(?:)"])
REPEATS = st.sampled_from(["?", "{2}", "{1,2}", "{,2}", "{0}", "??"])
PATTERNS = st.recursive(
    ATOMS,
    lambda inner: (
        st.builds("{}{}".format, inner, inner)
        | st.builds("({}|{})".format, inner, inner)
        | st.builds("(?:{}){}".format, inner, REPEATS)
    ),
    max_leaves=4,
)
WORDS = ["".join(letters) for length in range(1, 5) for letters in product(ALPHABET, repeat=length)]


def allowed(pattern, word):
    return any(
        len(shape) == len(word) and all(map(str.__contains__, shape, word)) for shape in shapes(pattern)
    )


@settings(max_examples=80)
@given(PATTERNS)
def test_the_shapes_hold_just_what_re_matches_whole(pattern):
    pattern = f"^(?P<whole>{pattern}|-)$"
    assert [word for word in WORDS if allowed(pattern, word)] == list(
        filter(re.compile(pattern).fullmatch, WORDS)
    )


@pytest.mark.parametrize(
    ("pattern", "inside", "outside"),
    [
        (r"\d\w\s", ["1_ ", "9Z\n"], ["١a ", "1é "]),
        (r"a.[^0-9]\D", ["a.x~", "a/ -"], ["a\nxx", "ab1x"]),
        (r"\[:digit:][\[:word:][[]", ["[:digit:]w["], ["5w["]),
        ("x{y}", ["x{y}"], ["xy"]),
        (r"01\x1d\u00e4\N{EM DASH}", ["01\x1dä—"], ["01\x1da-"]),
    ],
)
def test_escapes_and_negations(pattern, inside, outside):
    assert all(allowed(pattern, word) for word in inside)
    assert not any(allowed(pattern, word) for word in outside)


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [
        (r"\d+", r"the repeat \+ has no bound"),
        (".*", r"the repeat \* has no bound"),
        ("a{2,}", "has no bound"),
        ("(?=a)a", "lookarounds"),
        ("(?i)a", "flags"),
        (r"(a)\1", r"\\1 is not supported"),
        ("[[:digit:]]{5}", r"for \[\[:digit:\]\], write \[0-9\]"),
        ("[:alpha:]", r"write \[A-Za-z\]"),
        ("(x|[^a-f[:upper:]_])", r"write \[A-Z\]"),
        ("[[:^space:]]", r"write \[\^\\s\]"),
        ("[a", "unterminated character set"),
        ("", "matches no payload"),
        ("(a|bc){40}", "too many shapes"),
        ("(.{1,900}){1,900}", "too many shapes"),
        ("[\u4e00-\u9fff]{2}", "too many shapes"),
        ("a{99999}", "no QR code holds"),
        ("a{99999999999999999999}", "too large"),
        ("(" * 80 + "a" + ")" * 80, "deep"),
        ("\x1b[2J(", r"\\x1b"),
    ],
)
def test_what_cannot_be_used_is_named(pattern, cause):
    with pytest.raises(QRDeblurError, match=f"cannot use the pattern.*({cause})"):
        shapes(pattern)


@pytest.mark.parametrize(
    ("name", "members"),
    [("punct", string.punctuation), ("xdigit", string.hexdigits), ("space", string.whitespace)],
)
def test_what_is_advised_for_a_posix_class_means_the_same(name, members):
    with pytest.raises(QRDeblurError) as refusal:
        shapes(f"[[:{name}:]]")
    assert shapes(str(refusal.value).partition("write ")[2]) == (("".join(sorted(members)),),)


@pytest.mark.parametrize(
    ("expect", "expect_list"),
    [(5, None), (b"a", None), (re.compile("a", re.I), None), (None, [1, 2]), (None, 7)],
)
def test_arguments_of_the_wrong_kind_are_refused(expect, expect_list):
    with pytest.raises(QRDeblurError, match=r"expect(_list)? must be"):
        hint_of(expect, expect_list)


def test_the_same_arguments_give_the_same_hint_and_so_are_encoded_once():
    assert hint_of(re.compile("a[0-9]"), iter(["x", "y"])) is hint_of(["a[0-9]"], ["x", "y"])
    assert hint_of([], []) is None
