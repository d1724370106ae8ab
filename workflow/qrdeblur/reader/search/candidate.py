"""A place that the examiner took for a code, and all that the search has learnt there."""

import math
from dataclasses import dataclass, field
from functools import cached_property

from qrdeblur.reader.deblur.echoes import grain
from qrdeblur.reader.deblur.fit import LongFit
from qrdeblur.reader.fit.fitting import Fit
from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.pyramid import Pyramid
from qrdeblur.reader.geometry.quads import Quad
from qrdeblur.reader.lattice.look import Look
from qrdeblur.reader.locate.detector import Detection
from qrdeblur.reader.locate.guesses import Guess
from qrdeblur.reader.search.agenda import Bid
from qrdeblur.reader.search.chances import Clues, log_odds
from qrdeblur.reader.solution import AnyFit

LARGEST_PLAIN = 49  # modules
MOST_GRAIN = 3.0
LIKELY = 0.5  # the examiner's chance of a code


@dataclass(eq=False)
class Deblurring:
    """What has been tried against a long blur at one place.

    Attributes:
        echoes, spectra: How clear each echo of a motion was, and how many kernels were taken from the spectrum.
        neighbours: How many blurs of other codes have been offered.
        likeness: The best of any look after deconvolving.
    """

    echoes: list[float] = field(default_factory=list)
    spectra: int = 0
    neighbours: int = 0
    likeness: float = 0.0
    fits: list[LongFit] = field(default_factory=list)

    def clues(self) -> Clues:
        return {
            "echo": max(self.echoes, default=0.0),
            "echoes": min(len(self.echoes), 2),
            "spectra": min(self.spectra, 2),
            "deblurred": self.likeness,
            "long_fits": math.log1p(len(self.fits)),
        }


@dataclass(eq=False)
class Candidate:
    """One place in one view of the picture.

    Attributes:
        given: The corners at which the user or zxing-cpp says that there is a code.
        belief: The examiner's own chance of a code, which the detection's exceeds where the user has pointed.
        fits, deblurring: Those at this place in any view, which the candidates there share.
        best: This candidate's fit whose words agree best, after that agreement.
    """

    view: Pyramid
    detection: Detection
    given: Quad | None
    belief: float
    fits: list[Fit] = field(default_factory=list)
    deblurring: Deblurring = field(default_factory=Deblurring)
    looks: list[Look] = field(default_factory=list)
    guesses: list[Guess] = field(default_factory=list)
    best: tuple[float, AnyFit] | None = None

    @property
    def pointed(self) -> bool:
        return self.given is not None

    @property
    def quad(self) -> Quad:
        return self.detection.quad

    @property
    def is_likely(self) -> bool:
        return self.detection.chance > LIKELY

    @property
    def is_dense(self) -> bool:
        """To the examiner such a code is a grey square, as print and carpets are, and it is dear to refute."""
        return self.detection.size > LARGEST_PLAIN and not self.pointed

    @cached_property
    def is_grainy(self) -> bool:
        """From afar a weave or a carpet looks like a smeared code, but it has finer detail."""
        return grain(self.view, self.quad) > MOST_GRAIN

    @property
    def likeness(self) -> float:
        return max((seen.likeness for seen in self.looks), default=0.0)

    def note(self, fit: AnyFit, agreement: float) -> None:
        if not self.best or self.best[1] is fit or agreement > self.best[0]:
            self.best = agreement, fit

    def bid(self, step: str, work: float, clues: Clues | None = None, interest: float = 0.0) -> Bid:
        """For a step here, whose chance follows from its own `clues` and from the latest that is known here."""
        persistent = self.is_likely and not self.is_dense
        return Bid(0, work, self.quad, step, lambda: self.clues() | (clues or {}), interest, persistent)

    def clues(self) -> Clues:
        return clues_of(self.detection) | {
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
