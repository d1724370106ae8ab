"""A time budget for work that can only stop between steps."""

import time
from collections.abc import Iterator
from contextlib import contextmanager


class OutOfTimeError(Exception):
    pass


class Clock:
    def __init__(self, budget: float) -> None:
        self.last_check = time.monotonic()
        self.deadline = self.last_check + budget
        self.longest_step = 0.0

    def check(self) -> None:
        """Raise OutOfTimeError if one more step, a little longer than any so far, would overrun."""
        now = time.monotonic()
        self.longest_step = max(self.longest_step, now - self.last_check)
        self.last_check = now
        if now + 1.5 * self.longest_step > self.deadline:
            raise OutOfTimeError

    @contextmanager
    def paused(self) -> Iterator[None]:
        start = time.monotonic()
        yield
        pause = time.monotonic() - start
        self.deadline += pause
        self.last_check += pause
