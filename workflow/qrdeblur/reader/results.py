"""What reading a picture gives back."""

import base64
import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

Corners = tuple[tuple[float, float], ...]
Cause = Literal["blur", "small", "glare", "dark", "covered", "cut", "unknown"]

DEFAULT_BUDGET = 10.0  # seconds a page


@dataclass(frozen=True)
class Part:
    """A code's place in a message that was split over several codes (structured append).

    Attributes:
        number: Its place, from 1.
        total: The number of codes in the message.
        parity: A check byte of the whole message, which all its parts share.
    """

    number: int
    total: int
    parity: int


@dataclass(frozen=True)
class Code:
    """One code whose payload passed its error correction.

    Attributes:
        text: The payload as text.
        data: The payload, byte for byte.
        corners: Four (x, y) in pixels of the upright picture, without the quiet zone: clockwise from the
            symbol's own upper left.
        method: "zxing-cpp" if it needed no restoring, and otherwise "GRID".
        page: The page or frame that holds it, from 1.
        time: The frame's seconds from the start of its clip, or None outside a clip.
        part: Its place in a longer message, or None if it stands alone.
        encoding: The character set in which `text` was taken from `data`. Several are joined by "+".
        encoding_guessed: Whether that is a guess, since neither the code nor the caller named one that fits.
        eci: The number by which the code declares its character set, or None.
        hinted: Whether it was read only with the help of `expect` or `expect_list`.
        version: From 1 to 40, or a name such as "M2" or "R7x43" for a Micro QR or a rectangular code.
        level: That of its error correction: "L", "M", "Q" or "H".
        mask: The number of its mask.
        pitch: Its pixels a module.
        blur: The blur's extent in modules, or None if the code read so easily that it was not measured.
        correction: The share of its error correction that its worst block used, from 0 to 1.
    """

    text: str
    data: bytes
    corners: Corners
    method: str
    page: int = 1
    time: float | None = None
    part: Part | None = None
    encoding: str = field(default="ascii", compare=False)
    encoding_guessed: bool = field(default=False, compare=False)
    eci: int | None = field(default=None, compare=False)
    hinted: bool = field(default=False, compare=False)
    version: int | str | None = field(default=None, compare=False)
    level: str | None = field(default=None, compare=False)
    mask: int | None = field(default=None, compare=False)
    pitch: float | None = field(default=None, compare=False)
    blur: float | None = field(default=None, compare=False)
    correction: float | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Diagnosis:
    """Why a code that was found could not be read.

    Attributes:
        corners: As in `Reading.unrecovered`.
        cause: "blur", "small", "glare", "dark", "covered", "cut", or "unknown" if no measurement stands out.
        advice: What was measured, and what to do about it.
        page: The page that holds it, from 1. In a clip, it is the last frame.
    """

    corners: Corners
    cause: Cause
    advice: str
    page: int = 1


@dataclass(frozen=True)
class Message:
    """A payload that was split over several codes.

    Attributes:
        parts: The codes that were read, in the message's order.
        missing: The numbers of the parts that were not.
        text: The joined text, or None if a part is missing or the parts fail their shared check.
        data: The joined bytes, or None likewise.
    """

    parts: tuple[Code, ...]
    missing: tuple[int, ...]
    text: str | None = None
    data: bytes | None = None

    @property
    def failure(self) -> str | None:
        """Why the parts were not joined, or None if they were."""
        if self.data is not None:
            return None
        whole = f"a message in {len(self.parts) + len(self.missing)} parts"
        if not self.missing:
            return f"{whole} fails its check, so the parts may belong to different messages"
        numbers = ", ".join(map(str, self.missing))
        return f"{whole} is missing part{'s' * (len(self.missing) > 1)} {numbers}"


@dataclass(frozen=True)
class Reading:
    """The codes of one file or array, page by page and in reading order. It is a sequence of them.

    Attributes:
        codes: The codes that were read.
        unrecovered: The corners of each pattern that looks like a code but could not be read.
        timed_out: Whether the budget ended the search, so that a larger one might read more.
        messages: Each payload that is split over several of the codes.
        damage: What is wrong with a file that gave these codes but is truncated or damaged, or None.
        diagnoses: One for each of `unrecovered`: page by page, and the likeliest code first.
    """

    codes: tuple[Code, ...] = ()
    unrecovered: tuple[Corners, ...] = ()
    timed_out: bool = False
    messages: tuple[Message, ...] = ()
    damage: str | None = None
    diagnoses: tuple[Diagnosis, ...] = field(default=(), compare=False)

    def __len__(self) -> int:
        return len(self.codes)

    def __iter__(self) -> Iterator[Code]:
        return iter(self.codes)

    def __getitem__(self, index: int) -> Code:
        return self.codes[index]

    @property
    def failure(self) -> str | None:
        """Why no code was read, or None if one was."""
        if self.codes:
            return None
        count = len(self.unrecovered)
        found = {0: "no QR code was found", 1: "a QR code was found but could not be recovered"}
        message = found.get(count, f"{count} QR codes were found but could not be recovered")
        return message + (" within the time budget" if self.timed_out else "")


def as_corners(quad: Any) -> Corners:
    return tuple((round(float(x), 2), round(float(y), 2)) for x, y in quad)


def pitch_of(corners: Corners, across: int, down: int) -> float:
    """The pixels a module of a symbol with so many modules along its two sides."""
    return round(sum(map(math.dist, corners, (*corners[1:], corners[0]))) / (2 * (across + down)), 2)


def as_record(code: Code) -> dict[str, object]:
    """The code as JSON holds it."""
    return {
        "text": code.text,
        "base64": base64.b64encode(code.data).decode(),
        "corners": code.corners,
        "method": code.method,
        "page": code.page,
        "time": code.time,
        "part": code.part and asdict(code.part),
        "encoding": code.encoding,
        "encoding_guessed": code.encoding_guessed,
        "eci": code.eci,
        "hinted": code.hinted,
        "version": code.version,
        "level": code.level,
        "mask": code.mask,
        "pitch": code.pitch,
        "blur": code.blur,
        "correction": code.correction,
    }


def message_record(message: Message) -> dict[str, object]:
    """The message as JSON holds it."""
    return {
        "text": message.text,
        "base64": None if message.data is None else base64.b64encode(message.data).decode(),
        "total": len(message.parts) + len(message.missing),
        "missing": message.missing,
        "error": message.failure,
    }
