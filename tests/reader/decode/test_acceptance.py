import itertools
import math

import cv2
import numpy as np
import pytest
import qrcode
import zxingcpp
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from qrcode.base import rs_blocks

import qrdeblur
from qrdeblur import pyzbar
from qrdeblur.cli import main
from qrdeblur.reader.decode.acceptance import Block, log_likelihoods
from qrdeblur.reader.decode.blocks import mended
from qrdeblur.reader.decode.correction import correct
from qrdeblur.reader.decode.layout import Layout, layouts, zeros
from qrdeblur.reader.decode.zxing import easy_codes

L, M, Q = qrcode.ERROR_CORRECT_L, qrcode.ERROR_CORRECT_M, qrcode.ERROR_CORRECT_Q


def drawn(symbol, blur=0.0):
    sharp = np.kron(np.pad(symbol, 4, constant_values=1), np.ones((5, 5)))
    soft = cv2.GaussianBlur(sharp, (0, 0), 5 * blur) if blur else sharp
    return np.uint8(255 * (0.42 + 0.38 * soft) ** (1 / 2.2))


def plainly(picture):
    return [code.text for code in zxingcpp.read_barcodes(picture)]


def texts(picture, **options):
    return [code.text for code in qrdeblur.read(picture, budget=np.inf, **options)]


@given(st.integers(0, 999))
def test_each_law_of_errors_sums_to_one(seed):
    rng = np.random.default_rng(seed)
    patterns = np.array(list(itertools.product([False, True], repeat=8)))
    sureness = np.tile(rng.exponential(3, 8), (256, 1))
    assert np.exp(log_likelihoods(sureness, patterns, np.full(256, rng.random()))).sum(1) == pytest.approx(1)


def test_random_blocks_pass_no_more_often_than_their_bound():
    """With one check byte, chance is frequent enough to count, and a codeword lies in every direction."""
    rng, layout, chances = np.random.default_rng(0), Layout(*np.indices((3, 8)), 1), []
    for seen in rng.normal(0, 4, (3000, 3, 8)):
        found = (mended(np.packbits(seen > 0).tobytes(), 1, [erased]) for erased in range(3))
        chances.append(min(Block(layout, seen, np.frombuffer(one, np.uint8)).chance() for one in found))
    for bound in (0.5, 0.2, 0.1):
        assert bound / 200 < np.mean(np.array(chances) <= bound) <= bound


def garbled(camera, text, other, version, level, erased=0):
    """`text`'s symbol, with its last block so ruined that it lies at the edge of `other`'s reach."""
    symbol, wrong = (camera.modules(each, version, level, 2) for each in (text, other))
    rows, columns, checks = layouts(version, level)[-1]
    differing = np.flatnonzero((symbol != wrong)[rows, columns].any(axis=1))
    evidence, kept = 4.0 * wrong, (checks - erased) // 2
    evidence[rows[differing[:kept]], columns[differing[:kept]]] = (4.0 * symbol)[rows, columns][
        differing[:kept]
    ]
    lost = differing[kept : kept + erased]
    evidence[rows[lost], columns[lost]] *= np.random.default_rng(0).choice([-0.01, 0.01], (erased, 8))
    return evidence


def test_a_good_block_does_not_vouch_for_a_ruined_one(camera):
    text = "https://example.org/" + "abcdefghijklmnopqrstuvwxyz" * 4 + "0123456789"
    evidence = garbled(camera, text, text[:-12] + "~Z#j!Q|x?K}w", 6, L, erased=10)
    assert correct(evidence, 6) is None


@pytest.mark.parametrize(("length", "passes"), [(1, True), (32, False)])
def test_errors_in_padding_do_not_count_against_a_block(camera, length, passes):
    symbol = camera.modules("a" * length, 2, L)
    rows, columns, _ = layouts(2, L)[0]
    evidence = 4.0 * symbol
    evidence[rows[10:30:4], columns[10:30:4]] *= [-1, 1, -1, -1, 1, 1, -1, 1]
    assert (correct(evidence, 2) is not None) == passes


def test_a_correction_that_spoils_the_padding_is_refused_even_from_zxing(camera):
    symbol = camera.modules("right", 2, L, 2)
    (rows, columns, checks), flips = layouts(2, L)[0], zeros(2, 2)
    block = np.packbits((symbol != flips)[rows, columns], axis=1)[:, 0]
    ruined = block.copy()
    ruined[[3, 20]] ^= 0x10
    wrong = np.frombuffer(mended(ruined.tobytes(), checks, range(34, 44)), np.uint8).copy()
    wrong[[35, 37, 39, 41, 43]] = block[[35, 37, 39, 41, 43]]
    symbol[rows, columns] = flips[rows, columns] * (1 - 2 * np.unpackbits(wrong[:, None], axis=1).astype(int))
    assert plainly(drawn(symbol)) not in ([], ["right"])
    assert texts(drawn(symbol)) == []


