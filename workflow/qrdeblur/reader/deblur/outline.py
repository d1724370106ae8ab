"""Deconvolve a place, and have the networks that outline any code outline this one in the result."""

from dataclasses import replace

import cv2
import numpy as np

from qrdeblur.reader.deblur.blur import Blur
from qrdeblur.reader.deblur.kernel import Kernel
from qrdeblur.reader.deblur.scene import deconvolved
from qrdeblur.reader.fit.starts import first_mesh, guesses_of
from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.pyramid import GAMMA, Pyramid
from qrdeblur.reader.lattice.look import look
from qrdeblur.reader.locate import detector, matching
from qrdeblur.reader.locate.detector import Detection
from qrdeblur.reader.locate.guesses import Guess

# Of the total variation. A path leaves more detail, and so more error.
KERNEL_WEIGHT, PATH_WEIGHT = 3e-4, 1e-3
MEAN_GREY = 160
EXAMINATIONS = (1, 1, 4)  # the turns of each
SMOOTHING = 4.0  # modules, of the mesh for the second look
LEAST_GUESS, MOST_GUESSES = 0.02, 2  # of the examiner's and of the finders'


class Outline:
    """What the networks make of a deconvolved place.

    Attributes:
        looks: The better comes first.
    """

    def __init__(self, blur: Blur) -> None:
        self.view, quad = sharpened(blur), blur.canvas.quad
        for turns in EXAMINATIONS:
            self.detection = detector.examine(self.view, quad, turns)
            quad = self.detection.quad
        first = look(self.view, None, *first_mesh(self.detection))
        looks = [first, look(self.view, None, first.smoothed(SMOOTHING))] if first.is_sound else []
        self.looks = sorted((seen for seen in looks if seen.is_sound), key=lambda seen: -seen.likeness)
        self.likeness = self.looks[0].likeness if self.looks else 0.0

    def guesses(self) -> dict[str, list[Guess]]:
        """By their origin."""
        return {
            "looked_at": [guesses_of(seen, self.detection)[0] for seen in self.looks[:1]],
            "examined": examiners_guesses(self.detection),
            "matched": _likeliest(matching.matched_guesses(self.view, self.detection)),
        }


def examiners_guesses(detection: Detection) -> list[Guess]:
    """A long fit can start from further off than a short one, so the examiner's doubt does not count against them."""
    return _likeliest(replace(detection, chance=1.0, doubt=0.0).guesses(LEAST_GUESS))


def sharpened(blur: Blur) -> Pyramid:
    canvas, sharp = blur.canvas, deconvolved(blur, KERNEL_WEIGHT if isinstance(blur, Kernel) else PATH_WEIGHT)
    scale = abs(np.linalg.det(canvas.axes)) ** 0.5 / 2
    rim = canvas.to_picture(quads.UNIT_SQUARE * (canvas.side - 1))
    origin, size = (
        rim.min(axis=0),
        (np.ptp(rim, axis=0) / scale).clip(1, 8 * canvas.side).astype(int).tolist(),
    )
    matrix = np.c_[np.linalg.inv(canvas.axes) * scale, canvas.from_picture(origin + scale / 2 - 0.5)]
    flags = cv2.INTER_CUBIC | cv2.WARP_INVERSE_MAP
    light = cv2.warpAffine(np.nan_to_num(sharp), matrix, size, flags=flags, borderMode=cv2.BORDER_REPLICATE)
    return Pyramid(MEAN_GREY * light.clip(0.03, 2.8) ** (1 / GAMMA), origin, scale)


def _likeliest(guesses: list[Guess]) -> list[Guess]:
    likely = (guess for guess in guesses if guess.chance > LEAST_GUESS)
    return sorted(likely, key=lambda guess: -guess.chance)[:MOST_GUESSES]
