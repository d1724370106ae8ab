"""The stand-in, against the real pyzbar."""

import inspect
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image
from pyzbar import pyzbar as real

from media import drawn, eci, in_bytes, split
from qrdeblur import pyzbar


def assert_alike(*arguments):
    ours, theirs = pyzbar.decode(*arguments), real.decode(*arguments)
    assert len(ours) == len(theirs) > 0
    for mine, other in zip(sorted(ours), sorted(theirs), strict=True):
        assert (mine.data, mine.type, mine.quality) == (other.data, other.type, other.quality)
        assert mine.orientation == other.orientation
        assert np.allclose(mine.rect, other.rect, atol=3)
        assert np.allclose(mine.polygon, other.polygon, atol=3)
        assert {type(number) for number in (*mine.rect, *mine.polygon[0])} == {int}


def test_the_names_are_pyzbars():
    assert list(inspect.signature(pyzbar.decode).parameters) == list(
        inspect.signature(real.decode).parameters
    )
    assert {kind.name: kind.value for kind in pyzbar.ZBarSymbol} == {k.name: k.value for k in real.ZBarSymbol}
    for name in ("Decoded", "Point", "Rect"):
        assert getattr(pyzbar, name)._fields == getattr(real, name)._fields


@pytest.mark.parametrize("angle", [0, 30, 60, 90, 180, 270])
def test_a_turned_code_gives_the_same_fields(camera, angle):
    assert_alike(
        Image.fromarray(camera.sharp()).rotate(angle, Image.Resampling.BILINEAR, True, fillcolor=255)
    )


def test_every_kind_of_image_and_payload_gives_the_same(camera):
    grey = np.hstack([camera.sharp("one"), camera.sharp("two")])
    turned = Image.fromarray(grey)
    turned.getexif()[0x0112] = 6
    turned.info["exif"] = turned.getexif().tobytes()
    for image in (grey, np.dstack([grey] * 3), grey * 1.0, turned, (grey.tobytes(), *grey.shape[::-1])):
        assert_alike(image)
    for bits in (eci(7) + in_bytes("Привет".encode("iso8859_5")), in_bytes(b"\0\xff\1")):
        assert_alike(drawn(bits))


@pytest.mark.filterwarnings("error")
def test_symbols_choose_what_is_read(camera):
    for symbols in ([real.ZBarSymbol.QRCODE], [], {real.ZBarSymbol.EAN13, real.ZBarSymbol.QRCODE}):
        assert_alike(camera.sharp(), symbols)
    with pytest.warns(UserWarning, match="only QR codes") as caught:
        assert pyzbar.decode(camera.sharp(), symbols=[pyzbar.ZBarSymbol.EAN13]) == []
    assert [warning.filename for warning in caught] == [__file__]


def test_a_split_message_comes_back_only_whole():
    parts = split(b"one message in parts", 3)
    # The real one cannot be asked: it raises ValueError on the orientation that ZBar gives a joined message.
    assert [found.data for found in pyzbar.decode(np.hstack(parts[::-1]))] == [b"one message in parts"]
    assert pyzbar.decode(np.hstack(parts[:2])) == []


def test_a_blurred_code_is_read_where_zbar_fails(camera):
    scene = camera.scene()
    assert not real.decode(scene.picture)
    assert [found.data for found in pyzbar.decode(scene.picture)] == [scene.text.encode()]


def test_pixels_that_do_not_fill_their_size_are_refused():
    with pytest.raises(pyzbar.PyZbarError, match="not 5 bytes"):
        pyzbar.decode((bytes(5), 2, 2))


def test_libzbar_is_not_needed():
    script = """
import sys, qrcode
sys.modules["pyzbar"] = None
from qrdeblur.pyzbar import ZBarSymbol, decode
assert decode(qrcode.make("a").get_image(), [ZBarSymbol.QRCODE])[0].data == b"a"
"""
    subprocess.run([sys.executable, "-c", script], check=True)
