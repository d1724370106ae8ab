"""Micro and rectangular QR codes."""

import cv2
import numpy as np
import pytest
import zxingcpp

import qrdeblur
from qrdeblur.reader.decode import zxing
from qrdeblur.reader.search.small_micro import small_micro_codes


def modules(text, kind, **options):
    written = zxingcpp.create_barcode(text, kind, **options)
    return np.array(written.to_image(scale=1, add_quiet_zones=False))


def drawn(light):
    return np.kron(np.pad(light, 5, constant_values=255), np.ones((6, 6), np.uint8))


def texts(picture):
    return [code.text for code in zxing.easy_codes(picture)]


@pytest.mark.parametrize("angle", range(-12, 13, 3))
def test_a_rectangular_code_reads_wherever_zxing_reads_it(angle):
    picture = np.pad(drawn(modules("TUBE 4821-K7", zxingcpp.RMQRCode, version=4)), 60, constant_values=255)
    turn = cv2.getRotationMatrix2D((picture.shape[1] / 2, len(picture) / 2), angle, 1)
    picture = cv2.warpAffine(picture, turn, picture.shape[::-1], borderValue=255)
    assert texts(picture) == [code.text for code in zxingcpp.read_barcodes(picture)]
    assert angle or texts(picture) == ["TUBE 4821-K7"]


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_mended_micro_code_needs_its_margin(version):
    light = modules("4821", zxingcpp.MicroQRCode, version=version)
    light[2, -1] ^= 255
    assert texts(drawn(light)) == ["4821"]
    crowded = np.pad(light, (0, 6), constant_values=255)
    crowded[len(light) + 1 :, ::2] = crowded[::2, len(light) + 1 :] = 0
    assert [code.text for code in zxingcpp.read_barcodes(drawn(crowded))] == ["4821"]
    assert texts(drawn(crowded)) == []


def page(light, pitch, turn):
    """A symbol about (300, 60), above lines of print whose letters have rings too."""
    large = np.pad(light, 16, constant_values=255).repeat(8, 0).repeat(8, 1)
    turning = cv2.getRotationMatrix2D((len(large) / 2,) * 2, turn, 1)
    large = cv2.warpAffine(large, turning, large.shape, borderValue=255)
    small = cv2.resize(large, None, fx=pitch / 8, fy=pitch / 8, interpolation=cv2.INTER_AREA)
    sheet, half = np.full((300, 400), 255, np.uint8), len(small) // 2
    sheet[60 - half :, 300 - half :][: len(small), : len(small)] = small
    for y in range(150, 300, 20):
        cv2.putText(sheet, "a good book @ 08.00 o'clock " * 2, (5, y), cv2.FONT_HERSHEY_SIMPLEX, 0.5, 0, 2)
    return sheet


@pytest.mark.parametrize("pitch", [1.75, 2, 2.3])
@pytest.mark.parametrize(("text", "turn"), [("4821", 2), ("BOX 48", 130), ("box 4821-k7 lot", 265)])
def test_a_small_micro_code_reads_on_a_page_in_either_polarity(text, pitch, turn):
    picture = page(modules(text, zxingcpp.MicroQRCode), pitch, turn)
    for plane in (picture, 255 - picture):
        (code,) = small_micro_codes(plane, [])
        assert code.text == text and np.mean(code.corners, axis=0) == pytest.approx((300, 60), abs=2)
        assert not small_micro_codes(plane, [code])


@pytest.mark.usefixtures("stopped_clock")
def test_a_small_micro_code_reads_beside_an_ordinary_one_and_in_a_clip(camera):
    picture = page(modules("BOX 4821-K7", zxingcpp.MicroQRCode), 1.75, 3)
    assert texts(picture) == []
    assert [code.text for code in qrdeblur.read_frames([(picture, 0), (picture, 0.1)])] == ["BOX 4821-K7"]
    picture[:116, :116] = camera.sharp()
    assert sorted(code.text for code in qrdeblur.read(picture)) == ["BOX 4821-K7", "sharp"]
    corners = [(10, 10), (105, 10), (105, 105), (10, 105)]
    assert [code.text for code in qrdeblur.read(picture, corners=corners)] == ["sharp"]


def test_an_enlarged_micro_code_needs_its_margin_even_if_it_is_flawless():
    light = modules("BOX 48", zxingcpp.MicroQRCode)
    crowded = np.pad(light, (0, 6), constant_values=255)
    crowded[len(light) + 1 :, ::2] = crowded[::2, len(light) + 1 :] = 0
    assert texts(drawn(crowded)) == ["BOX 48"]
    assert zxing.enlarged_micro_codes(drawn(light)) and not zxing.enlarged_micro_codes(drawn(crowded))
