"""The chance that a step at a candidate leads to a code, as a logistic regression on what is known there.

`make calibration` fits the weights on simulated scenes, for each kind of step.
"""

import json
import math
from functools import cache
from pathlib import Path

from qrdeblur.reader.locate.detector import RARITY

WEIGHTS = Path(__file__).with_name("chances.json")
SUREST = 6.0  # log odds; beyond that, a network's certainty says no more
# These steps are what tells a code from clutter, so the examiner's doubt is not held against them twice.
TELLING = ("examine", "examine_again", "look", "look_again", "finders")

Clues = dict[str, float]


def chance(step: str, clues: Clues) -> float:
    """A fit to clutter may diverge, and its chance is then 0."""
    weights = _weights()[step]
    total = weights["constant"] + sum(weights.get(name, 0) * value for name, value in clues.items())
    if not math.isfinite(total):
        return 0.0
    if step in TELLING:
        return _expit(total)
    # A doubtful place holds a code less often in a photograph than in the drawings that the weights come from.
    return _expit(total) * _expit(clues["examiner"]) / _expit(clues["examiner"] + RARITY)


def log_odds(chance: float) -> float:
    return 2 * math.atanh(math.tanh(SUREST / 2) * (2 * min(chance, 1) - 1))


def _expit(odds: float) -> float:
    return (1 + math.tanh(odds / 2)) / 2


@cache
def _weights() -> dict[str, Clues]:
    return json.loads(WEIGHTS.read_text())
