"""How much a clip may spend on the codes that zxing-cpp cannot read."""

import math
from time import monotonic
from typing import TYPE_CHECKING

from qrdeblur.reader.load.pixels import Picture
from qrdeblur.reader.quads import Quad
from qrdeblur.reader.results import Code

if TYPE_CHECKING:
    from qrdeblur.reader.exploration import Exploration

WORK_RATE = 500.0  # the work that each second of a clip earns
TIME_SHARE = 0.5  # the seconds that it earns
LEAST_WORK, LEAST_SECONDS = 200.0, 0.5
MOST_WORK = 10_000.0


class Effort:
    """Work and time, which are both earned as a clip plays, and saved only up to what it starts with.

    Attributes:
        work: In the agenda's units. It, and not the time, is meant to run out first.
        timed_out: Whether a step was left out for lack of time.
    """

    def __init__(self, budget: float) -> None:
        self.work, self.timed_out = MOST_WORK, False
        self._budget, self._deadline, self._seconds = budget, math.inf, budget

    def resume(self, played: float) -> None:
        """Start the clock for a frame that comes `played` seconds after the last."""
        self.work = min(self.work + WORK_RATE * played, MOST_WORK)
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

    def explore(
        self,
        picture: Picture,
        known: list[Code],
        allowance: float = math.inf,
        *,
        at: Quad | None = None,
        near: Quad | None = None,
    ) -> "Exploration":
        """Search a picture as a still: only `at` a place if one is given, and else `near` one and everywhere."""
        # Loading the compiler takes as long as reading seconds of an easy clip.
        from qrdeblur.reader.exploration import Exploration

        self.pause()
        search = Exploration(
            picture, known, self._seconds, None if at is None and near is None else len(known) + 1
        )
        search.agenda.allowance = min(allowance, self.work, search.agenda.allowance)
        search.run([] if at is None else [at], [] if near is None else [near], everywhere=at is None)
        self._deadline = monotonic() + search.agenda.seconds_left
        self.timed_out |= search.agenda.timed_out
        if len(search.codes) == len(known):  # As in a still, work that gives a code is not counted.
            self.work -= search.agenda.work
        return search
