"""A steady motion of the camera, from the picture's texture alone.

The picture changes least along the motion. What change is left is the scene at the end of the exposure less the scene
at its start, so it echoes, negated, one whole motion further on. For a straight streak this is the cepstrum's dip.

Points are complex here, in sides from the place's middle, and a motion is the flow a + bz, as four real numbers.
"""

from dataclasses import dataclass

import cv2
import numpy as np
import scipy
from numpy.typing import NDArray

from qrdeblur.reader.deblur.canvas import PITCH, Canvas
from qrdeblur.reader.deblur.path import Path
from qrdeblur.reader.fit.lighting import smooth
from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.pyramid import GAMMA, Pyramid
from qrdeblur.reader.geometry.quads import Quad

# Sides from the middle, within which the texture counts, and beyond which it is cut off.
NEAR, FAR = 0.7, 0.85
STEP = 0.012
# The deviations, in pixels, between which the detail is taken.
# The finer detail places an echo better, but its noise may hide one.
COARSE, FINE = (1.1, 2.5), (0.6, 1.8)
LENGTHS = np.arange(0.12, 0.9, STEP)  # sides that the fastest point moves
SHORTEST_ECHO = 0.07  # sides; the modules' edges are their own negative at a module or two
DIPS, EVALUATIONS = 2, 60
AUDIBLE = 0.1  # the clarity that texture reaches by chance


@dataclass(frozen=True)
class Echo:
    """A steady path, whose fastest point moves by `length` sides. Its `clarity` is about 0.3 at best."""

    path: Path
    clarity: float
    length: float


def echoes_in(place: Canvas) -> list[Echo]:
    """The clearest first. The modules have short echoes of their own, so that one need not be the motion's."""
    square = place.quad.mean(axis=0) + (quads.UNIT_SQUARE - 0.5) * quads.sides(place.quad).mean()
    canvas = Canvas(place.view, square, place.size)
    texture, fine = _Texture(canvas, COARSE), _Texture(canvas, FINE)
    way = texture.way()
    echoes = np.array([texture.echo(length * way) for length in LENGTHS])
    dips = [at for at in np.argsort(echoes) if at and echoes[at] <= echoes[max(at - 2, 0) : at + 3].min()]
    found = []
    for at in dips[:DIPS] or [0]:
        best = texture.polished(LENGTHS[at] * way)
        motion = fine.polished(best.x, STEP / 3).x if -fine.echo(best.x) > AUDIBLE else best.x
        right, down, zoom, turn = motion / 2
        path = Path.steady(canvas, np.array([[right, down], [zoom, turn], [-turn, zoom]]))
        found.append(Echo(path.on(place), -float(best.fun), LENGTHS[at]))
    return sorted(found, key=lambda echo: -echo.clarity)


def grain(view: Pyramid, quad: Quad) -> float:
    """A place's fine detail against its coarse detail, each in the direction in which it has least."""
    light = view.square(quad, 96, 24).clip(1e-3) ** GAMMA

    def least_slope(width: float) -> float:
        down, across = np.gradient(smooth(light, width) - smooth(light, 2 * width))
        xx, yy, xy = (smooth(each, 10)[24:-24, 24:-24] for each in (across**2, down**2, across * down))
        return float(((xx + yy) / 2 - np.hypot((xx - yy) / 2, xy)).mean().clip(1e-14) ** 0.5)

    return least_slope(0.7) / least_slope(2.8)


class _Texture:
    def __init__(self, canvas: Canvas, band: tuple[float, float]) -> None:
        self.span = canvas.size * PITCH
        rim = max(int(canvas.middle - FAR * self.span), 0)
        part = np.s_[rim : canvas.side - rim, rim : canvas.side - rim]
        self.pixels = (canvas.pixels[part] - rim).view(np.complex64)[..., 0]
        self.points = (self.pixels - self.pixels.mean()) / self.span
        self.near = np.exp(-((abs(self.points) / NEAR) ** 6)) * canvas.trust[part]
        self.near /= self.near.sum() + 1e-9
        down, across = np.gradient((smooth(canvas.light, band[0]) - smooth(canvas.light, band[1]))[part])
        power = across**2 + down**2
        self.slope = (across + 1j * down) / np.sqrt(
            smooth(power, 5) + 0.05 * np.vdot(power, self.near) + 1e-12
        )
        self.fields = np.array([1 + 0 * self.points, 1j + 0 * self.points, self.points, 1j * self.points])
        self.changes = (self.fields * self.slope.conj()).real.reshape(4, -1).copy()

    def way(self) -> NDArray:
        """The motion along which the picture changes least, for its change in all directions."""
        near, whole = self.near.ravel(), (self.fields * abs(self.slope)).reshape(4, -1)
        metric = (whole * near @ whole.conj().T).real + 1e-6 * np.eye(4)
        way = scipy.linalg.eigh(self.changes * near @ self.changes.T, metric)[1][:, 0]
        return way / abs(np.tensordot(way, self.fields, 1))[abs(self.points) < NEAR].max()

    def echo(self, motion: NDArray) -> float:
        """The correlation between the changes along a motion at its two ends."""
        change = (motion.astype(np.float32) @ self.changes).reshape(self.points.shape)
        change /= np.sqrt(cv2.blur(change**2, (15, 15)).clip(1e-12))
        a, b = complex(*motion[:2]), complex(*motion[2:]) + 1e-9
        flow = a + b * self.points
        ends = (self.pixels + flow * complex(self.span * np.expm1(b * moment) / b) for moment in (-0.5, 0.5))
        first, last = (
            cv2.remap(change, at[..., None].view(np.float32), None, cv2.INTER_LINEAR) for at in ends
        )
        return float(np.vdot(self.near * (abs(flow) / SHORTEST_ECHO - 1).clip(0, 1), first * last))

    def polished(self, motion: NDArray, step: float = STEP) -> "scipy.optimize.OptimizeResult":
        simplex = motion + step * np.eye(5, 4)
        return scipy.optimize.minimize(
            self.echo,
            motion,
            method="Nelder-Mead",
            options={"initial_simplex": simplex, "maxfev": EVALUATIONS},
        )
