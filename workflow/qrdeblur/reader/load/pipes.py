"""A pipe, whose start can be read again until it is known what it holds."""

import io
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

HELD_BYTES = 2**25  # in memory
CHUNK = 2**16


class Pipe(io.RawIOBase):
    """A read waits for no more than it must, so that a camera's frame is seen as soon as it has come."""

    def __init__(self, stream: Any) -> None:
        self._take: Callable[[int], bytes] = getattr(stream, "read1", stream.read)
        self._held, self._at, self._is_holding = bytearray(), 0, True

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if self._at == len(self._held):
            if not self._is_holding:
                self._held, self._at = bytearray(), 0
            self._held += self._take(CHUNK)
        count = min(len(buffer), len(self._held) - self._at)
        buffer[:count] = self._held[self._at : self._at + count]
        self._at += count
        return count

    def head(self, length: int) -> bytes:
        """All that has come, once that is at least so many bytes or the pipe has ended."""
        while len(self._held) < length and (more := self._take(CHUNK)):
            self._held += more
        return bytes(self._held)

    def let_go(self) -> None:
        """Hold nothing that has been read from now on."""
        self._is_holding = False

    def spooled(self, stack: ExitStack) -> bytes | Path:
        """All of it, to be read at any place. Much goes to a temporary file, which `stack` deletes."""
        if len(head := self.head(HELD_BYTES)) < HELD_BYTES:
            return head
        import tempfile

        path = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="qrdeblur-")), "piped")
        with path.open("wb") as copy:
            copy.write(head)
            while more := self._take(CHUNK):
                copy.write(more)
        return path
