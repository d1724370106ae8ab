import sys

import numpy as np
import pytest
import zxingcpp
from hypothesis import given
from hypothesis import strategies as st

from qrdeblur import QRDeblurError, RequiredPatterns, decoders
from qrdeblur.study.inputs.codes import Code
from qrdeblur.symbol import format_words, module_width, render


@pytest.mark.parametrize("version", range(1, 41))
def test_required_patterns_are_those_that_another_encoder_draws(version):
    drawn = zxingcpp.create_barcode("7", zxingcpp.BarcodeFormat.QRCode, version=version).to_image(scale=1)
    modules = np.where(np.array(drawn) > 127, 1, -1)
    patterns = RequiredPatterns(version)
    known = patterns.modules != 0
    assert np.array_equal(modules[known], patterns.modules[known])
    first, second = modules[patterns.format_positions()]
    assert np.array_equal(first, second)
    assert (format_words() == first).all(axis=1).sum() == 1


@pytest.mark.parametrize(
    ("version", "data_modules"), [(1, 208), (2, 359), (7, 1568), (21, 9252), (40, 29648)]
)
def test_unknown_modules_are_the_standards_data_and_format_modules(version, data_modules):
    assert (RequiredPatterns(version).modules == 0).sum() == data_modules + 30


def test_format_words_have_the_standards_mask_and_distance():
    words = format_words()
    assert "".join("1" if bit < 0 else "0" for bit in words[0][::-1]) == "101010000010010"
    assert np.unique((words[:, None] != words).sum(axis=2))[1] == 7


@given(st.integers(1, 6), st.integers(1, 12))
def test_module_width_comes_from_the_image(version, pitch):
    image = render(Code("x", version, "M").modules(), pitch)
    assert module_width(image) == pitch
    assert RequiredPatterns.filling(image, pitch) == RequiredPatterns(version)


def test_bad_geometry_is_named():
    with pytest.raises(QRDeblurError, match="1 to 40"):
        RequiredPatterns(41)
    with pytest.raises(QRDeblurError, match="multiple of 29"):
        RequiredPatterns(1).pitch(np.ones((100, 100)))
    with pytest.raises(QRDeblurError, match="not finite"):
        RequiredPatterns(1).pitch(np.full((58, 58), np.nan))
    with pytest.raises(QRDeblurError, match="no clean, upright finder"):
        module_width(np.ones((50, 50)))


def test_decodes_tells_a_correctable_symbol_from_a_ruined_one():
    modules = Code("correctable", 2, "M").modules()
    modules[20, 15:18] *= -1
    assert decoders.decodes(modules)
    modules[14:24, 12:28] *= -1
    assert not decoders.decodes(modules)


@pytest.mark.parametrize(
    ("system", "command"), [("Darwin", "brew install zbar"), ("Plan 9", "conda install")]
)
def test_missing_zbar_gives_the_install_command(monkeypatch, system, command):
    monkeypatch.setitem(sys.modules, "pyzbar", None)
    monkeypatch.setattr(decoders.platform, "system", lambda: system)
    with pytest.raises(QRDeblurError, match=command):
        decoders.read_zbar(np.ones((9, 9)))
