"""Read a source page by page, so that each code can be given out as soon as it is read."""

import sys
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain
from numbers import Integral, Real
from time import monotonic
from typing import TYPE_CHECKING, Any

from qrdeblur.errors import QRDeblurError
from qrdeblur.forms.hint import Hint
from qrdeblur.reader.batch.order import in_reading_order
from qrdeblur.reader.decode import zxing
from qrdeblur.reader.decode.sequence import messages
from qrdeblur.reader.decode.text import checked_encoding, recoded
from qrdeblur.reader.load.pages import Damage, Page, Selection
from qrdeblur.reader.load.pixels import Picture, size_of
from qrdeblur.reader.results import DEFAULT_BUDGET, Code, Corners, Diagnosis, Reading, as_corners

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from qrdeblur.reader.clip.track import Fitted
    from qrdeblur.reader.geometry.quads import Quad

KEPT_BACK = 0.25  # of a page's budget, for its finer images


@dataclass(frozen=True)
class Options:
    """The arguments of `read`, and `fit_all` for restoring."""

    budget: float = DEFAULT_BUDGET
    corners: "ArrayLike | None" = None
    max_codes: int | None = None
    encoding: str | None = None
    selection: Selection = field(default_factory=Selection)
    fit_all: bool = False
    password: str | None = field(default=None, repr=False)
    hint: Hint | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.budget, Real) or not self.budget > 0:
            raise QRDeblurError(f"the budget must be a positive number of seconds, not {self.budget!r}")
        for name, count in (("max_codes", self.max_codes), ("every", self.selection.every)):
            if not (count is None and name == "max_codes") and not (
                isinstance(count, Integral) and count > 0
            ):
                raise QRDeblurError(f"{name} must be a whole number from 1 up, not {count!r}")
        if not isinstance(self.password, str | None):
            raise QRDeblurError(f"the password must be text, not {type(self.password).__name__}")
        if self.encoding is not None:
            object.__setattr__(self, "encoding", checked_encoding(self.encoding))


@dataclass(frozen=True)
class Step:
    """What one page or frame added. A clip ends with one more step, for what only its end settles."""

    page: int
    last: int | None
    codes: tuple[Code, ...] = ()
    diagnoses: tuple[Diagnosis, ...] = ()  # the likeliest code first
    timed_out: bool = False
    fits: tuple["Fitted", ...] = ()  # only with `fit_all`, in reading order
    damage: str | None = None  # of the file, as far as it is known at this page


class Tally:
    """Adds steps up to a reading, and keeps nothing of those that found nothing."""

    def __init__(self, encoding: str | None) -> None:
        self.encoding = encoding
        self.codes: list[Code] = []
        self.unrecovered: list[Corners] = []
        self.diagnoses: list[Diagnosis] = []
        self.timed_out = False

    def add(self, step: Step) -> None:
        self.codes += step.codes
        self.unrecovered += in_reading_order((each.corners for each in step.diagnoses), lambda at: at)
        self.diagnoses += step.diagnoses
        self.timed_out |= step.timed_out

    def reading(self) -> Reading:
        joined = messages(self.codes, self.encoding)
        codes, unrecovered, diagnoses = tuple(self.codes), tuple(self.unrecovered), tuple(self.diagnoses)
        return Reading(codes, unrecovered, self.timed_out, joined, diagnoses=diagnoses)


def steps(pages: Iterable[Page], options: Options, *, one_scene: bool = False) -> Generator[Step, None, None]:
    """A step for each page, until `max_codes` are read. A clip's frames are always `one_scene`."""
    quad = None if options.corners is None else _ordered(options.corners)
    timed = _timed(iter(pages), quad)
    wanted = options.max_codes
    for step in _dispatch(timed, options, quad, one_scene):
        codes = in_reading_order(step.codes, lambda code: code.corners)[:wanted]
        yield replace(
            step,
            codes=tuple(recoded(code, options.encoding) for code in codes),
            diagnoses=tuple(replace(each, page=step.page) for each in step.diagnoses),
        )
        if wanted is not None and not (wanted := wanted - len(codes)):
            if step.damage:
                raise Damage(step.damage)
            return


def _dispatch(
    timed: Iterator[tuple[Page, float]], options: Options, quad: "Quad | None", one_scene: bool
) -> Iterator[Step]:
    wanted = options.max_codes
    for page, loading in timed:
        if one_scene or page.time is not None:
            frames = chain([page], (frame for frame, _ in timed))
            yield from _scene(frames, options, quad)
            return
        read = _in_tiles if page.close_ups else _still
        step = read(page, options.budget - loading, quad, wanted, options)
        wanted = wanted and wanted - len(step.codes)
        yield replace(step, damage=page.picture.damage)


def _still(page: Page, seconds: float, quad: "Quad | None", wanted: int | None, options: Options) -> Step:
    # The search would give the same codes, but loading its libraries would take most of the run.
    if wanted and quad is None and "numpy" not in sys.modules:
        easy = zxing.easy_codes(page.picture.plane)
        if len(easy) >= wanted:
            return Step(page.number, page.last, tuple(replace(code, page=page.number) for code in easy))
    from qrdeblur.reader.search.still import search

    found = search(page.picture, seconds, quad, max_codes=wanted, fit_all=options.fit_all, hint=options.hint)
    codes = tuple(replace(code, page=page.number) for code in found.codes)
    if wanted and len(codes) >= wanted:  # What else the page holds was not asked for.
        return Step(page.number, page.last, codes)
    diagnoses = tuple(each.diagnosis for each in found.unread if each.diagnosis)
    fits = _in_order((page.picture, each) for each in found.solutions + found.unread if options.fit_all)
    return Step(page.number, page.last, codes, diagnoses, found.timed_out, fits)


