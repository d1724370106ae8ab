import math
import subprocess
import sys

import numpy as np
import pypdfium2
import pytest
import zxingcpp
from hypothesis import given
from hypothesis import strategies as st

import qrdeblur
from media import drawing
from qrdeblur.reader.api import restorations
from qrdeblur.reader.load import close_ups
from qrdeblur.reader.load.files import numbered_pages

A0, STRIP = (2384, 3370), (2600, 850)  # points
DOT = 72 / 300
NO_TIME = 1e-9


def at_300_dpi(document):
    return pypdfium2.PdfDocument(document)[0].render(scale=300 / 72, grayscale=True).to_numpy()


def corners_of(code, size):
    """In pixels of the page drawn at 16 megapixels."""
    modules, x, y, pitch = code
    square = np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * len(modules) * pitch + (x, y)
    return square * np.ceil(np.multiply(size, math.sqrt(16e6 / math.prod(size)))) / size - 0.5


@given(st.floats(1, 14400), st.floats(0, 1))
def test_tiles_are_bounded_and_one_holds_any_code_that_is_no_wider_than_the_overlap(length, place):
    boxes = [each.box for each in close_ups.close_ups((length, 9), 1 / DOT / 2, 1 / DOT, print)]
    dots = math.ceil(length * (1 / DOT))
    start = int(place * max(dots - close_ups.OVERLAP, 0))
    assert any(left <= start and min(start + close_ups.OVERLAP, dots) <= right for left, _, right, _ in boxes)
    assert all(right - left <= close_ups.LONGEST_SIDE and right <= dots for left, _, right, _ in boxes)


@pytest.mark.parametrize("turn", [0, 90])
def test_tiles_have_the_pixels_of_the_whole_page(camera, turn):
    document = drawing(STRIP, [(camera.modules("seam"), 900.3, 20.6, 37.1)], turn)
    whole, pages = at_300_dpi(document), numbered_pages(document)
    first, second = next(pages).close_ups
    for each in (first, second):
        left, top, right, bottom = each.box
        assert np.abs(each.draw().grey.astype(np.int16) - whole[top:bottom, left:right]).max() <= 2


def test_an_a0_page_gives_all_that_zxing_reads_at_300_dpi_once_with_no_time_at_all(camera):
    (page,) = numbered_pages(drawing(A0, []))
    left, top = page.close_ups[3].box[:2]
    right, bottom = page.close_ups[0].box[2:]
    small = {"twin": (100, 100), "corner": (9800, 13900), "in all tiles": (left + 900, top + 900)}
    small |= {
        "left": (left - 30, 500),
        "right": (right - 30, 900),
        "top": (500, top - 30),
        "end": (900, bottom - 30),
    }
    codes = [(text, (camera.modules(text), x * DOT, y * DOT, 2.5 * DOT)) for text, (x, y) in small.items()]
    codes.append(("twin", (camera.modules("twin"), 60, 24, 2.5 * DOT)))
    codes.append(("wide", (camera.modules("wide", 40), (left - 100) * DOT, 400, 13 * DOT)))
    document = drawing(A0, [code for _, code in codes])
    plain = [found.text for found in zxingcpp.read_barcodes(at_300_dpi(document))]
    reading = qrdeblur.read(document, budget=NO_TIME)
    assert sorted(code.text for code in reading) == sorted(plain) == sorted(text for text, _ in codes)
    assert not reading.unrecovered
    for text, code in codes:
        errors = [
            np.abs(found.corners - corners_of(code, A0)).max() for found in reading if found.text == text
        ]
        assert min(errors) < 1.5


def test_a_small_code_can_be_pointed_to_counted_and_restored(camera):
    size = (7000, 1000)  # Its picture has 109 dots an inch, so that a module is half a pixel.
    codes = [(camera.modules(text), x, 300, 0.48) for text, x in (("first", 1500), ("second", 2000))]
    document = drawing(size, codes)
    pointed = qrdeblur.read(document, corners=corners_of(codes[1], size), budget=np.inf)
    assert [code.text for code in pointed] == ["second"]
    assert len(qrdeblur.read(document, max_codes=1, budget=NO_TIME)) == 1
    restored = restorations(document, "GRID", np.inf, None)
    assert [qrdeblur.read(each.cleaned)[0].text for each in restored] == ["first", "second"]


def test_a_ruined_code_on_a_seam_is_reported_once(camera):
    modules = np.where(camera.ruined()[16:-16:4, 16:-16:4], 1, -1)
    reading = qrdeblur.read(drawing(STRIP, [(modules, 1300, 300, 3)]), budget=np.inf)
    assert (len(reading), len(reading.unrecovered)) == (0, 1)


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory as Linux gives it")
def test_a_page_is_never_held_whole(camera):
    script = """
import pathlib, re, sys, qrdeblur
print(len(qrdeblur.read(sys.stdin.buffer.read(), budget=1e-9)))
print(re.search(r"VmHWM:\\s+(\\d+)", pathlib.Path("/proc/self/status").read_text())[1])
"""
    document = drawing((6000, 6000), [(camera.modules("far"), 5900, 5900, 1)])
    count, kilobytes = map(
        int, subprocess.check_output([sys.executable, "-c", script], input=document).split()
    )
    assert count == 1
    assert 1024 * kilobytes < (6000 / DOT) ** 2
