"""What a worker does with an upload. It tells of it in events, each of which the page gets as a line of JSON."""

from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import Any, NamedTuple

from qrdeblur.errors import QRDeblurError
from qrdeblur.forms.hint import hint_of
from qrdeblur.reader.batch.jobs import Job, events
from qrdeblur.reader.batch.steps import Options, Step, steps
from qrdeblur.reader.decode import zxing
from qrdeblur.reader.load.files import numbered_pages
from qrdeblur.reader.load.pages import Page, Selection
from qrdeblur.reader.load.pixels import size_of
from qrdeblur.reader.results import Code, Corners, as_record
from qrdeblur.study.template import TEMPLATE
from qrdeblur.web.limits import Refusal

EXAMPLE = TEMPLATE / "docs/images/example.jpg"
MOST_PICTURES = 50  # pages of one file, so that a long document does not fill the browser's memory

Event = dict[str, Any]


@dataclass(frozen=True)
class Task:
    """`arguments` are those of `qrdeblur.read`. Only the page wants its answer `illustrated`."""

    name: str
    data: bytes = field(repr=False)
    arguments: dict[str, Any] = field(repr=False)
    illustrated: bool


class _Outline(NamedTuple):
    page: int
    corners: Corners
    code: Code | None = None


def warm_up() -> None:
    """Load the libraries, the networks and the compiled code before anyone waits for them."""
    import_module("qrdeblur.reader.search.deblurring").compile_once()
    for _ in perform(Task(EXAMPLE.name, EXAMPLE.read_bytes(), {}, illustrated=False)):
        pass


def perform(task: Task) -> Iterator[Event]:
    """The progress and then the record. If the task is illustrated, pictures come before and after."""
    options = _options(**task.arguments)
    if task.illustrated:
        yield from _first_picture(task, options)
    for _, event in events([Job(task.name, task.data)], options, workers=1):
        if isinstance(event, Step):
            codes = [as_record(code) for code in event.codes]
            yield {"kind": "progress", "page": event.page, "last": event.last, "codes": codes}
        else:
            yield {"kind": "record", "record": event.record()}
            if task.illustrated:
                read = [_Outline(code.page, code.corners, code) for code in event.reading]
                unread = [_Outline(each.page, each.corners) for each in event.reading.diagnoses]
                yield from _illustrations(task, options, read + unread)


def _options(
    pages: str | None = None, every: int = 1, expect: list[str] | None = None, **others: Any
) -> Options:
    try:
        return Options(selection=Selection.of(pages, every), hint=hint_of(expect, None), **others)
    except QRDeblurError as error:
        raise Refusal(400, str(error)) from error


def _first_picture(task: Task, options: Options) -> Iterator[Event]:
    # If the file is bad, the record will say so.
    with suppress(Exception), closing(_pages(task, options)) as pages:
        yield _picture(next(pages))


def _illustrations(task: Task, options: Options, outlines: list[_Outline]) -> Iterator[Event]:
    """An outline's `index` counts the record's codes, and then its diagnoses."""
    numbers = sorted({outline.page for outline in outlines})[:MOST_PICTURES]
    if not numbers:
        return
    shown = {index: outline for index, outline in enumerate(outlines) if outline.page in numbers}
    codes = {index: outline.code for index, outline in shown.items() if outline.code}
    # A clip's hard code may take all the frames before its own. Any other is quicker on its page alone.
    combined = {i: code for i, code in codes.items() if code.time is not None and code.method == "GRID"}
    alone = {i: code for i, code in codes.items() if i not in combined}
    with suppress(QRDeblurError):  # The record has named any damage.
        yield from _as_seen(task, _only(numbers, options), shown)
        if alone:
            with closing(_pages(task, _only([code.page for code in alone.values()], options))) as pages:
                yield from _as_restored((page._replace(time=None) for page in pages), options, alone)
        if combined:
            with closing(_pages(task, options)) as pages:
                yield from _as_restored(pages, options, combined)


def _only(pages: list[int], options: Options) -> Options:
    return replace(options, selection=Selection.of(pages))


def _as_seen(task: Task, options: Options, outlines: dict[int, _Outline]) -> Iterator[Event]:
    from qrdeblur.reader.geometry.pyramid import Pyramid
    from qrdeblur.web import pictures

    with closing(_pages(task, options)) as pages:
        for page in pages:
            # A clip does not say in which frame it last saw an unread code.
            here = {
                index: outline
                for index, outline in outlines.items()
                if outline.page == page.number and (outline.code or page.time is None)
            }
            if here:
                yield _picture(page)
                pyramid = Pyramid(page.picture.grey)
                for index, outline in here.items():
                    url = pictures.upright(*_closest(page, outline.corners) or (pyramid, outline.corners))
                    yield {"kind": "seen", "index": index, "url": url}


def _closest(page: Page, corners: Corners) -> tuple[Any, Corners] | None:
    """The pyramid of a PDF's image that holds a code, and the corners in it. The page may show it as a speck."""
    from qrdeblur.reader.geometry.pyramid import Pyramid

    for close_up in page.close_ups:
        if (close_up.promising or close_up.minor) and all(close_up.shows([corner]) for corner in corners):
            return Pyramid(close_up.draw().grey), tuple(close_up.from_page(corners))
    return None


def _as_restored(pages: Iterator[Page], options: Options, codes: dict[int, Code]) -> Iterator[Event]:
    """Search again as `qrdeblur restore` does, since reading keeps no modules."""
    from qrdeblur.web import pictures

    wanted = dict(codes)
    for step in steps(pages, replace(options, fit_all=True, max_codes=None)):
        for _, solution in step.fits:
            symbol = solution.symbol
            if symbol is None or not (found := zxing.parse(symbol, solution.corners)):
                continue
            for index, code in list(wanted.items()):
                if (code.data, code.part) == (found.data, found.part):
                    del wanted[index]
                    yield {"kind": "restored", "index": index, "url": pictures.restored(symbol)}
                    if code.blur is not None and (found_blur := solution.spread()):
                        yield {"kind": "blur", "index": index, "url": pictures.spread(found_blur[0])}
        if not wanted:
            return


def _pages(task: Task, options: Options) -> Generator[Page, None, None]:
    return numbered_pages(task.data, options.selection, options.password)


def _picture(page: Page) -> Event:
    from qrdeblur.web import pictures

    return {
        "kind": "picture",
        "page": page.number,
        "last": page.last,
        "time": page.time,
        "size": size_of(page.picture.plane),
        "url": pictures.preview(page.picture),
    }
