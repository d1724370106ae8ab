"""What reaches the user's terminal. Payloads and file names are other people's text."""

import re
import sys
from enum import IntEnum

from qrdeblur.errors import QRDeblurError

# Control characters, line separators, marks that reorder text, and the stand-ins for undecodable bytes.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


class Exit(IntEnum):
    OK = 0
    NO_CODE = 1
    BAD_INPUT = 2
    INTERRUPTED = 130
    BROKEN_PIPE = 141


def printable(text: str) -> str:
    """`text` on one line, with Python's escapes for whatever a terminal would act on."""
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], text)


def say(line: str) -> None:
    """Write a line of results: escaped for a terminal, and exactly, in UTF-8, for anything else."""
    if sys.stdout.isatty():
        data = printable(line).encode(sys.stdout.encoding, "backslashreplace")
    else:
        data = line.encode("utf-8", "surrogateescape")
    sys.stdout.buffer.write(data + b"\n")
    sys.stdout.buffer.flush()


def complain(message: str) -> None:
    print(f"qrdeblur: {printable(message)}", file=sys.stderr)


def standard_input() -> bytes:
    if sys.stdin is None or sys.stdin.isatty():
        raise QRDeblurError("nothing is piped to standard input")
    return sys.stdin.buffer.read()
