"""The first stage: scan a view of the picture, tile by tile, and hand on each place that the scanner proposes."""

from collections.abc import Callable

from qrdeblur.reader.geometry.pyramid import Pyramid
from qrdeblur.reader.locate import detector, tiling
from qrdeblur.reader.locate.detector import Proposal
from qrdeblur.reader.search.agenda import Bid, Task
from qrdeblur.reader.search.state import Search
from qrdeblur.reader.views import colour, interference

# The work, as profiled: for each pixel that is scanned or loaded in colour, and for a whole picture's stripes.
SCAN_WORK, LOADING_WORK, WAVES_WORK = 1 / 14_000, 1 / 50_000, 45
# The chances that a level of the pyramid holds a code which no coarser one shows, in grey and in colour alone.
LEVEL_CHANCE, COLOUR_CHANCE = 0.055, 0.004
FINEST_CHANCE = 0.0145  # The finest level adds only codes of under two pixels a module.
LONG_SHOT = 0.001  # the chance of a scan that pays only while nothing has been read

Onward = Callable[[Pyramid, Proposal], None]


def in_grey(search: Search, level: int, onward: Onward) -> Task:
    grey, image = search.grey, search.grey.levels[level]
    for tile in tiling.tiles(grey, level):
        work = 1 + SCAN_WORK * tile.pixels
        yield Bid((LEVEL_CHANCE if level else FINEST_CHANCE) * tile.pixels / image.size, work)
        search.agenda.refund(work)
        for busy in tiling.busy_parts(grey, tile, search.filled, thorough=not search.has_read):
            shown = tiling.with_context(image, busy)
            for proposal in detector.scan(grey, busy, shown, thorough=not search.has_read):
                if search.is_open(proposal.quad):
                    search.proposals += 1
                    onward(grey, proposal)


def in_colour(search: Search, onward: Callable[[Proposal], None]) -> Task:
    """Only where the colour has detail that the grey lacks."""
    yield Bid(2 * COLOUR_CHANCE, 1 + LOADING_WORK * search.picture.grey.size)
    if chroma := search.chroma:
        for level in range(len(chroma.levels)):
            search.agenda.add(_level_in_colour(search.grey, chroma, level, onward))


def through_waves(search: Search, onward: Onward) -> Task:
    """Strong stripes over a whole screen can hide its code from the scanner."""
    yield Bid(LONG_SHOT, WAVES_WORK)
    if view := interference.without_waves(search.grey, search.grey.frame):
        for level in range(len(view.levels)):
            for proposal in detector.proposals(view, level):
                onward(view, proposal)


def _level_in_colour(grey: Pyramid, chroma: Pyramid, level: int, onward: Callable[[Proposal], None]) -> Task:
    image = chroma.levels[level]
    yield Bid(COLOUR_CHANCE, 1 + SCAN_WORK * image.size / 4)
    planes = grey.resized(image.shape[:2]), image
    for tile in tiling.tiles(chroma, level):
        if (
            shown := colour.hidden_detail(*(tiling.with_context(plane, tile) for plane in planes))
        ) is not None:
            yield Bid(COLOUR_CHANCE, 1 + SCAN_WORK * tile.pixels)
            for proposal in detector.scan(chroma, tile, shown):
                onward(proposal)
