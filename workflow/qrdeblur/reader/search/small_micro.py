"""Micro QR codes of about two pixels a module, which zxing-cpp reads only once they are enlarged.

Enlarging a whole page would take longer than the rest of its search, so only what lies around a small finder is.
"""

from dataclasses import replace

import cv2
import numpy as np

from qrdeblur.reader.decode import zxing
from qrdeblur.reader.geometry.quads import Quad
from qrdeblur.reader.load.pixels import Grey
from qrdeblur.reader.locate.small_finders import small_finders
from qrdeblur.reader.results import Code, Corners, as_corners

MOST_FAILURES = 6
REACH = 23  # modules from a finder's centre, which holds the largest symbol and its margin at any turn
SCALES = (3, 2, 4)


def small_micro_codes(grey: Grey, known: list[Code], within: Quad | None = None) -> list[Code]:
    """Those that lie outside the `known` codes, and whose finder is `within` an outline if one is given."""
    codes, failures = list(known), 0
    for x, y, pitch in small_finders(grey):
        if any(_holds(c.corners, x, y) for c in codes) or (within is not None and not _holds(within, x, y)):
            continue
        if code := _read_around(grey, x, y, round(REACH * pitch)):
            codes.append(code)
        elif (failures := failures + 1) == MOST_FAILURES:
            break
    return codes[len(known) :]


def _read_around(grey: Grey, x: int, y: int, reach: int) -> Code | None:
    left, top = max(x - reach, 0), max(y - reach, 0)
    region = grey[top : y + reach, left : x + reach]
    for scale in SCALES:
        enlarged = cv2.resize(region, None, fx=scale, fy=scale, interpolation=cv2.INTER_CUBIC)
        for code in zxing.enlarged_micro_codes(np.asarray(enlarged, np.uint8)):
            corners = (np.array(code.corners) + 0.5) / scale - 0.5 + (left, top)
            if _holds(corners, x, y):
                return replace(code, corners=as_corners(corners))
    return None


def _holds(outline: Quad | Corners, x: int, y: int) -> bool:
    return cv2.pointPolygonTest(cv2.convexHull(np.array(outline, np.float32)), (x, y), False) >= 0
