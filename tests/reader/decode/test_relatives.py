"""Micro and rectangular QR codes."""

import cv2
import numpy as np
import pytest
import zxingcpp

from qrdeblur.reader.decode import zxing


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
