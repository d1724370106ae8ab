import itertools
from functools import reduce

import numpy as np
import pytest
import zxingcpp
from hypothesis import given
from hypothesis import strategies as st
from qrcode.base import rs_blocks

from qrdeblur.reader.decode.correction import ERASED_SHARES, RAREST, chance, correct
from qrdeblur.symbol import RequiredPatterns, format_words


@given(
    st.integers(1, 14), st.integers(0, 3), st.integers(0, 7), st.binary(min_size=1, max_size=6), st.booleans()
)
def test_flipped_modules_are_mended_to_the_encoders_symbol(camera, version, level, mask, payload, mirrored):
    symbol = camera.modules(payload, version, level, mask)
    evidence = 4.0 * symbol
    evidence[-1, -1] *= -1
    evidence[10, 11] *= -1
    assert np.array_equal(correct(evidence.T if mirrored else evidence, version), symbol)


def test_doubt_mends_more_than_hard_decisions_can(camera):
    symbol = camera.modules("erasures count half", 3)
    blot = np.s_[9:20, 15:27]
    hard, soft = 5.0 * symbol, 5.0 * symbol
    hard[blot], soft[blot] = -5.0 * symbol[blot], -0.01 * symbol[blot]
    hard[9:20, 15:17], soft[9:20, 15:17] = (5.0 * symbol[9:20, 15:17],) * 2
    assert correct(hard, 3) is None
    assert np.array_equal(correct(soft, 3), symbol)


def test_random_data_never_pass_even_the_weakest_level():
    rng = np.random.default_rng(0)
    at = RequiredPatterns(1, 0).format_positions()
    for _ in range(500):
        evidence = rng.normal(0, 8, (21, 21))
        evidence[at] = 8 * format_words()[8]
        assert correct(evidence, 1) is None


def test_a_checkerboard_is_not_the_all_zero_codeword():
    evidence = 8.0 * np.where(np.add.outer(np.arange(21), np.arange(21)) % 2, 1, -1)
    evidence[RequiredPatterns(1, 0).format_positions()] = 8 * format_words()[0]
    assert correct(evidence, 1) is None


@pytest.mark.parametrize("payload", ["0" * 60, "7" + "0" * 70 + "7"])
def test_a_block_of_zeros_is_a_codeword_like_any_other(payload):
    written = zxingcpp.create_barcode(payload, zxingcpp.BarcodeFormat.QRCode, version=4, ec_level="H")
    symbol = np.where(np.array(written.to_image(scale=1, add_quiet_zones=False)), 1, -1)
    assert np.array_equal(correct(4.0 * symbol, 4), symbol)


def ways_to_pass(length, checks):
    """For each way in which a random block may pass: the odds that it is charged, and its own chance."""
    ways = []
    for erased in {2 * round(share * checks / 2) for share in ERASED_SHARES}:
        for errors in range((checks - erased) // 2 + 1):
            odds = np.array(
                [chance(length, checks, erased, errors, bits) for bits in range(errors, 8 * errors + 1)]
            )
            ways.append(np.c_[odds, np.diff(odds, prepend=0)][odds < RAREST**0.5])
    return np.concatenate(ways).T


def test_the_manuals_bound_on_a_false_accept_holds_for_every_symbol():
    worst = 0
    for version, level in itertools.product(range(1, 41), range(4)):
        blocks = [
            (block.total_count, block.total_count - block.data_count) for block in rs_blocks(version, level)
        ]
        ways = [ways_to_pass(*block) for block in blocks[:3]]
        if len(blocks) > 2:  # Three blocks that pass are rare enough, whatever their odds.
            worst = max(worst, np.prod([chances.sum() for _, chances in ways]))
        else:
            odds, chances = (reduce(np.multiply.outer, parts) for parts in zip(*ways, strict=True))
            worst = max(worst, chances[odds <= RAREST].sum())
    assert 2.2e-11 < worst < 3.1e-11


@pytest.mark.parametrize(("errors", "flipped"), [(0, 0), (1, 1), (1, 8), (2, 3), (2, 16)])
def test_chance_bounds_a_count_of_the_error_patterns(errors, flipped):
    weights = [byte.bit_count() for byte in range(1, 256)]
    values = sum(sum(choice) <= flipped for choice in itertools.product(weights, repeat=errors))
    exact = values * len(list(itertools.combinations(range(9), errors))) / 256**5
    assert exact <= chance(11, 7, 2, errors, flipped) <= 2 * exact
