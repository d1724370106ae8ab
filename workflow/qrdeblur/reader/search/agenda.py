"""A queue of tasks, in which the one that promises most for its work always goes next."""

import heapq
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from itertools import count
from time import monotonic
from typing import NamedTuple, TypeVar

from qrdeblur.reader.geometry.quads import Quad
from qrdeblur.reader.search.chances import Clues, chance

STALE = 0.8  # of its chance when it was made, below which a bid queues again
OVERRUN = 0.2  # seconds by which a step may be expected to pass the deadline


class Bid(NamedTuple):
    """What a task says of its next step.

    Attributes:
        chance: That the task will lead to a code.
        work: What the step costs, counted from its sizes. A unit is about a millisecond of one core.
        place: Where it looks, if that is one place.
        step, clues: The kind of step and what is known of it, if the chance follows from those.
        interest: A chance that counts in its place if it is higher, for a step that is wanted for more than a read.
        persistent: Whether it counts for more while nothing has been read.
        rare: Whether it is meant for a long blur, which photographs have less often than the calibration's scenes.
        extra: Whether it rests on a hint. Such steps have an allowance of their own, so that a hint loses no code.
    """

    chance: float
    work: float
    place: Quad | None = None
    step: str = ""
    clues: Callable[[], Clues] | None = None
    interest: float = 0.0
    persistent: bool = True
    rare: bool = False
    extra: bool = False

    def renewed(self) -> "Bid":
        """While a bid waits, other steps at its place may fail."""
        return self._replace(chance=chance(self.step, self.clues())) if self.clues else self


Task = Iterator[Bid]  # It bids, and then takes that step when it is asked for its next bid.
Result = TypeVar("Result")
Steps = Generator[Bid, None, Result]  # a part of a task, which hands a result to the next part


class Agenda:
    """The tasks of one search, which may take `seconds` and an `allowance` of work.

    It is the work, and not the time, that ends a search which does not end itself. So a busy machine gives the
    same answer as an idle one.

    Attributes:
        work: The work done so far, without the extra steps'.
        timed_out: Whether a step was left out for lack of time.
    """

    def __init__(self, seconds: float, allowance: float) -> None:
        self._allowance, self._extra_allowance, self.timed_out = allowance, allowance, False
        self._start = monotonic()
        self._seconds, self.work, self._extra_work = seconds, 0.0, 0.0
        self._queue: list[tuple[float, int, Bid, Task]] = []
        self._order = count()

    @property
    def seconds_spent(self) -> float:
        return monotonic() - self._start

    def add(self, task: Task) -> None:
        if (bid := next(task, None)) is not None:
            self._enqueue(bid.renewed(), task)

    def refund(self, work: float) -> None:
        """Do not count this much work against the allowance."""
        self._allowance += work

    def run(self, is_worthwhile: Callable[[Bid], bool]) -> None:
        """Take steps until none is left. A task ends at the first bid that is refused."""
        while self._queue:
            *_, old, task = heapq.heappop(self._queue)
            bid = old.renewed()
            left = self._extra_allowance - self._extra_work if bid.extra else self._allowance - self.work
            if bid.chance < STALE * old.chance:
                self._enqueue(bid, task)
            elif bid.work <= left and is_worthwhile(bid) and self._has_time_for(bid.work):
                self.take(bid, task)

    def take(self, bid: Bid, task: Task) -> None:
        self.work += bid.work * (not bid.extra)
        self._extra_work += bid.work * bid.extra
        self.add(task)

    @contextmanager
    def paused(self) -> Iterator[None]:
        before = monotonic()
        yield
        self._start += monotonic() - before

    def _enqueue(self, bid: Bid, task: Task) -> None:
        heapq.heappush(self._queue, (-bid.chance / bid.work, next(self._order), bid, task))

    def _has_time_for(self, work: float) -> bool:
        spent = self.seconds_spent
        # This machine's seconds a unit, starting from a millisecond.
        pace = (spent + 0.1) / (self.work + self._extra_work + 100)
        fits = spent < self._seconds and spent + pace * work < self._seconds + OVERRUN
        self.timed_out |= not fits
        return fits
