"""A place that the examiner took for a code, and all that the search has learnt there."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from qrdeblur.reader.fit.fitting import Fit
from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.pyramid import Pyramid
from qrdeblur.reader.lattice.look import Look
from qrdeblur.reader.locate.detector import Detection
from qrdeblur.reader.locate.guesses import Guess
from qrdeblur.reader.search.chances import Clues, log_odds
from qrdeblur.reader.views.smear import Smear


class Unblurring(NamedTuple):
    """A blurred view, the blur that was undone, and how many times that has been done in a row."""

    view: Pyramid
    smear: Smear
    depth: int


@dataclass(eq=False)
class Candidate:
    """One place in one view of the picture.

    Attributes:
        pointed: Whether the user or zxing-cpp says that there is a code.
        source: What the view was made from, if it was made by undoing a blur.
        sharpenings: How many more such views may be made from this candidate's fits.
        fits: Those at this place in any view. The candidates there share the list.
        best: This candidate's fit whose words agree best, after that agreement.
    """

    view: Pyramid
    detection: Detection
    pointed: bool
    source: Unblurring | None
    sharpenings: int
    fits: list[Fit]
    looks: list[Look] = field(default_factory=list)
    guesses: list[Guess] = field(default_factory=list)
    best: tuple[float, Fit] | None = None

    @property
    def likeness(self) -> float:
        return max((seen.likeness for seen in self.looks), default=0.0)

    def clues(self) -> Clues:
        return clues_of(self.detection) | {
            "unblurred": bool(self.source),
            "looked": bool(self.looks),
            "likeness": self.likeness,
            "clarity": max((seen.clarity for seen in self.looks), default=0.0),
            "fits": math.log1p(len(self.fits)),
            "rounds_there": math.log1p(sum(fit.rounds for fit in self.fits)),
            "best_agreement": self.best[0] if self.best else 0.0,
        }


def clues_of(detection: Detection) -> Clues:
    return {
        "examiner": log_odds(detection.chance),
        "doubt": math.log(detection.doubt),
        "blur": math.log1p(detection.blur * detection.size),
        "size": math.log(detection.size),
        "coarseness": detection.size / float(quads.sides(detection.quad).mean()),
    }
