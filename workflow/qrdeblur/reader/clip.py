"""The frames of one scene, from a clip, a burst or a camera: each distinct code is read once."""

from dataclasses import replace
from time import monotonic

from qrdeblur.reader.decode import zxing
from qrdeblur.reader.fit.fitting import Fit
from qrdeblur.reader.load.pixels import Picture
from qrdeblur.reader.quads import Quad
from qrdeblur.reader.results import Code, Corners, as_corners
from qrdeblur.reader.search import search
from qrdeblur.symbol import Modules

Fitted = tuple[Picture, Fit, Modules | None]  # what `restoration.restore` takes

SEARCH_SHARE = 0.5  # the seconds of search that each second of a clip earns
USEFUL_SEARCH = 1.0  # seconds; shorter searches would be cut off before they read anything


class Tracker:
    """Takes frames in order, and holds no more of them than it must.

    zxing-cpp sees every frame. The search for harder codes has `budget` seconds to start with, and earns
    SEARCH_SHARE of the time that the clip plays. A frame with no time has the whole budget, as a page does.

    Attributes:
        unrecovered: After `finish`, the corners of the codes that were found but never read.
        timed_out: Whether the budget cut any frame's search short.
    """

    def __init__(
        self,
        budget: float,
        corners: Quad | None = None,
        *,
        max_codes: int | None = None,
        fit_all: bool = False,
    ) -> None:
        """The arguments are `search`'s. The caller stops feeding once it has `max_codes` codes."""
        self.unrecovered: tuple[Corners, ...] = ()
        self.timed_out = False
        self._budget, self._corners, self._max_codes, self._fit_all = budget, corners, max_codes, fit_all
        self._allowance, self._time = budget, 0.0
        self._read: set[object] = set()
        self._fits: list[Fitted] = []
        self._failed_fits: list[Fitted] = []

    def feed(self, picture: Picture, page: int, time: float | None) -> list[Code]:
        """The codes that are newly read with this frame, which carry its `page` and `time`."""
        seconds, start = self._seconds(time), monotonic()
        limit = None if self._read else self._max_codes  # Repeats would count towards it.
        found = search(picture, seconds, self._corners, max_codes=limit, fit_all=self._fit_all)
        self._allowance -= monotonic() - start if seconds else 0
        self.timed_out |= found.timed_out
        new = {_identity(code): code for code in found.codes if _identity(code) not in self._read}
        self._read.update(new)
        if len(found.unrecovered) > len(self.unrecovered):
            self.unrecovered = tuple(as_corners(guess.corners) for guess in found.unrecovered)
        if self._fit_all:
            self._keep_fits(picture, found.fits, set(new))
        return [replace(code, page=page, time=time) for code in new.values()]

    def finish(self) -> list[Code]:
        """The codes that can only be read now that no frame is left."""
        if self._read:  # What one frame failed on may be what another read.
            self.unrecovered = ()
        else:
            self._fits += self._failed_fits
        return []

    def take_fits(self) -> list[Fitted]:
        """With `fit_all`, a fit for each code read since the last call, and after `finish` for each unread one."""
        fits, self._fits = self._fits, []
        return fits

    def _seconds(self, time: float | None) -> float:
        if time is None:
            return self._budget
        self._allowance = min(self._allowance + SEARCH_SHARE * max(time - self._time, 0), self._budget)
        self._time = time
        return self._allowance if self._allowance >= min(USEFUL_SEARCH, self._budget) else 0

    def _keep_fits(self, picture: Picture, fits: list[tuple[Fit, Modules | None]], new: set[object]) -> None:
        for fit, symbol in fits:
            code = None if symbol is None else zxing.parse(symbol, fit.warp.corners)
            if code and _identity(code) in new:
                new.remove(_identity(code))
                self._fits.append((picture, fit, symbol))
        failed: list[Fitted] = [(picture, fit, None) for fit, symbol in fits if symbol is None]
        self._failed_fits = max(self._failed_fits, failed, key=len)


def _identity(code: Code) -> object:
    return code.data, code.part
