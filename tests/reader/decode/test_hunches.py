import re
from itertools import product

import numpy as np
import pytest
import qrcode
import reedsolo
from hypothesis import given
from hypothesis import strategies as st

from qrdeblur.forms.hint import hint_of
from qrdeblur.reader.decode import acceptance, correction, hunches
from qrdeblur.reader.decode.layout import layouts
from qrdeblur.reader.decode.nearest import nearest

START = "https://tracking.example.org/hall-3/north/pallet/"  # The first of two blocks holds nothing else.
PATTERN = re.escape(START) + r"\d{6}"
VERSION = 4


def noisy(symbol, clarity, rng):
    """Half the log odds after a Gaussian channel."""
    return clarity**2 * symbol + clarity * rng.standard_normal(symbol.shape)


def decoded(evidence, hint):
    return hunches.correct(hunches.hunches(evidence, VERSION, hint))


@given(st.integers(0, 999))
def test_with_two_free_bits_the_nearest_words_are_those_of_a_full_search(seed):
    rng, codec = np.random.default_rng(seed), reedsolo.RSCodec(3)
    weights, free = rng.normal(size=56), np.isin(np.arange(32), rng.choice(32, 2, replace=False))
    words = []
    for choice in product((False, True), repeat=2):
        data = weights[:32] > 0
        data[free] = choice
        words.append(np.unpackbits(np.frombuffer(codec.encode(np.packbits(data).tobytes()), np.uint8)))
    assert np.array_equal(nearest(weights, free, 4), sorted(words, key=lambda word: -weights @ word))


@pytest.mark.parametrize(
    "hint", [(PATTERN, None), (None, [f"{START}{7 * n:06}" for n in range(20_000)])], ids="pl"
)
def test_a_form_reads_what_error_correction_cannot_under_any_mask_and_in_a_mirror(camera, hint):
    rng = np.random.default_rng(0)
    for mask in range(8):
        symbol = camera.modules(f"{START}{7 * 1234 * mask:06}", mask=mask)
        evidence = noisy(symbol.T if mask % 2 else symbol, 1.35, rng)
        assert correction.correct(evidence, VERSION) is None
        assert np.array_equal(decoded(evidence, hint_of(*hint)), symbol)


@pytest.mark.parametrize("clarity", [0.5, 0.8, 1.2, 2, 5])
def test_a_stray_is_never_taken_for_the_form(camera, clarity):
    rng, listed = np.random.default_rng(1), [f"{START}{2 * n:06}" for n in range(2000)]
    for place in range(0, len(START), 2):
        stray = f"{START[:place]}{chr(ord(START[place]) ^ 1)}{START[place + 1 :]}123456"
        assert (
            decoded(noisy(camera.modules(stray, mask=place % 8), clarity, rng), hint_of(PATTERN, None))
            is None
        )
        missing = camera.modules(f"{START}{150 * place + 1:06}", mask=place % 8)
        assert decoded(noisy(missing, clarity, rng), hint_of(None, listed)) is None


def test_a_wholly_fixed_block_must_show_its_own_check_bytes(camera):
    """However well the rest agrees, the difference could lie in that block."""
    symbol = camera.modules(f"{START}123456")
    evidence, first = 5.0 * symbol, layouts(VERSION, qrcode.ERROR_CORRECT_M)[0]
    assert np.array_equal(decoded(evidence, hint_of(PATTERN, None)), symbol)
    evidence[first.rows[-first.checks : -3], first.columns[-first.checks : -3]] = 0
    assert decoded(evidence, hint_of(PATTERN, None)) is None


@pytest.mark.parametrize("value", [0, np.nan, np.inf])
def test_a_fit_that_has_seen_nothing_does_not_give_the_only_payload_expected(value):
    with np.errstate(all="ignore"):
        assert hunches.correct(hunches.hunches(np.full((21, 21), value), 1, hint_of("only", None))) is None


def test_the_fit_is_never_advised_of_a_check_module(camera):
    symbol = camera.modules(f"{START}123456")
    prior = hunches.prior(hunches.hunches(2.0 * symbol, VERSION, hint_of(None, [f"{START}123456"])))
    for rows, columns, checks in layouts(VERSION, qrcode.ERROR_CORRECT_M):
        assert not prior[rows, columns][-checks:].any()
        assert ((prior * symbol)[rows, columns][:-checks] > 3).all()


def test_the_shares_of_all_that_a_form_allows_sum_to_one():
    evidence = np.random.default_rng(2).normal(size=(21, 21))
    hunch = hunches.hunches(evidence, 1, hint_of("a[x-z][0-4]", None))[0]
    bits, free, total = hunch.template.signs > 0, np.flatnonzero(hunch.template.signs == 0), 0
    for choice in product((False, True), repeat=len(free)):
        bits[free] = choice
        total += np.exp(hunch.log_share(bits, slice(0, len(bits))))
    assert total == pytest.approx(1, abs=1e-4)


def two_labels(camera, rng, level, middle):
    """Their symbols, and a pattern, a list of all four pairs of their numbers, and one of the two false pairs."""
    serial, weights = rng.integers(10**5, 9 * 10**5), rng.choice(np.arange(10, 100), 2, replace=False)
    texts = [f"sn={serial + step};{middle};kg={weight}" for step in (0, 1) for weight in weights]
    hints = [hint_of(rf"sn=\d{{6}};{middle};kg=\d\d", None), hint_of(None, texts), hint_of(None, texts[1:3])]
    return [camera.modules(text, None, level, 3) for text in texts[::3]], hints


def read_by(evidence, hint):
    return hunches.correct(hunches.hunches(evidence, (len(evidence) - 17) // 4, hint))


@pytest.mark.parametrize(
    ("level", "length"),
    [(qrcode.ERROR_CORRECT_M, 42), (qrcode.ERROR_CORRECT_Q, 24), (qrcode.ERROR_CORRECT_M, 100)],
)
def test_an_even_blend_never_gives_a_number_of_each_label(camera, monkeypatch, level, length):
    def false_reads():
        rng, count = np.random.default_rng(3), 0
        for _ in range(12):
            labels, hints = two_labels(camera, rng, level, "x" * length)
            evidence = 4 * sum(labels) + rng.normal(0, 0.5, labels[0].shape)
            found = [symbol for hint in hints if (symbol := read_by(evidence, hint)) is not None]
            count += sum(not any(np.array_equal(symbol, label) for label in labels) for symbol in found)
        return count

    assert false_reads() == 0
    monkeypatch.setattr(acceptance, "LEAST_CONCORD", -np.inf)
    assert false_reads() > 5  # Nothing else stops them.


@pytest.mark.parametrize("share", [0.3, 0.7])
def test_an_uneven_blend_gives_the_stronger_label(camera, share):
    rng = np.random.default_rng(4)
    for _ in range(5):
        (first, second), hints = two_labels(camera, rng, qrcode.ERROR_CORRECT_M, "x" * 42)
        evidence = noisy(share * first + (1 - share) * second, 2.7, rng)
        assert np.array_equal(read_by(evidence, hints[0]), first if share > 0.5 else second)
        assert read_by(evidence, hints[2]) is None
