"""What reaches the user's terminal. Payloads and file names are other people's text."""

import os
import sys
from contextlib import suppress
from enum import IntEnum
from stat import S_ISREG
from typing import Any

from qrdeblur.errors import NOTICE_VARIABLE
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


def writes_a_new_file() -> bool:
    """Whether standard output is a file that is still empty."""
    with suppress(OSError, ValueError):
        status = os.fstat(sys.stdout.fileno())
        return S_ISREG(status.st_mode) and not status.st_size
    return False


def complain(message: str) -> None:
    print(f"qrdeblur: {printable(message)}", file=sys.stderr)


def announce_compiling() -> None:
    if sys.stderr is not None and sys.stderr.isatty():
        os.environ[NOTICE_VARIABLE] = (
            "\r\033[Kqrdeblur: compiling for this machine, which is done once and takes about 10 s"
        )


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


class Progress:
    """A bar on a terminal's standard error, over the files, or over the pages of a lone file."""

    def __init__(self, files: int, wanted: bool) -> None:
        self.files, self.done = files, 0
        self.wanted = wanted and sys.stderr is not None and sys.stderr.isatty()
        self.bar: Any = None
        if files > 1:
            self._show(0, files, "file")

    def page_done(self, page: int, last: int | None) -> None:
        if last == 1:
            return
        if self.files > 1:
            self._show(self.done, self.files, "file", f"page {page}" + (f" of {last}" if last else ""))
        else:
            self._show(page, last and max(last, page), "page")

    def file_done(self) -> None:
        self.done += 1
        if self.files > 1:
            self._show(self.done, self.files, "file")

    def clear(self) -> None:
        """Make room for a line of text. The next step draws the bar again."""
        if self.bar is not None:
            self.bar.clear()

    def close(self) -> None:
        if self.bar is not None:
            self.bar.close()

    def _show(self, done: int, total: int | None, unit: str, remark: str = "") -> None:
        if not self.wanted:
            return
        if self.bar is None:
            from tqdm import tqdm

            tqdm.monitor_interval = 0  # Its thread would take a Ctrl-C that starting a worker holds back.
            self.bar = tqdm(total=total, initial=done, unit=unit, leave=False, miniters=0, mininterval=0.05)
        self.bar.set_postfix_str(remark, refresh=False)
        self.bar.update(done - self.bar.n)
