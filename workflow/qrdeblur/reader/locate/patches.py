"""Find dense codes by their outline alone, as four-sided patches of ink.

The networks see too few pixels of a large version to find its finders, and go by its even grain. A short
payload in a large version has none: its padding makes bands.
"""

import cv2
import numpy as np

from qrdeblur.reader import quads
from qrdeblur.reader.locate.detector import Finding, has_texture
from qrdeblur.reader.locate.networks import KNOTS
from qrdeblur.reader.pyramid import Pyramid

LARGEST_LEVEL = 3e5  # pixels
SMALLEST_SIDE = 70  # pixels of a level
FIRST_VERSION = 9
WINDOW = 41  # pixels, within which ink is darker than some paper


def dense_findings(pyramid: Pyramid) -> list[Finding]:
    found: list[Finding] = []
    versions = (np.arange(1, 41) >= FIRST_VERSION) / (41 - FIRST_VERSION)
    for index, level in enumerate(pyramid.levels):
        if level.size > LARGEST_LEVEL or min(level.shape) < SMALLEST_SIDE:
            continue
        smooth = cv2.GaussianBlur(level.astype(np.uint8), (5, 5), 1)
        for inverted in (False, True):
            for outline in _inked(255 - smooth if inverted else smooth):
                quad = pyramid.from_level(outline, index)
                if all(quads.overlap(quad, other.quad) < 0.95 for other in found) and has_texture(
                    pyramid, quad
                ):
                    flat = np.zeros((KNOTS, KNOTS, 2))
                    found.append(Finding(quad, 0.5, 0.05, np.full(4, 0.25), versions, inverted, 0.0, flat))
    return found


def _inked(image: np.ndarray) -> list[quads.Quad]:
    box = np.ones((WINDOW, WINDOW), np.uint8)
    ink = cv2.morphologyEx(image, cv2.MORPH_BLACKHAT, box)
    mask = cv2.compare(ink, cv2.convertScaleAbs(cv2.dilate(ink, box), None, 0.15, 3), cv2.CMP_GT)
    mask = cv2.morphologyEx(cv2.morphologyEx(mask, cv2.MORPH_CLOSE, box[:5, :5]), cv2.MORPH_OPEN, box[:3, :3])
    outlines = []
    for contour in cv2.findContours(mask, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]:
        filled = -cv2.contourArea(contour, oriented=True)  # Holes run the other way.
        if filled > SMALLEST_SIDE**2 and len(hull := cv2.convexHull(contour)) >= 4:
            quad = cv2.approxPolyN(hull.astype(np.float32), 4).reshape(-1, 2).astype(np.float64)
            if len(quad) == 4 and filled > 0.75 * abs(quads.area(quad)) > 0.25 * quads.sides(quad).max() ** 2:
                outlines.append(quads.clockwise(quad))
    return outlines
