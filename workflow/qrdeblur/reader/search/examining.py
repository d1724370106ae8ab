"""The second stage: outline a proposed place, which makes it a candidate."""

from dataclasses import replace

import numpy as np

from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.pyramid import Pyramid
from qrdeblur.reader.geometry.quads import Quad
from qrdeblur.reader.locate import detector
from qrdeblur.reader.locate.detector import Detection, Proposal
from qrdeblur.reader.search.agenda import Bid, Steps
from qrdeblur.reader.search.candidate import LIKELY, Candidate, clues_of
from qrdeblur.reader.search.chances import log_odds
from qrdeblur.reader.search.state import Search

INPUT_WORK = 0.7  # beside one unit for each turn in which the examiner sees a place
MOST_EXAMINATIONS = 6
# The examiner's chance below which a place is dropped, as most are. It is less sure of what a smeared one is not.
RULED_OUT, RULED_OUT_IF_SMEARED = 0.004, 0.011
SETTLED = 0.025  # sides by which the examiner may still move a corner
# A cautious guess falls short, so between these doubts the examiner's step is lengthened by up to this share.
DOUBTS, OVERSHOOT = (0.015, 0.04), 0.75
SETBACK = 1.0  # log odds; a step that loses more has overshot, and is taken back
POINTED = 0.7  # the chance of a code that the user points to and the examiner does not see
STEEP = 1.6  # a code's length over its width
SAME_PLACE, SAME_OUTLINE = 0.6, 0.93  # intersection over union; the second is about a module


def examine(search: Search, view: Pyramid, proposal: Proposal, *, pointed: bool) -> Steps[Candidate | None]:
    """Examine again from each outline, since the examiner is best on a code that fills its view."""
    quad, step, settled, best, belief = proposal.quad, "examine", False, None, 0.0
    detail, evenness = detector.texture(view, quad)
    clues = {"scanner": log_odds(proposal.chance), "plain": max(-detail, 0), "uneven": max(-evenness, 0)}
    for turn in range(1, MOST_EXAMINATIONS + 1):
        last = settled or turn == MOST_EXAMINATIONS
        turns = 4 if last and clues["examiner"] > 0 else 1
        yield Bid(0, INPUT_WORK + turns, quad, step, clues.copy, pointed, persistent=False)
        if not pointed and _is_known(search, view, quad, best):
            return None
        found = detector.examine(view, quad, turns, proposal.chance)
        belief = max(belief, found.chance * (quads.overlap(found.quad, proposal.quad) > 0.3))
        if pointed and (found.chance < LIKELY or quads.overlap(found.quad, proposal.quad) < 0.5):
            found = replace(found, quad=quad, chance=POINTED, versions=(found.versions + 1 / 40) / 2)
        overshot = best is not None and log_odds(found.chance) < log_odds(best.chance) - SETBACK
        best = max(best or found, found, key=lambda each: each.chance)
        found = best if overshot else found
        if found.chance < (RULED_OUT_IF_SMEARED if found.is_smeared else RULED_OUT):
            return None
        settled = overshot or np.abs(found.quad - quad).max() < SETTLED * quads.sides(quad).mean()
        further = found.quad + np.interp(found.doubt, DOUBTS, (0, OVERSHOOT)) * (found.quad - quad)
        goes_further = quads.is_convex(further) and not (last or overshot)
        quad, step = further if goes_further else found.quad, "examine_again"
        clues = clues | clues_of(found) | {"settled": float(settled), "turn": turn}
        if last:
            break
    candidate = Candidate(view, found, *((proposal.quad, belief) if pointed else (None, found.chance)))
    if kin := next((each for each in search.candidates if quads.overlap(each.quad, quad) > SAME_PLACE), None):
        candidate.fits, candidate.deblurring = kin.fits, kin.deblurring
    search.candidates.append(candidate)
    return candidate


def foreshortened(search: Search) -> list[Proposal]:
    """The candidates that stayed unread, as foreshortened as a code that was read, since they share its viewpoint.

    The networks fall short of so long a shape, and then never settle on it.
    """
    shapes = [np.linalg.svd(quads.axes(np.array(code.corners))) for code in search.codes]
    if not (steep := [shape for shape in shapes if shape.S[0] > STEEP * shape.S[1]]):
        return []
    ways, lengths, _ = steep[0]
    proposals = []
    for candidate in (each for each in search.candidates if each.view is search.grey):
        left, own, right = np.linalg.svd(quads.axes(candidate.quad))
        axes = ways * lengths @ ways.T @ left @ right * np.sqrt(own.prod() / lengths.prod())
        quad = candidate.quad.mean(axis=0) + (quads.UNIT_SQUARE - 0.5) @ axes.T
        proposals.append(Proposal(quad, LIKELY))
    return proposals


def _is_known(search: Search, view: Pyramid, quad: Quad, best: Detection | None) -> bool:
    """Whether a candidate has this outline, of which the examiner was about as sure."""
    least = log_odds(best.chance) - SETBACK if best else -np.inf
    reach = 2 * np.ptp(quad[:, 0])
    return any(
        other.view is view
        and abs(other.quad[0, 0] - quad[0, 0]) < reach
        and quads.overlap(other.quad, quad) > SAME_OUTLINE
        and log_odds(other.detection.chance) > least
        for other in search.candidates
    )
