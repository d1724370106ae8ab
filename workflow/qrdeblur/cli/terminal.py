"""What reaches the user's terminal. Payloads and file names are other people's text."""

import sys
from enum import IntEnum

from qrdeblur.errors import QRDeblurError
from qrdeblur.text import printable


class Exit(IntEnum):
    OK = 0
    NO_CODE = 1
    BAD_INPUT = 2
    INTERRUPTED = 130
    BROKEN_PIPE = 141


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
