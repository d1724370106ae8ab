"""What reading a picture gives back."""

import base64
from dataclasses import dataclass

Corners = tuple[tuple[float, float], ...]

DEFAULT_BUDGET = 10.0  # seconds a page


@dataclass(frozen=True)
class Code:
    """One code whose payload passed its error correction.

    Attributes:
        text: The payload as text, in the character set that the code declares or that zxing-cpp infers.
        data: The payload, byte for byte.
        corners: Four (x, y) in pixels of the upright picture, without the quiet zone: clockwise from the
            symbol's own upper left.
        method: "zxing-cpp" if it needed no restoring, and otherwise "GRID".
        page: The page or frame that holds it, from 1.
    """

    text: str
    data: bytes
    corners: Corners
    method: str
    page: int = 1


def as_record(code: Code) -> dict[str, object]:
    """The code as JSON holds it."""
    return {
        "text": code.text,
        "base64": base64.b64encode(code.data).decode(),
        "corners": code.corners,
        "method": code.method,
        "page": code.page,
    }


@dataclass(frozen=True)
class Reading:
    """The codes of one file or array, page by page and from top to bottom.

    Attributes:
        codes: The codes that were read.
        unrecovered: The corners of each pattern that looks like a code but could not be read.
        timed_out: Whether the budget ended the search, so that a larger one might read more.
    """

    codes: tuple[Code, ...] = ()
    unrecovered: tuple[Corners, ...] = ()
    timed_out: bool = False

    def __bool__(self) -> bool:
        return bool(self.codes)

    @property
    def failure(self) -> str | None:
        """Why no code was read, or None if one was."""
        if self.codes:
            return None
        count = len(self.unrecovered)
        found = {0: "no QR code was found", 1: "a QR code was found but could not be recovered"}
        message = found.get(count, f"{count} QR codes were found but could not be recovered")
        return message + (" within the time budget" if self.timed_out else "")
