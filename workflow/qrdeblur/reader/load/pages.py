"""What each format's loader gives, and the user's choice among its pages."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from numbers import Integral
from typing import BinaryIO, NamedTuple

from PIL import Image

from qrdeblur.errors import QRDeblurError
from qrdeblur.reader.load.close_ups import CloseUp
from qrdeblur.reader.load.pixels import Picture

MAX_PAGES = 10_000

Opener = Callable[[], BinaryIO]  # opens the same file afresh


class Damage(QRDeblurError):
    """A file cannot be read to its end. What came before this was raised still counts."""


class Page(NamedTuple):
    picture: Picture
    number: int = 1
    last: int | None = 1  # the last page's number, if it is known
    time: float | None = None  # seconds into a clip; None for any other page
    close_ups: tuple[CloseUp, ...] = ()  # They can be drawn until the next page is asked for.


class Document(NamedTuple):
    length: int
    load: Callable[[int], Picture]  # by index from 0, in rising order
    close_ups: Callable[[int], Iterable[CloseUp]] = lambda _: ()
    damage: str | None = None  # what is wrong with the file as a whole


class Selection(NamedTuple):
    """The pages to read, numbered from 1, and the step between a clip's frames."""

    spans: tuple[range, ...] = (range(1, sys.maxsize),)
    every: int = 1

    @classmethod
    def of(cls, pages: str | Iterable[int] | None, every: int = 1) -> "Selection":
        """From text such as "1,4-6,20-", from page numbers, or from None for all."""
        if pages is None:
            return cls(every=every)
        if isinstance(pages, str):
            spans = [_span(part) for part in pages.split(",")]
        elif isinstance(pages, range) and pages.step == 1:
            spans = [pages]
        else:
            numbers = pages if isinstance(pages, Iterable) else [pages]
            spans = [range(n, n + 1) if isinstance(n, Integral) else range(0) for n in numbers]
        if not spans or not all(span and span.start > 0 for span in spans):
            raise QRDeblurError(f"expected pages from 1 up, such as 3 or 1,4-6,20-, not {pages!r}")
        return cls(tuple(spans), every)

    @property
    def last(self) -> int:
        return max(span[-1] for span in self.spans)

    def has_frame(self, number: int) -> bool:
        return any(number in span and (number - span.start) % self.every == 0 for span in self.spans)

    def among(self, length: int) -> list[int]:
        """The chosen pages of a document that has `length` of them."""
        within = (range(span.start, min(span.stop, length + 1)) for span in self.spans)
        numbers = sorted({number for span in within for number in span[: MAX_PAGES + 1]})
        if len(numbers) > MAX_PAGES:
            raise QRDeblurError(
                f"the file has {length} pages, over the limit of {MAX_PAGES} at a time: choose some with --pages"
            )
        if not numbers:
            raise QRDeblurError(f"no page asked for is there: the file ends with page {length}")
        return numbers


def _span(text: str) -> range:
    match = re.fullmatch(r"\s*(\d{1,18})\s*(?:(-)\s*(\d{0,18})\s*)?", text)
    if not match:
        return range(0)
    first, dash, last = match.groups()
    return range(int(first), int(last or first) + 1 if last or not dash else sys.maxsize)


@contextmanager
def decoding() -> Iterator[None]:
    """Turn a decoder's complaints into one kind of error."""
    try:
        yield
    except (QRDeblurError, MemoryError):
        raise
    except Image.DecompressionBombError as error:
        raise QRDeblurError(f"the image is over Pillow's limit for its format: {error}") from error
    except Exception as error:  # Decoders raise all manner of things on damaged data.
        raise QRDeblurError(complaint(error)) from error


def complaint(error: Exception) -> str:
    unknown = isinstance(error, NotImplementedError) or re.search("(?i)(un|not )supported", str(error))
    return (
        f"the image is {'of a kind that cannot be decoded' if unknown else 'truncated or damaged'}: {error}"
    )
