"""How much a clip may spend on the codes that zxing-cpp cannot read."""

import math
from time import monotonic
from typing import TYPE_CHECKING

from qrdeblur.forms.hint import Hint
from qrdeblur.reader.geometry.quads import Quad
from qrdeblur.reader.load.pixels import Picture
from qrdeblur.reader.results import DEFAULT_BUDGET
from qrdeblur.reader.search.still import SearchResult, search

if TYPE_CHECKING:
    from qrdeblur.reader.search.state import Search

WORK_RATE = 500.0  # the work that each second of a clip earns
TIME_SHARE = 0.5  # the seconds that it earns
LEAST_WORK, LEAST_SECONDS = 200.0, 0.5
MOST_WORK = 10_000.0
# The work for searching frames as stills grows with the budget, so that with no budget every frame is searched.
CREDIT = 200.0  # at the start, for each second of the budget
REFILL = 40.0  # seconds of a clip in which it is earned again
LEAST_SURVEY, SURVEY_SHARE = 150.0, 0.1  # a frame's allowance: at least this, or this share of the credit
REWARD = 600.0  # for a survey that gives a new code


class Effort:
    """Work and time, which are both earned as a clip plays, and saved only up to what it starts with.

    Attributes:
        work: In the agenda's units. It, and not the time, is meant to run out first.
        timed_out: Whether a step was left out for lack of time.
    """

    def __init__(self, budget: float, hint: Hint | None = None) -> None:
        self.work, self.timed_out, self._hint = MOST_WORK, False, hint
        self._budget, self._deadline, self._seconds = budget, math.inf, budget
        self._credit = CREDIT * budget

    def resume(self, played: float) -> None:
        """Start the clock for a frame that comes `played` seconds after the last."""
        self.work = min(self.work + WORK_RATE * played, MOST_WORK)
        if played:
            self._credit = min(self._credit + CREDIT * self._budget * played / REFILL, CREDIT * self._budget)
        self._deadline = monotonic() + min(self._seconds + TIME_SHARE * played, self._budget)

    def pause(self) -> None:
        """Decoding a frame, waiting for one, and zxing-cpp are not counted."""
        self._seconds = self._deadline - monotonic()

    def has_time(self, seconds: float = 0.0) -> bool:
        self.timed_out |= (late := monotonic() + seconds >= self._deadline)
        return not late

    def can_try(self, *, last: bool) -> bool:
        """Whether a search could get anywhere. If not, it waits, which leaves time for following the places."""
        return self.work > LEAST_WORK and self.has_time(0 if last else min(LEAST_SECONDS, self._budget / 2))

    def explore(self, picture: Picture, place: Quad, allowance: float, *, pointed: bool) -> "Search":
        """Search for one code, first at a `place` and then, unless that was `pointed` to, everywhere."""
        # Loading the compiler takes as long as reading seconds of an easy clip.
        from qrdeblur.reader.search.route import explore
        from qrdeblur.reader.search.state import Search

        self.pause()
        found = Search(picture, self._seconds, 1, min(allowance, self.work), self._hint)
        explore(found, [place] if pointed else [], [] if pointed else [place], everywhere=not pointed)
        self._deadline = monotonic() + self._seconds - found.agenda.seconds_spent
        self.timed_out |= found.agenda.timed_out
        if not found.codes:  # As in a still, work that gives a code is not counted.
            self.work -= found.agenda.work
        return found

    def can_survey(self, *, in_doubt: bool) -> bool:
        """Whether a frame may be searched as a still. Only a larger budget than usual pays for that on no doubt."""
        spare = self._deadline >= monotonic() + self._budget / 4  # The rest is for following places.
        return spare and self._credit > (0 if in_doubt else CREDIT * DEFAULT_BUDGET)

    def survey(self, picture: Picture, corners: Quad | None, *, whole: bool) -> SearchResult:
        """Search a picture as a still: with a still's `whole` allowance, or with a share of the credit."""
        allowance = math.inf if whole else max(SURVEY_SHARE * self._credit, LEAST_SURVEY)
        self.pause()
        found = search(picture, self._seconds, corners, allowance=allowance, hint=self._hint)
        self._deadline = monotonic() + self._seconds - found.seconds
        self.timed_out |= found.timed_out
        self._credit -= found.work
        return found

    def reward(self) -> None:
        """A survey has given a new code, so the next may too."""
        self._credit = min(self._credit + REWARD, CREDIT * self._budget)
