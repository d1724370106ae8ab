import numpy as np
import pytest
import reedsolo
import zxingcpp
from hypothesis import given
from hypothesis import strategies as st

import qrdeblur
from qrdeblur.reader.decode.correction import correct
from qrdeblur.reader.decode.layout import layouts
from qrdeblur.reader.decode.lost_format import wrong_bytes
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


@given(st.integers(7, 30), st.integers(0, 999))
def test_wrong_bytes_are_counted(checks, seed):
    rng, counts = np.random.default_rng(seed), range(checks // 2 + 1)
    blocks = np.array([reedsolo.RSCodec(checks).encode(rng.bytes(40)) for _ in counts], np.uint8)
    for block, count in zip(blocks, counts, strict=True):
        block[rng.choice(len(block), count, replace=False)] ^= rng.integers(1, 256, count, np.uint8)
    assert wrong_bytes(blocks, np.full(len(blocks), checks)).tolist() == list(counts)


@pytest.mark.parametrize("version", [1, 2, 7])
def test_any_lost_format_word_is_inferred_from_the_data(camera, version):
    rng, at = np.random.default_rng(0), RequiredPatterns(version, 0).format_positions()
    for word in range(32):
        symbol = camera.modules("lost 7", version, word // 8, word % 8)
        evidence = 4.0 * symbol
        evidence[at] = (4, -4, 0, rng.choice([-4, 4], (2, 15)))[rng.integers(4)]
        evidence[10, 11] *= -1
        assert np.array_equal(correct(evidence.T if rng.integers(2) else evidence, version), symbol)


def test_an_inferred_word_needs_more_of_the_check_bytes(camera):
    symbol, (rows, columns, _) = camera.modules("seventeen letters", 1, 1), layouts(1, 1)[0]
    evidence = 4.0 * symbol
    evidence[rows[3], columns[3]] *= -1
    assert np.array_equal(correct(evidence, 1), symbol)
    evidence[RequiredPatterns(1, 0).format_positions()] = 0
    assert correct(evidence, 1) is None


@pytest.mark.usefixtures("stopped_clock")
@pytest.mark.parametrize("colour", [-1, 1])
def test_a_blurred_label_with_no_format_words_reads(camera, colour):
    def spoilt(label):
        cells = label[::10, ::10].copy()
        cells[RequiredPatterns(3).format_positions()] = colour
        return np.kron(cells, np.ones((10, 10)))

    scene = camera.scene("https://example.org/no-format-words", change=spoilt)
    assert [code.text for code in qrdeblur.read(scene.picture)] == [scene.text]
