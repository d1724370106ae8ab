"""`qrdeblur.read` and `qrdeblur.read_frames`: from files, arrays and cameras to their payloads."""

import os
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from itertools import count
from numbers import Real
from typing import TYPE_CHECKING, Any

from qrdeblur.errors import QRDeblurError
from qrdeblur.forms.hint import Hint, Patterns, Payloads, hint_of
from qrdeblur.reader.batch.steps import Options, Tally, steps
from qrdeblur.reader.load.files import Source, numbered_pages
from qrdeblur.reader.load.pages import Damage, Page, Selection
from qrdeblur.reader.results import DEFAULT_BUDGET, Code, Reading

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from qrdeblur.reader.load.pipes import Pipe
    from qrdeblur.reader.restore.restoration import Method, Restoration

FILES = (str, os.PathLike, bytes, bytearray, memoryview)


def read(
    source: Source,
    *,
    budget: float = DEFAULT_BUDGET,
    corners: "ArrayLike | None" = None,
    max_codes: int | None = None,
    encoding: str | None = None,
    pages: str | Iterable[int] | None = None,
    every: int = 1,
    password: str | None = None,
    expect: Patterns | None = None,
    expect_list: Payloads | None = None,
) -> Reading:
    """Read every QR code in a picture, a document or a clip, blurred or not.

    Args:
        source: A path, a file's bytes, a Pillow image, or an array of any real type with shape
            (height, width) or (height, width, channels).
        budget: The most seconds to spend on each page. A clip has this, plus half the time that it plays.
        corners: Four (x, y) in pixels, the rough corners of a code without its quiet zone, in any order.
            Only that code is then read.
        max_codes: Stop once this many codes are read.
        encoding: The character set of payloads that declare none, such as "gbk".
        pages: The pages or frames to read, from 1: numbers, or text such as "1,4-6,20-".
        every: Read one frame of a clip in so many.
        password: That of a locked PDF. Without it, the environment's QRDEBLUR_PASSWORD is tried.
        expect: A regular expression that whole payloads may match, or several. It helps with codes that are
            otherwise too blurred, and codes of other forms still read.
        expect_list: The payloads that may appear, or the path of a list or table of them. It helps likewise.

    Returns:
        The codes read, and the places of any that were found but not recovered. It is false if none was read.
        A clip gives each distinct code once.

    Raises:
        QRDeblurError: The source cannot be opened, or an argument makes no sense. A damaged file that gave
            codes raises nothing: see `Reading.damage`.

    Example:
        >>> [code.text for code in read("docs/images/example.jpg")]
        ['https://example.org/read-despite-the-blur']
    """
    selection, hint = Selection.of(pages, every), hint_of(expect, expect_list)
    options = Options(budget, corners, max_codes, encoding, selection, password=password, hint=hint)
    tally = Tally(options.encoding)
    try:
        with closing(numbered_pages(source, options.selection, password)) as loaded:
            for step in steps(loaded, options):
                tally.add(step)
    except QRDeblurError as error:
        if not any(isinstance(error, Damage) or code.time is not None for code in tally.codes):
            raise
        return replace(tally.reading(), damage=str(error))
    return tally.reading()


def read_frames(
    frames: Source | Iterable[Source | tuple[Source, float]],
    *,
    budget: float = DEFAULT_BUDGET,
    corners: "ArrayLike | None" = None,
    max_codes: int | None = None,
    encoding: str | None = None,
    expect: Patterns | None = None,
    expect_list: Payloads | None = None,
) -> Iterator[Code]:
    """Read the frames of one scene as they come, and give each distinct code once, as soon as it is read.

    A frame is taken only when the one before it is done with, so `frames` may be endless, as a camera's are.

    Args:
        frames: Anything that `read` takes as a picture, one after another, or a clip's path or bytes.
            A frame may come in a pair with its time in seconds. Frames with times share the budget as a
            clip's do, and each frame without one has all of it.
        budget, corners, max_codes, encoding, expect, expect_list: As for `read`.

    Yields:
        Each `Code`, whose `page` is the number of the frame with which it was read.

    Raises:
        QRDeblurError: A frame cannot be opened, or an argument makes no sense.

    Example:
        >>> [code.page for code in read_frames(["docs/images/example.jpg"] * 2)]
        [1]
    """
    options = Options(budget, corners, max_codes, encoding, hint=hint_of(expect, expect_list))
    given: Any = [frames] if _is_one_source(frames) else frames
    return (code for step in steps(_numbered(given), options, one_scene=True) for code in step.codes)


def restorations(
    source: "Source | Pipe",
    method: "Method",
    budget: float,
    corners: "ArrayLike | None",
    selection: Selection | None = None,
    password: str | None = None,
    hint: Hint | None = None,
) -> Iterator["Restoration"]:
    """Every code found, page by page and in reading order, whether or not it can then be read."""
    from qrdeblur.reader.restore.restoration import restore

    options = Options(budget, corners, selection=selection or Selection(), fit_all=True, hint=hint)
    with closing(numbered_pages(source, options.selection, password)) as loaded:
        for step in steps(loaded, options):
            yield from (restore(*fitted, method) for fitted in step.fits)


def _is_one_source(frames: Any) -> bool:
    if hasattr(frames, "shape"):  # An array may be a picture, or a stack of them.
        return len(frames.shape) < 3 or (len(frames.shape) == 3 and frames.shape[2] <= 4)
    return isinstance(frames, FILES) or not isinstance(frames, Iterable)


def _numbered(frames: Iterable[Any]) -> Iterator[Page]:
    numbers = count(1)
    for frame in frames:
        source, time = frame if isinstance(frame, tuple) and len(frame) == 2 else (frame, None)
        if time is not None and not isinstance(time, Real):
            raise QRDeblurError(f"a frame's time must be a number of seconds, not {type(time).__name__}")
        # A camera may fill the same buffer again while this frame is still held.
        own = source.copy() if hasattr(source, "copy") and not isinstance(source, FILES) else source
        for page in numbered_pages(own):
            yield Page(page.picture, next(numbers), None, page.time if time is None else float(time))
