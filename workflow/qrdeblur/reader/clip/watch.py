"""Decide which tiles of a clip's frames the scanner sees."""

from collections.abc import Iterator

from qrdeblur.reader.clip.changes import CELL, Changes
from qrdeblur.reader.geometry.pyramid import Pyramid
from qrdeblur.reader.geometry.quads import Quad
from qrdeblur.reader.load.pixels import Grey
from qrdeblur.reader.locate import detector, tiling
from qrdeblur.reader.locate.detector import Detection, Proposal
from qrdeblur.reader.locate.tiling import Tile

SCAN_RATE, IDLE_RATE = 2.5e6, 2e5  # the pixels that it is given a second, and while all codes seem to be easy
LEAST_SCAN = 4e5  # pixels; a pyramid is not worth making for fewer
CALL, LOOK = 7000, 20_000  # what starting the scanner and one look of the examiner cost, in scanned pixels
REFRESH = 1.0  # seconds after which a part counts as changed, since focus does not show in the cells


class Watch:
    """Shares out the looking for new codes in frames of one size. Times are the seconds since the first."""

    def __init__(self, grey: Grey) -> None:
        self.shape, self._changes = grey.shape, Changes(grey)
        self._now = 0.0
        pyramid = Pyramid(grey)
        self._tiles = [tile for level in range(len(pyramid.levels)) for tile in tiling.tiles(pyramid, level)]
        self._scanned = [-REFRESH] * len(self._tiles)
        whole = sum(map(_cost, self._tiles))
        self._least_credit = min(whole, LEAST_SCAN)
        # Enough for the first frame, and then for the first thing that changes.
        self._credit = self._most_credit = whole + 2 * LEAST_SCAN

    def see(self, grey: Grey, played: float, followed: list[Quad], *, idle: bool) -> None:
        """Take the next frame, in which the codes at `followed` are known."""
        self._now += min(played, REFRESH)
        self._credit = min(self._credit + played * (IDLE_RATE if idle else SCAN_RATE), self._most_credit)
        self._changes.see(grey, self._now, followed)

    def places(self, grey: Grey, taken: list[Quad]) -> Iterator[tuple[Pyramid, Proposal]]:
        """What the scanner proposes in the tiles whose turn it is. With places `taken`, it is less thorough."""
        pyramid = None
        for number in self._due():
            if self._credit <= -LEAST_SCAN * self._changes.sudden:  # Something new is worth a debt.
                return
            pyramid, tile = pyramid or Pyramid(grey), self._tiles[number]
            self._scanned[number] = self._now
            image = pyramid.levels[tile.level]
            self._credit -= _cost(tile) / 5
            for busy in tiling.busy_parts(pyramid, tile, taken, thorough=not taken):
                self._credit -= _cost(busy)
                for place in detector.scan(pyramid, busy, tiling.with_context(image, busy)):
                    yield pyramid, place

    def examine(self, pyramid: Pyramid, quad: Quad, prior: float) -> Detection:
        """A look counts against the scanner's share, so that clutter slows the scanning and not the clip."""
        self._credit -= LOOK
        return detector.examine(pyramid, quad, prior=prior)

    def _due(self) -> list[int]:
        """The tiles with most changes for their cost, or with no changes and credit to spare, the oldest."""
        if self._credit < self._least_credit and not self._changes.sudden:
            return []
        numbers = range(len(self._tiles))
        worth = [self._news(number) / _cost(self._tiles[number]) for number in numbers]
        if any(worth) or self._credit < self._most_credit:
            return sorted((number for number in numbers if worth[number]), key=lambda number: -worth[number])
        stale = (number for number in numbers if self._now - self._scanned[number] >= REFRESH)
        return sorted(stale, key=lambda number: self._scanned[number])[:4]

    def _news(self, number: int) -> int:
        """The cells of a tile that have changed since it was scanned."""
        tile = self._tiles[number]
        rows, columns = (
            slice((part.start << tile.level) // CELL, (part.stop << tile.level) // CELL + 1)
            for part in (tile.rows, tile.columns)
        )
        return int((self._changes.when[rows, columns] > self._scanned[number]).sum())


def _cost(tile: Tile) -> float:
    return CALL + tile.pixels
