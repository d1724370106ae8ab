"""The way of one place from the scanner to its payload, for the codes that zxing-cpp left.

Scanning proposes places. Examining outlines each. The lattice network then looks at its modules, which reads most
codes. What is too blurred for that is fitted, and what is too blurred to outline is deblurred. Each stage is a task
that bids for its next step, and the agenda decides which goes on.
"""

from functools import partial

import numpy as np

from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.pyramid import Pyramid
from qrdeblur.reader.geometry.quads import Quad
from qrdeblur.reader.locate.detector import Proposal
from qrdeblur.reader.search import deblurring, examining, fitting, looking, scanning, viewing
from qrdeblur.reader.search.agenda import Task
from qrdeblur.reader.search.candidate import Candidate
from qrdeblur.reader.search.state import Search

SUSPECTED = 0.5  # stands in for the scanner's chance


def explore(search: Search, pointed: list[Quad], suspected: list[Quad], *, everywhere: bool) -> None:
    """Codes are known to lie at `pointed`, and may lie at `suspected`."""
    add, onward = search.agenda.add, partial(_start, search)
    for quad in pointed:
        add(_follow(search, search.grey, Proposal(quads.clockwise(quad), 1.0), pointed=True))
    for quad in filter(quads.is_convex, suspected):
        onward(search.grey, Proposal(quads.clockwise(quad), SUSPECTED))
    if everywhere:
        for level in range(len(search.grey.levels)):
            add(scanning.in_grey(search, level, onward))
        add(
            scanning.in_colour(
                search, lambda found: add(_follow_in(search, viewing.in_colour(search, found)))
            )
        )
        add(scanning.through_waves(search, onward))
    with np.errstate(all="ignore"):  # A fit to clutter may diverge, and its chance is then 0.
        search.agenda.run(search.wants)
        for proposal in examining.foreshortened(search) if everywhere else ():
            onward(search.grey, proposal)
        search.agenda.run(search.wants)


def _start(search: Search, view: Pyramid, proposal: Proposal) -> None:
    search.agenda.add(_follow(search, view, proposal))


def _follow(search: Search, view: Pyramid, proposal: Proposal, *, pointed: bool = False) -> Task:
    if not (candidate := (yield from examining.examine(search, view, proposal, pointed=pointed))):
        return
    if view is search.grey:
        deblurring.deblur(search, candidate)
    if candidate.is_dense and not (yield from fitting.fit_finders(search, candidate)):
        return
    if not candidate.detection.is_smeared and (yield from looking.first_look(search, candidate)):
        return
    _try_the_rest(search, candidate)
    if candidate.looks:
        yield from looking.further_looks(search, candidate)


def _try_the_rest(search: Search, candidate: Candidate) -> None:
    add, detection = search.agenda.add, candidate.detection
    for guess in detection.guesses(fitting.LEAST_GUESS, insist=candidate.pointed or detection.is_smeared):
        add(fitting.fit_guess(search, candidate, guess, "examined"))
    if candidate.view is search.grey:
        add(_follow_in(search, viewing.through_waves(search, candidate)))
        add(
            _follow_in(
                search, viewing.in_colour(search, Proposal(candidate.quad, detection.chance), candidate)
            )
        )
        if candidate.looks:
            add(_follow_in(search, viewing.in_own_ink(search, candidate)))


def _follow_in(search: Search, task: viewing.Viewing) -> Task:
    if found := (yield from task):
        yield from _follow(search, *found)