def _in_tiles(page: Page, seconds: float, quad: "Quad | None", wanted: int | None, options: Options) -> Step:
    """A page, and then its close-ups. zxing-cpp sees them all, however little time is left."""
    import numpy as np

    from qrdeblur.reader.batch.sightings import Sighting, distinct

    places: list[Sighting] = []
    fits: list[Sighting] = []

    def add(step: Step, to_page: Callable[[Any], Any]) -> None:
        new = [Sighting(code, to_page(code.corners), (code.data, code.part)) for code in step.codes]
        places[:] = distinct(places, new + [Sighting(each, to_page(each.corners)) for each in step.diagnoses])
        for fitted in step.fits:
            symbol = fitted[1].symbol
            content = None if symbol is None else symbol.tobytes()
            fits[:] = distinct(fits, [Sighting(fitted, to_page(fitted[1].corners), content)])

    deadline, most = monotonic() + seconds, wanted if quad is None else 1
    kept_back = KEPT_BACK * any(each.promising for each in page.close_ups)
    whole = _still(page, seconds * (1 - kept_back), quad, wanted, options)
    if kept_back:  # On a first run, compiling may have taken the time.
        deadline = max(deadline, monotonic() + kept_back * seconds)
    add(whole, list)
    timed_out = whole.timed_out
    close_ups = [each for each in page.close_ups if quad is None or each.shows(quad)]
    for done, close_up in enumerate(close_ups):
        count = sum(place.content is not None for place in places)
        if most and count >= most:
            timed_out = False
            break
        # Such a search is dear, so most are made only while a code seems to be missing.
        unread = [place for place in places if place.content is None]
        missing = (
            any(close_up.shows(place.corners) for place in unread) if close_up.minor else unread or not count
        )
        thorough = bool(options.fit_all or close_up.promising or missing)
        share = (deadline - monotonic()) / (len(close_ups) - done) if thorough else 0
        at = None if quad is None else np.array(close_up.from_page(quad))
        step = _still(page._replace(picture=close_up.draw()), share, at, wanted, options)
        add(step, close_up.to_page)
        timed_out |= thorough and step.timed_out
    items = [replace(each.item, corners=as_corners(each.corners)) for each in places]
    return Step(
        page.number,
        page.last,
        tuple(each for each in items if isinstance(each, Code)),
        tuple(each for each in items if isinstance(each, Diagnosis)),
        timed_out,
        tuple(each.item for each in in_reading_order(fits, lambda each: each.corners)),
    )


def _scene(frames: Iterator[Page], options: Options, quad: "Quad | None") -> Iterator[Step]:
    from qrdeblur.reader.clip.tracker import Tracker

    tracker = Tracker(options.budget, quad, fit_all=options.fit_all, hint=options.hint)
    damage, number, last = None, 0, None
    try:
        for picture, number, last, time, _ in frames:
            codes = tracker.feed(picture, number, time)
            yield Step(number, last, tuple(codes), fits=_in_order(tracker.take_fits()))
    except QRDeblurError as error:  # The frames before it may still give codes.
        damage = error
    codes = tracker.finish()
    yield Step(
        number, last, tuple(codes), tracker.diagnoses, tracker.timed_out, _in_order(tracker.take_fits())
    )
    if damage:
        raise damage


def _in_order(fits: Iterable["Fitted"]) -> tuple["Fitted", ...]:
    return tuple(in_reading_order(fits, lambda fitted: fitted[1].corners))


def _timed(pages: Iterator[Page], quad: "Quad | None") -> Iterator[tuple[Page, float]]:
    """Each page, with the seconds that decoding it took, and with the user's corners checked against it."""
    start = monotonic()
    for page in pages:
        if quad is not None:
            _check_inside(quad, page.picture)
        yield page, monotonic() - start
        start = monotonic()


def _check_inside(quad: "Quad", picture: Picture) -> None:
    from qrdeblur.reader.geometry import quads

    width, height = size_of(picture.plane)
    if quads.covered(quad, quads.UNIT_SQUARE * (width, height)) < 0.5:
        raise QRDeblurError(f"the corners lie outside the picture, which has {width} x {height} pixels")


def _ordered(corners: Any) -> "Quad":
    import numpy as np

    from qrdeblur.reader.geometry import quads

    try:
        points = np.asarray(corners, float).reshape(4, 2)
    except (TypeError, ValueError) as error:
        raise QRDeblurError("the corners must be four pairs of numbers, (x, y) in pixels") from error
    if np.all(np.abs(points) < 1e9):
        x, y = (points - points.mean(axis=0)).T
        quad = points[np.argsort(np.arctan2(y, x))]
        if quads.is_convex(quad) and quads.area(quad) >= 100:
            return quad
    raise QRDeblurError("the corners must enclose a convex area of at least 100 pixels")
