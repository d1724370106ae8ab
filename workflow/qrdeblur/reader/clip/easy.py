"""The codes that zxing-cpp reads in a frame, or in parts of it."""

from dataclasses import replace

import cv2
import numpy as np

from qrdeblur.reader import quads
from qrdeblur.reader.decode import zxing
from qrdeblur.reader.load.pixels import Grey
from qrdeblur.reader.quads import Quad
from qrdeblur.reader.results import Code, as_corners


def everywhere(grey: Grey, hard: list[Quad]) -> list[Code]:
    """`hard` are the places of the ordinary codes that zxing-cpp is not expected to read."""
    codes, relatives, _ = zxing.scan(grey)
    # A Micro QR code is most often imagined from one finder of an ordinary code.
    ordinary = [outline(code) for code in codes] + hard
    return codes + [code for code in relatives if not is_taken(outline(code), ordinary)]


def near(grey: Grey, places: list[Quad]) -> list[Code]:
    """Those that lie within a third of a place's width of it."""
    codes: list[Code] = []
    for place in places:
        x, y, width, height = cv2.boundingRect(place.clip(-1e6, 1e6).astype(np.float32))
        left, top = max(x - width // 3, 0), max(y - height // 3, 0)
        part = grey[top : max(y + 4 * height // 3, 0), left : max(x + 4 * width // 3, 0)]
        for code in zxing.easy_codes(np.ascontiguousarray(part)) if part.size else []:
            quad = outline(code) + np.array([left, top])
            if not is_taken(quad, [outline(each) for each in codes]):
                codes.append(replace(code, corners=as_corners(quad)))
    return codes


def at(grey: Grey, places: list[Quad]) -> list[Code]:
    """Only those at the places themselves, of any kind."""
    codes = near(grey, places) or everywhere(grey, [])
    return [code for code in codes if any(quads.overlap(outline(code), place) > 0.3 for place in places)]


def is_taken(quad: Quad, places: list[Quad]) -> bool:
    """Whether a quad is a part of one of the places, or holds one. No code holds another."""
    return any(max(quads.covered(quad, place), quads.covered(place, quad)) > 0.5 for place in places)


def outline(code: Code) -> Quad:
    return np.array(code.corners)