def test_the_manuals_bound_on_the_standards_own_correction():
    worst = {}
    for version, level in itertools.product(range(1, 41), range(4)):
        for length, data in rs_blocks(version, level):
            reach = sum(math.comb(length, bad) * 255**bad for bad in range((length - data) // 2 + 1))
            worst[version > 2] = max(worst.get(version > 2, 0), reach / 256 ** (length - data))
    assert (worst[False], worst[True]) == pytest.approx((1e-6, 1e-10), rel=0.1)


# Version 4 at level M has two blocks. These payloads differ in a character of each.
FIRST, SECOND, *NEITHER = (
    f"{a} is the lot of this parcel, and its weight is {b}" for a, b in ("aa", "bb", "ab", "ba")
)


def cuts(camera):
    """The two labels, joined along many straight lines."""
    first, second = (camera.modules(text, 4, M, 2) for text in (FIRST, SECOND))
    y, x = np.indices(first.shape) - 16
    for angle, offset in itertools.product(np.arange(0, 6.28, 0.05), range(-10, 11)):
        yield np.where(x * np.cos(angle) + y * np.sin(angle) > offset, first, second)


@pytest.fixture(scope="module")
def mixed(camera):
    """Symbols that zxing-cpp reads as a payload of neither label."""
    return [symbol for symbol in cuts(camera) if set(plainly(drawn(symbol))) & set(NEITHER)]


def test_no_cut_gives_blocks_of_both_labels_and_most_give_one_label(camera, mixed):
    labels = [camera.modules(text, 4, M, 2) for text in (FIRST, SECOND)]
    symbols = list(cuts(camera))[::5] + mixed
    found = [symbol for shown in symbols if (symbol := correct(3.0 * shown, 4)) is not None]
    assert all(any(np.array_equal(symbol, label) for label in labels) for symbol in found)
    assert len(found) >= 0.98 * sum(plainly(drawn(each)) in ([FIRST], [SECOND]) for each in symbols)


@pytest.mark.parametrize(("blur", "turned"), [(0, np.asarray), (0.6, np.transpose)])
def test_no_path_gives_a_payload_of_neither_label(mixed, blur, turned, tmp_path):
    picture = np.ascontiguousarray(drawn(turned(mixed[0]), blur))
    Image.fromarray(picture).save(file := tmp_path / "mixed.png")
    main(["restore", str(file), "-q", "--budget", "inf", "-o", str(tmp_path / "restored.png")])
    given = [
        *texts(picture, max_codes=1),
        *(code.text for code in qrdeblur.read_frames([picture], budget=np.inf)),
        *(code.text for code in qrdeblur.read_frames([(picture, 0), (picture, 0.1)], budget=np.inf)),
        *(code.data.decode() for code in pyzbar.decode(picture)),
        *plainly(Image.open(tmp_path / "restored.png")),
    ]
    assert set(given) <= {FIRST, SECOND}


def test_a_mirror_hides_no_second_label(mixed):
    assert not any(set(NEITHER) & {code.text for code in easy_codes(drawn(symbol.T))} for symbol in mixed)


@pytest.mark.parametrize("share", [0.3, 0.45, 0.5, 0.55, 0.7, 0.9])
def test_a_mean_of_two_labels_gives_the_stronger_or_none(camera, share):
    first, second = (camera.modules(text, 4, M, 2) for text in (FIRST, SECOND))
    read = texts(drawn(share * first + (1 - share) * second, 0.5))
    assert read in ([[FIRST]] if share == 0.9 else [[], [FIRST], [SECOND]])


@pytest.mark.parametrize("colour", [-1, 1, None])
def test_a_blot_over_half_of_the_check_bytes_is_no_second_label(camera, colour):
    rng, read = np.random.default_rng(0), 0
    for top in range(9, 17):
        symbol = camera.modules("an honest label with a blot", 5, Q)
        symbol[top : top + 12, :18] = colour or rng.choice([-1, 1], (12, 18))
        if plain := plainly(drawn(symbol)):
            assert texts(drawn(symbol)) == plain
            read += 1
    assert read >= 3
