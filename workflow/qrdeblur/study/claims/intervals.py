"""Confidence intervals for rates and their differences."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

CONFIDENCE = 0.95


class Interval(NamedTuple):
    """An estimate from `trials` observations. With none, it is not a number."""

    value: float
    low: float
    high: float
    trials: int


NOTHING = Interval(np.nan, np.nan, np.nan, 0)


def rate(successes: ArrayLike, confidence: float = CONFIDENCE) -> Interval:
    """Wilson's interval."""
    hits = np.asarray(successes, bool)
    if not hits.size:
        return NOTHING
    low, high = stats.binomtest(int(hits.sum()), hits.size).proportion_ci(confidence, method="wilson")
    return Interval(float(hits.mean()), float(low), float(high), hits.size)


def paired_difference(first: ArrayLike, second: ArrayLike, confidence: float = CONFIDENCE) -> Interval:
    """The difference of two rates on the same trials, by Agresti and Min's (2005) adjusted Wald interval."""
    change = np.asarray(first, int) - np.asarray(second, int)
    if not change.size:
        return NOTHING
    gained, lost, total = (change > 0).sum() + 0.5, (change < 0).sum() + 0.5, change.size + 2
    centre = (gained - lost) / total
    half = (
        stats.norm.ppf((1 + confidence) / 2) * np.sqrt(gained + lost - (gained - lost) ** 2 / total) / total
    )
    return Interval(
        float(change.mean()), float(max(centre - half, -1)), float(min(centre + half, 1)), change.size
    )


def difference(first: Interval, second: Interval) -> Interval:
    """The difference of two independent estimates, by Newcombe's (1998) square-and-add."""
    if not (first.trials and second.trials):
        return NOTHING
    value = first.value - second.value
    below = np.hypot(first.value - first.low, second.high - second.value)
    above = np.hypot(first.high - first.value, second.value - second.low)
    return Interval(value, float(value - below), float(value + above), first.trials + second.trials)
