"""The command line. Results go to standard output, and messages to standard error."""

import os
import sys
from collections.abc import Sequence
from importlib import import_module

from qrdeblur.cli.terminal import Exit, announce_compiling, complain
from qrdeblur.errors import QRDeblurError


def main(argv: Sequence[str] | None = None) -> int:
    try:
        from qrdeblur.cli.arguments import parse  # here, so that even an early Ctrl-C is quiet

        arguments = parse(sys.argv[1:] if argv is None else argv)
        if not getattr(arguments, "quiet", False):
            announce_compiling()
        # Each command loads its own libraries, so that --help answers at once.
        status: int = import_module(f"{__name__}.{arguments.command}").run(arguments)
        sys.stdout.flush()
    except QRDeblurError as error:
        complain(str(error))
        return Exit.BAD_INPUT
    except KeyboardInterrupt:
        return Exit.INTERRUPTED
    except OSError as error:
        # Python flushes standard output again on leaving, which would fail in the same way.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return Exit.BROKEN_PIPE
        complain(str(error))
        return Exit.BAD_INPUT
    return int(status)
