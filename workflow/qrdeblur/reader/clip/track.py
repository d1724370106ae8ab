"""One place in a clip that holds a code, or may: when to try to read it, and when to give it up."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from qrdeblur.reader.clip import likeness
from qrdeblur.reader.clip.effort import Effort
from qrdeblur.reader.clip.stack import Stack
from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.quads import Quad
from qrdeblur.reader.load.pixels import Grey, Picture
from qrdeblur.reader.locate.detector import Detection
from qrdeblur.reader.results import Code, as_corners, pitch_of
from qrdeblur.symbol import size_of

if TYPE_CHECKING:
    from qrdeblur.reader.solution import Solution

# The numbers of frames at which the average is read, and the work that each try may take.
TRIES = {1: 80.0, 3: 80.0, 6: 120.0, 10: 160.0, 15: 240.0, 22: 320.0, 32: 640.0, 48: 1280.0}
LONGEST = max(TRIES)
GLIMPSE, LAST_TRY = 24.0, 2500.0
TYPICAL = 33  # modules a side; a larger code gets more work, in proportion to its area
LEAST_CHANCE, SURE = 0.1, 0.95  # the examiner's chances of a code; the least grows with the frames
PATIENCE = 3  # frames in a row that may lack the place

Fitted = tuple[Picture, "Solution"]  # what `restoration.restore` takes


class Track:
    """A place and its running average.

    Attributes:
        code: What it was last read as, unless it has since stopped looking like that.
        fitted: The fit that read it, or else the best one if it is surely a code.
        needed: The number of frames that it took to read.
        is_lost: Whether it has left, or has proved to be no code.
        is_sure: Whether the examiner is sure that the average shows a code.
    """

    def __init__(self, grey: Grey, quad: Quad, size: int = 177, *, pointed: bool = False) -> None:
        self.stack, self.pointed, self._size = Stack(grey, quad, size), pointed, size
        self.code: Code | None = None
        self.fitted: Fitted | None = None
        self.is_lost = self.is_sure = self.was_read = False
        self._tried = self._misses = self._modules = 0
        self._likeness: likeness.Likeness | None = None
        self.needed = 1

    @classmethod
    def of_detection(cls, grey: Grey, detection: Detection) -> "Track":
        largest = 1 + int(np.searchsorted(detection.versions.cumsum(), 0.95))
        return cls(grey, detection.quad, size_of(largest))

    @classmethod
    def of_read(cls, grey: Grey, code: Code, fitted: Fitted | None = None) -> "Track":
        """The track of a code that was read in this one frame."""
        track = cls(grey, quads.clockwise(np.array(code.corners)), fitted[1].guess.size if fitted else 177)
        track._settle(code, fitted)
        return track

    @property
    def quad(self) -> Quad:
        return self.stack.quad

    def follow(self, grey: Grey) -> None:
        if not self.stack.follow(grey, blend=self.code is None):
            self._misses += 1
            self.is_lost = self._misses >= PATIENCE
            return
        self._misses = 0
        if self.stack.count >= self.needed:
            self.recognise()

    def recognise(self) -> None:
        """Compare the frames since the last call with the code that was read, and doubt it if they differ."""
        if not (self.code and self._likeness and self.stack.count):
            return
        if self._likeness.matches(self.stack.light(self._likeness.side), self.needed / self.stack.count):
            self.stack.forget()
        else:
            self.code, self.fitted = None, None

    def read(self, effort: Effort, *, needed: int = 1, last: bool = False) -> Code | None:
        """Read the average if a try is due. There is a `last` one when no more frames will come.

        With far fewer frames than other codes have `needed`, a try only improves the outline.
        """
        count = self.stack.count
        due = max((frames for frames in TRIES if self._tried < frames <= count), default=0)
        if self.code or not count or not (due or last) or not effort.can_try(last=last):
            return None
        self._tried = count
        picture, outline = Picture(self.stack.picture()), self.stack.outline
        allowance = LAST_TRY if last else TRIES[due] if 2 * count > needed else GLIMPSE
        allowance = min(allowance * max(self._modules / TYPICAL, 1) ** 2, effort.work / 2)
        search = effort.explore(picture, outline, allowance, pointed=self.pointed)
        for code, solution in zip(search.codes, search.solutions, strict=True):
            self.stack.move_to(solution.corners)
            corners, size = as_corners(self.quad), solution.guess.size
            self._settle(
                replace(code, corners=corners, pitch=pitch_of(corners, size, size)), (picture, solution)
            )
            return self.code
        for solution in [each for each in search.unread() if quads.overlap(each.corners, outline) > 0.2][:1]:
            self.fitted = (picture, solution)
        detections = [
            candidate.detection
            for candidate in search.candidates
            if quads.overlap(candidate.detection.quad, outline) > 0.2
        ]
        best = max(detections, key=lambda detection: detection.chance, default=None)
        self.is_sure = best is not None and best.chance > SURE
        if best and best.chance > min(LEAST_CHANCE * count, 0.6):
            self.stack.move_to(best.quad)
            self._modules = best.size * self.is_sure
        elif count > 1 and not self.pointed:
            self.is_lost, self.fitted = True, None
        return None

    @property
    def is_stale(self) -> bool:
        """Whether the average should begin again. After many frames, more add little and may show another label."""
        return not self._misses and (self.stack.count >= LONGEST or self.stack.is_cramped)

    def restart(self, grey: Grey) -> None:
        self.stack, self._tried = Stack(grey, self.quad, self._size), 1

    def _settle(self, code: Code, fitted: Fitted | None) -> None:
        """From here on, each batch of as many frames as it took to read the code is only compared with it."""
        self.code, self.fitted, self.was_read = code, fitted, True
        if fitted and (symbol := fitted[1].symbol) is not None:
            self._likeness = likeness.Likeness.of_symbol(
                symbol, self.stack.light(len(symbol)), mirrored=fitted[1].is_mirrored
            )
        else:
            known = self.stack.light(likeness.SIDE, likeness.BLUR / likeness.SIDE)
            self._likeness = likeness.Likeness(known, self.stack.light(likeness.SIDE))
        self.needed, self._tried = self.stack.count, 0
        self.stack.forget()
