"""From the names on a command line to the files to read."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

from qrdeblur.cli.terminal import complain, counted
from qrdeblur.errors import QRDeblurError
from qrdeblur.reader.batch.jobs import Job
from qrdeblur.reader.load.folders import list_folder
from qrdeblur.reader.load.pipes import Pipe


def jobs_for(name: str, stack: ExitStack, quiet: bool, *, for_workers: bool = False) -> Iterator[Job]:
    """A job for a file or for standard input, and one for each picture in a folder. A worker can take no pipe."""
    try:
        if name == "-":
            if sys.stdin is None or sys.stdin.isatty():
                raise QRDeblurError("nothing is piped to standard input")
            pipe = Pipe(sys.stdin.buffer)
            yield Job(name, pipe.spooled(stack) if for_workers else pipe)
        elif is_folder(name):
            pictures, passed_over = list_folder(Path(name))
            if passed_over and not quiet:
                complain(f"{name}: passed over {counted(passed_over, 'file')} that held no picture or clip")
            if not pictures:
                raise QRDeblurError("the folder holds no pictures")
            yield from (Job(str(path), path) for path in pictures)
        elif for_workers and name and Path(name).is_fifo():  # such as <(command)
            with Path(name).open("rb") as file:
                yield Job(name, Pipe(file).spooled(stack))
        else:
            yield Job(name, name)
    except (QRDeblurError, OSError) as error:
        yield Job(name, b"", refusal=getattr(error, "strerror", None) or str(error))


def is_folder(name: str) -> bool:
    return name != "-" and os.path.isdir(name)  # noqa: PTH112 (Path takes an empty name for this folder)
