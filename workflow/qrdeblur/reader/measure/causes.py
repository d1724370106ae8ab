"""Why a code that was found could not be read. Each cause is a measurement that is beyond what the reader bears."""

from collections.abc import Callable
from functools import cached_property

import cv2
import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader.fit.lighting import smooth
from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.pyramid import Pyramid
from qrdeblur.reader.geometry.quads import Quad
from qrdeblur.reader.results import Cause, Diagnosis, as_corners
from qrdeblur.symbol import size_of

PITCH, MARGIN = 2, 4  # pixels a module; and modules
LEAST_PITCH, GOOD_PITCH = 1.2, 1.5
MOST_CUT, MOST_HIDDEN = 0.1, 0.1  # of the symbol's area; the lowest level mends 7%
DARKEST_PAPER, FADED, CLIPPED = 35, 147, 245  # of 255
MOST_BLUR = 3.0  # modules
BARE = 0.3  # of the detail that the symbol's best parts have
UNKNOWN = "Nothing that was measured explains it. Take another picture, with the label flat and evenly lit."


class Place:
    """An unread code in a picture, of `size` modules a side and under a `blur` of so many, by the examiner."""

    def __init__(self, grey: Pyramid, quad: Quad, size: int, blur: float) -> None:
        self.grey, self.quad, self.size, self.blur = grey, quad, size, blur
        self.side = float(quads.sides(quad).mean())
        self._around = 255 * smooth(grey.square(quad, PITCH * size, PITCH * MARGIN), 0.7)
        self._shown_around = grey.contains(quads.raster(quad, PITCH * size, PITCH * MARGIN))
        inside = np.s_[PITCH * MARGIN : -PITCH * MARGIN, PITCH * MARGIN : -PITCH * MARGIN]
        self._image, self._shown = self._around[inside], self._shown_around[inside]

    def diagnosis(self) -> Diagnosis:
        """A cause that would upset the measurement of another comes before it."""
        tests: dict[Cause, Callable[[], str | None]] = {
            "cut": self._cut,
            "small": self._small,
            "dark": self._dark,
            "glare": self._glare,
            "blur": self._blurred,
            "covered": self._covered,
        }
        found = ((cause, advice) for cause, test in tests.items() if (advice := test()))
        cause, advice = next(found, (None, UNKNOWN))
        return Diagnosis(as_corners(self.quad), cause or "unknown", advice)

    @property
    def is_dim(self) -> bool:
        """Whether it is too small or too dark to show its patterns."""
        return not self._cut() and bool(self._small() or self._dark())

    @property
    def prominence(self) -> float:
        """By how many of its own deviations it stands out from its margin, on the side where it does so least."""
        rim = PITCH * MARGIN
        margins = np.array([np.rot90(self._around, turn)[1 : rim - 2, rim:-rim].mean() for turn in range(4)])
        steps = margins - self._image.mean()
        return float(max(steps.min(), -steps.max()) / (self._image.std() + 1e-3))

    def _cut(self) -> str | None:
        if (share := 1 - self._shown.mean()) > MOST_CUT:
            return f"About {_percent(share)} of it lies outside the picture. Frame the whole code."
        return None

    def _small(self) -> str | None:
        # So small a code's modules cannot be counted, but none has fewer than the first version.
        if (most := self.side / size_of(1)) < LEAST_PITCH:
            has = f"It is {self.side:.0f} pixels wide, so it has at most {most:.1f} pixels a module"
        elif (pitch := self.side / self.size) < LEAST_PITCH:
            has = f"It has about {pitch:.1f} pixels a module"
        else:
            return None
        return f"{has}, and needs about {GOOD_PITCH}. Move closer."

    def _dark(self) -> str | None:
        if (paper := np.quantile(self._image[self._shown], 0.9)) < DARKEST_PAPER:
            return f"Its light modules reach only {paper:.0f} of 255. Add light, or expose for longer."
        return None

    def _glare(self) -> str | None:
        """Glare outshines the paper, or fades the ink by degrees. A white sticker on a drawing does neither."""
        ink, paper = (extreme(self._image, np.ones((4 * PITCH,) * 2)) for extreme in (cv2.erode, cv2.dilate))
        washed, faded = (np.mean((ink > level)[self._shown]) for level in (CLIPPED, FADED))
        clipped = np.mean(self._image[self._shown] > CLIPPED)
        outshines = np.mean(paper < CLIPPED, where=self._shown) > MOST_HIDDEN
        if faded > MOST_HIDDEN and clipped > MOST_HIDDEN and (outshines or faded > 1.5 * washed):
            return f"Light has washed out about {_percent(float(faded))} of it. Tilt the label, or expose for less."
        return None

    def _blurred(self) -> str | None:
        if self.blur > MOST_BLUR:
            return (
                f"It is blurred over about {self.blur:.0f} modules. Focus on it, and hold the camera still."
            )
        return None

    def _covered(self) -> str | None:
        if (share := self._bare[self._shown].mean()) > MOST_HIDDEN:
            return f"About {_percent(share)} of it shows no modules. Uncover it, or print the label again."
        return None

    @cached_property
    def _bare(self) -> NDArray[np.bool_]:
        """Patches with no detail that are larger than any run of like modules."""
        patch = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (5 * PITCH + 1,) * 2)
        spread = cv2.morphologyEx(self._image, cv2.MORPH_GRADIENT, patch)
        return np.asarray(
            cv2.dilate((spread < BARE * np.quantile(spread, 0.8)).astype(np.uint8), patch), bool
        )


def _percent(share: float) -> str:
    return f"{5 * round(20 * share)}%"
