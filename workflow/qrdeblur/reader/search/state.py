"""What the tasks of one picture's search share: the picture, the agenda, and all that has been found."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from qrdeblur.forms.hint import Hint
from qrdeblur.reader.decode import zxing
from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.pyramid import Pyramid
from qrdeblur.reader.geometry.quads import Quad
from qrdeblur.reader.load.pixels import Picture
from qrdeblur.reader.measure.margins import measured
from qrdeblur.reader.results import Code
from qrdeblur.reader.search import failures, policy
from qrdeblur.reader.search.agenda import Agenda, Bid
from qrdeblur.reader.search.candidate import Candidate
from qrdeblur.reader.solution import Solution

INSET = 0.25  # the most of a code's area that another inside it can take, for both to be read
SMALLEST_INSET = 12  # the modules that it would make wrong: half of 5 × 5


class Search:
    """The search of one picture, which `route.explore` runs.

    Attributes:
        codes: Those that were taken, and those read since.
        solutions: That of each code read here.
        proposals: How many the scanner has made.
        filled: The places of the codes that can hold no other.
    """

    def __init__(
        self,
        picture: Picture,
        seconds: float,
        max_codes: int | None,
        allowance: float,
        hint: Hint | None = None,
    ) -> None:
        self.agenda = Agenda(seconds, min(allowance, policy.ALLOWANCE))
        self.picture, self.grey, self.max_codes, self.hint = picture, Pyramid(picture.grey), max_codes, hint
        self.codes: list[Code] = []
        self.solutions: list[Solution] = []
        self.candidates: list[Candidate] = []
        self.proposals = 0
        self.filled: list[Quad] = []
        self._taken: list[Quad] = []

    @cached_property
    def chroma(self) -> Pyramid | None:
        chroma = self.picture.chroma
        return None if chroma is None else Pyramid(chroma, scale=len(self.picture.grey) / len(chroma))

    @property
    def has_read(self) -> bool:
        """The search is less thorough from then on, which a hint must not bring about."""
        return not all(code.hinted for code in self.codes)

    def is_open(self, quad: Quad) -> bool:
        area = abs(quads.area(quad))
        closed = self.filled + [taken for taken in self._taken if area > INSET * abs(quads.area(taken))]
        return not any(quads.covered(quad, place) > 0.5 for place in closed)

    def wants(self, bid: Bid) -> bool:
        if self.max_codes and len(self.codes) >= self.max_codes:
            return False
        crowding = self.proposals / (1 + len(self.solutions))
        return policy.is_worthwhile(bid, has_read=self.has_read, proposals_per_code=crowding) and (
            bid.place is None or self.is_open(bid.place)
        )

    def take(self, code: Code, *, flawless: bool) -> None:
        """Count a code as read. Unless it is `flawless`, a smaller one may be printed inside it."""
        self.codes.append(code)
        (self.filled if flawless else self._taken).append(np.array(code.corners))

    def read(self, solution: Solution, spent: float, *, hinted: bool = False) -> bool:
        """Whether it gives a code, in which case the work `spent` on it is not counted."""
        if solution.symbol is None or not (code := zxing.parse(solution.symbol, solution.corners)):
            return False
        if self.is_open(solution.corners):
            self.agenda.refund(spent + policy.FINDING_WORK)
            self.solutions.append(solution)
            code = measured(replace(code, hinted=hinted), solution)
            self.take(code, flawless=solution.mended.sum() < SMALLEST_INSET)
        return True

    def unread(self) -> list[Solution]:
        """The best fit of each code that was found but not read, with its diagnosis. The likeliest comes first."""
        return failures.diagnosed(self.grey, self.candidates, self.is_open, gave_none=not self.codes)
