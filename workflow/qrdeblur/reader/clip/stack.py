"""Follow one place from frame to frame, and average its light."""

from contextlib import suppress
from itertools import count

import cv2
import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader.clip.blend import Blend
from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.pyramid import GAMMA, halved
from qrdeblur.reader.geometry.quads import Quad
from qrdeblur.reader.load.pixels import Grey

# A place's side in the average, in pixels. A small one is enlarged, since frames that lie a fraction of a
# pixel apart hold more detail together than any one does.
SMALLEST, LARGEST = 72, 560
PITCH = 5  # pixels a module, beyond which more are of no use
SURROUND = 0.35  # sides that are averaged around the place, whose outline may be poor
RIM = 0.12  # sides around it that move with it, as a quiet zone does
COARSE, FINE = 24, 80  # pixels a side, for finding the place and for aligning it
REACH, SHAKE = 0.8, 0.04  # how far off it is looked for: in its own sides, and at least in the frame's
LEAST_LIKENESS = 0.4  # the correlation with the average, below which the place is taken to be gone
LEAST_IN_VIEW = 0.85
_LIGHT = ((np.arange(256) / 255) ** GAMMA).astype(np.float32)
_STOP = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 8, 5e-4)


class Stack:
    """The running average of a place, in its own coordinates: it is the unit square, however it moves.

    Attributes:
        pose: The 3 × 3 matrix that takes those coordinates to the latest frame's pixels.
        count: The number of frames in the average.
    """

    def __init__(self, grey: Grey, quad: Quad, size: int = 177) -> None:
        """`size` is the most modules a side that a code there may have."""
        self.pose, self._step = quads.homography(quad), np.zeros(2)
        self._side = _quick_side(
            float(np.clip(quads.sides(quad).max(), SMALLEST, min(PITCH * size, LARGEST)))
        )
        # From the average's own square to the place. It leaves out perspective, which is a poor guess at first.
        self._first = np.linalg.inv(self.pose) @ _flattened(self.pose)
        self._mean, self.count = _view(grey, self.pose @ self._first, self._side, SURROUND), 1
        self._blend: Blend | None = None

    @property
    def quad(self) -> Quad:
        return quads.project(self.pose, quads.UNIT_SQUARE)

    @property
    def work(self) -> float:
        """Of following the place for one frame, in the agenda's units."""
        return 2 + self._mean.size / 20_000

    def follow(self, grey: Grey, *, blend: bool = True) -> bool:
        """Add a frame, if the place is found in it. Otherwise the place is taken to have kept its speed.

        Without `blend` the average is a plain one, which is quicker, and good enough to recognise a code by.
        """
        before = self.quad.mean(axis=0)
        self.pose = _shift(self._step) @ self.pose
        if (pose := self._found(grey)) is None:
            return False
        self.pose = self._aligned(grey, pose)
        self._step = self.quad.mean(axis=0) - before
        if not is_in_view(self.quad, grey):
            return False
        light = _view(grey, self.pose @ self._first, self._side, SURROUND)
        if blend and self.count:
            if self._blend is None:
                self._blend = Blend()
                self._blend.add(self._mean, self.count)
            self._blend.add(light)
        self.count += 1
        self._mean += (light - self._mean) / self.count
        return True

    def forget(self) -> None:
        """Start a new average with the next frame, which is still aligned with the old one."""
        self.count, self._blend = 0, None

    def picture(self) -> Grey:
        """The average, brightened so that eight bits keep what was gained."""
        light = self._mean if self._blend is None else self._blend.light()
        light = (light / max(float(light.max()), 1e-6)).clip(0)
        return (255 * light ** (1 / GAMMA) + 0.5).astype(np.uint8)

    @property
    def outline(self) -> Quad:
        """The place, in the pixels of `picture`."""
        return quads.project(self._to_picture, quads.UNIT_SQUARE)

    @property
    def is_cramped(self) -> bool:
        """Whether the place has been moved to the edge of the average, so that a part may lie beyond it."""
        grown = quads.project(self._to_picture, quads.UNIT_SQUARE * (1 + 2 * RIM) - RIM)
        return bool(grown.min() < 0 or grown.max() > len(self._mean))

    def move_to(self, outline: Quad) -> None:
        """From now on the place is this part of `picture`, and only that is followed."""
        change = np.linalg.inv(self._to_picture) @ quads.homography(outline)
        self.pose, self._first = self.pose @ change, np.linalg.inv(change) @ self._first

    def light(self, side: int, rim: float = 0.0) -> NDArray[np.float32]:
        """The plain average of the place, at `side` pixels a side and with `rim` sides around it."""
        return _view(self._mean, self._to_picture, side, rim)

    @property
    def _to_picture(self) -> NDArray:
        return np.linalg.inv(self._first @ _raster(self._side, SURROUND))

    def _found(self, grey: Grey) -> NDArray | None:
        if not quads.is_convex(self.quad) or quads.area(self.quad) < 16:
            return None
        reach = np.clip(SHAKE * max(grey.shape) / quads.sides(self.quad).mean(), REACH, 5)
        # Perspective is left out this far from the place, where it could pass the horizon.
        flat = _flattened(self.pose)
        seen, sought = _view(grey, flat, COARSE, RIM + reach), self.light(COARSE, RIM)
        likeness = cv2.matchTemplate(_smooth(seen), _smooth(sought), cv2.TM_CCOEFF_NORMED)
        moves = quads.lattice((np.arange(len(likeness)) - len(likeness) // 2) / COARSE)
        # Of two labels that look alike, it is the nearer.
        best = np.unravel_index((likeness - 0.1 * np.hypot(*moves.T) / reach).argmax(), likeness.shape)
        return _shift(flat[:2, :2] @ moves[best]) @ self.pose if likeness[best] > LEAST_LIKENESS else None

    def _aligned(self, grey: Grey, pose: NDArray) -> NDArray:
        """Refine the pose by an affine map, with the enhanced correlation coefficient."""
        side = min(self._side, FINE)
        sought, seen = self.light(side, RIM), _view(grey, pose, side, 2 * RIM)
        inner, outer = _raster(side, RIM), _raster(side, 2 * RIM)
        start = (np.linalg.inv(outer) @ inner)[:2].astype(np.float32)
        with suppress(cv2.error):  # It raises if the correlation falls.
            _, found = cv2.findTransformECC(sought, seen, start, cv2.MOTION_AFFINE, _STOP)
            change = outer @ np.vstack([found, (0, 0, 1)]) @ np.linalg.inv(inner)
            if np.abs(change - np.eye(3)).max() < 0.3:
                return pose @ change
        return pose


def is_in_view(quad: Quad, grey: Grey) -> bool:
    return quads.is_convex(quad) and quads.covered(quad, quads.UNIT_SQUARE * grey.shape[::-1]) > LEAST_IN_VIEW


def _quick_side(least: float) -> int:
    """The first side from `least` up at which an average's Fourier transform is quick."""
    sizes = ((side, side + 2 * round(SURROUND * side)) for side in count(round(least)))
    return next(side for side, size in sizes if size == cv2.getOptimalDFTSize(size))


def _view(image: NDArray, pose: NDArray, side: int, rim: float) -> NDArray[np.float32]:
    """The light of the unit square and its `rim`, from a frame of bytes or from an image of light."""
    matrix, size = pose @ _raster(side, rim), side + 2 * round(rim * side)
    outline = quads.project(matrix, quads.UNIT_SQUARE * size)
    last = np.array(image.shape[::-1]) - 1
    (left, top), (right, bottom) = np.clip([outline.min(0) - 3, outline.max(0) + 3], 0, last).astype(int)
    part = image[top : bottom + 1, left : right + 1]
    matrix = _shift(-np.array([left, top])) @ matrix
    spacing = quads.sides(quads.project(pose, quads.UNIT_SQUARE)).min() / side
    whole = np.array(part.shape[::-1])
    # Bytes are quicker, and this fine the gamma is no harm.
    part = halved(part, int(np.log2(max(spacing / 2, 1))))
    part = cv2.LUT(part, _LIGHT) if part.dtype == np.uint8 else part
    if spacing > 1.2:  # Skipping pixels would keep all their noise.
        shape = np.maximum(np.rint(whole / spacing), 1).astype(int)
        scale = np.diag([*(shape / whole), 1])
        matrix = _shift(np.full(2, -0.5)) @ scale @ _shift(np.full(2, 0.5)) @ matrix
        part = cv2.resize(part, shape.tolist(), interpolation=cv2.INTER_AREA)
    flags = cv2.WARP_INVERSE_MAP | (cv2.INTER_LINEAR if spacing > 1.2 else cv2.INTER_CUBIC)
    # Repeating the picture's edge would draw stripes, which look like a code.
    view = cv2.warpPerspective(part, matrix, (size, size), None, flags, cv2.BORDER_CONSTANT, cv2.mean(part))
    return np.asarray(view, np.float32)


def _raster(side: int, rim: float) -> NDArray:
    """From a view's pixels to the unit square."""
    return np.diag([1 / side, 1 / side, 1]) @ _shift(np.full(2, 0.5 - round(rim * side)))


def _shift(by: NDArray) -> NDArray:
    matrix = np.eye(3)
    matrix[:2, 2] = by
    return matrix


def _flattened(pose: NDArray) -> NDArray:
    """The affine map nearest to a pose."""
    quad, matrix = quads.project(pose, quads.UNIT_SQUARE), np.eye(3)
    matrix[:2, :2] = quads.axes(quad)
    matrix[:2, 2] = quad.mean(axis=0) - matrix[:2, :2].sum(axis=1) / 2
    return matrix


def _smooth(image: NDArray) -> NDArray:
    return cv2.GaussianBlur(image, (3, 3), 0.7)
