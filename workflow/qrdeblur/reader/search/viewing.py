"""Other views of a place that stays unread. Each task gives a view and a proposal in it, or else nothing."""

from qrdeblur.reader.geometry.pyramid import Pyramid
from qrdeblur.reader.locate.detector import Proposal
from qrdeblur.reader.search.agenda import Bid, Steps
from qrdeblur.reader.search.candidate import Candidate
from qrdeblur.reader.search.state import Search
from qrdeblur.reader.views import colour, interference

COLOUR_WORK, WAVES_WORK = 5, 30
# The chance that other inks hide a symbol whose required patterns are plain to the lattice network.
OVERPRINTED = 0.03
UNSTRIPED = 0.9  # stands in for the scanner's chance

Viewing = Steps[tuple[Pyramid, Proposal] | None]


def in_colour(search: Search, proposal: Proposal, candidate: Candidate | None = None) -> Viewing:
    """Of a proposal from the scan in colour, or of a `candidate` that was found in grey."""
    scanned = Bid(proposal.chance / 2, COLOUR_WORK, proposal.quad, persistent=False)
    yield candidate.bid("colour", COLOUR_WORK) if candidate else scanned
    view = search.chroma and colour.best_contrast(search.grey, search.chroma, proposal.quad)
    return (view, proposal) if view else None


def in_own_ink(search: Search, candidate: Candidate) -> Viewing:
    quad, seen = candidate.quad, candidate.looks[0]
    yield Bid(OVERPRINTED * seen.likeness**4, COLOUR_WORK, quad, persistent=False)
    view = search.chroma and colour.own_ink(search.grey, search.chroma, quad, seen.inside, seen.version)
    return (view, Proposal(quad, candidate.detection.chance)) if view else None


def through_waves(search: Search, candidate: Candidate) -> Viewing:
    yield candidate.bid("waves", WAVES_WORK)
    view = interference.without_waves(search.grey, candidate.quad)
    return (view, Proposal(candidate.quad, UNSTRIPED)) if view else None
