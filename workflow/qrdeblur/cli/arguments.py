"""The commands and their options."""

import argparse
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn

from qrdeblur import __version__
from qrdeblur.errors import QRDeblurError
from qrdeblur.reader.results import DEFAULT_BUDGET
from qrdeblur.text import printable

SOURCES = "a picture, a document, a clip, a folder, or - for standard input"
READ_EPILOG = """\
examples:
  qrdeblur read label.jpg
  qrdeblur read photos/ --csv --jobs 4 > codes.csv
  qrdeblur read photos/ --expect 'SN-[0-9]{6}'
  ffmpeg -i /dev/video0 -f mjpeg -q:v 2 - | qrdeblur read -

Exit status: 0 if each file gave a code, 1 if some gave none, and 2 if some
could not be opened whole."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error(printable(re.sub(r"(?s)(--pas\w*)=.*", r"\1=...", message)))  # Never show a password.


def parse(words: Sequence[str]) -> argparse.Namespace:
    """argparse alone takes one unbroken run of file names, and mistakes "-3,5,..." for an option.

    A password or a pattern is joined to its flag too, so that it is never taken for anything else.
    """
    words = list(words)
    for at in reversed(range(1, words.index("--") if "--" in words else len(words))):
        flag, value = words[at - 1 : at + 1]
        is_corners = len(flag) > 2 and "--corners".startswith(flag) and re.match(r"-[\d.]", value)
        if is_corners or flag == "--expect" or (len(flag) > 4 and "--password".startswith(flag)):
            words[at - 1 : at + 1] = [f"{flag}={value}"]
    main = parser()
    arguments, rest = main.parse_known_args(words)
    end = rest.index("--") if "--" in rest else len(rest)
    unknown = [word for word in rest[:end] if word.startswith("-") and word != "-"]
    names = rest[:end] + rest[end + 1 :]
    if unknown or (names and arguments.command != "read"):
        main.error(f"unrecognized arguments: {' '.join(unknown or names)}")
    if names:
        arguments.files += names
    return arguments


def parser() -> argparse.ArgumentParser:
    main = _Parser(prog="qrdeblur", description="Read blurred QR codes, and study the methods that do.")
    main.add_argument("--version", action="version", version=f"qrdeblur {__version__}")
    commands = main.add_subparsers(dest="command", required=True, metavar="COMMAND")

    read = commands.add_parser(
        "read",
        help="print the payloads of the codes in pictures and clips",
        description="Print the payload of every QR code in pictures, documents and clips.",
        epilog=READ_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    read.add_argument("files", nargs="+", metavar="FILE", help=SOURCES)
    form = read.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print one line of JSON for each file")
    form.add_argument(
        "--csv", action="store_true", help="print a table: a row for each code, or file without one"
    )
    form.add_argument("--raw", action="store_true", help="write the payloads' bytes, with nothing added")
    form.add_argument("--lines", action="store_true", help="print only the payloads, each on one line")
    read.add_argument("--join", action="store_true", help="print a message split over several codes as one")
    read.add_argument(
        "--encoding", type=_encoding, metavar="NAME", help="the character set of codes that declare none"
    )
    read.add_argument("--max-codes", type=_count, metavar="N", help="stop each file at N codes")
    read.add_argument(
        "--oneshot", dest="max_codes", action="store_const", const=1, help="stop each file at its first code"
    )
    read.add_argument("--burst", action="store_true", help="take the files as frames of one scene")
    read.add_argument("-j", "--jobs", type=_count, default=1, metavar="N", help="files at once (default: 1)")
    # Abbreviations that scripts may use, which --join, --burst and --csv would make ambiguous.
    hidden = argparse.SUPPRESS
    read.add_argument("--jo", dest="jobs", type=_count, default=hidden, help=hidden)
    read.add_argument("--b", "--bu", dest="budget", type=_seconds, default=hidden, help=hidden)
    read.add_argument("--c", dest="corners", type=_corners, default=hidden, help=hidden)
    _add_search_options(read)

    restore = commands.add_parser(
        "restore",
        help="write a cleaned image of each code in a picture",
        description="Write each code in the picture as a clean, upright image, and print the files' names.",
        epilog="Exit status: 0 if each file gave a readable code, 1 if some gave none, 2 for bad input.",
    )
    restore.add_argument("file", metavar="FILE", help=SOURCES)
    restore.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="IMAGE",
        help="further codes get -2, -3, ... before the suffix; for a folder, the folder to write in "
        "(default: NAME-restored.png, here)",
    )
    restore.add_argument(
        "--method",
        type=str.upper,
        choices=("GRID", "D", "UPSF", "FPSF"),
        default="GRID",
        help="GRID (the default), or one of the paper's variants",
    )
    restore.add_argument(
        "--diagnostic", type=Path, metavar="IMAGE", help="also draw the located code, kernel and confidence"
    )
    restore.add_argument("--e", dest="every", type=_count, default=hidden, help=hidden)
    _add_search_options(restore)

    serve = commands.add_parser(
        "serve",
        help="serve a page to drop pictures on, and an HTTP API",
        description="Serve a page to drop pictures on, and POST /read for programs. It needs the web extra.",
        epilog="If the variable QRDEBLUR_TOKEN is set, every client must give that token.",
    )
    serve.add_argument("--port", type=_port, default=8000, help="0 takes any free one (default: %(default)s)")
    serve.add_argument(
        "--host", default="127.0.0.1", help="any but a loopback address needs a token (default: %(default)s)"
    )
    serve.add_argument("-j", "--jobs", type=_count, default=2, metavar="N", help="files at once (default: 2)")
    serve.add_argument(
        "--max-upload", type=_count, default=100, metavar="MB", help="the largest upload (default: 100)"
    )

    init = commands.add_parser(
        "init", help="lay out the Snakemake study in a folder", description="Lay out the Snakemake study."
    )
    init.add_argument("folder", type=Path, metavar="DIR")
    init.add_argument(
        "--upgrade", action="store_true", help="move aside the rules that release 0.1.0 put there"
    )

    pairs = commands.add_parser(
        "pairs",
        help="write labelled pairs of degraded and clean codes, for training",
        description="Write pairs of degraded and clean codes with their kernels. None can be an image of the study.",
    )
    pairs.add_argument("folder", type=Path, metavar="DIR", help="a new or empty folder")
    pairs.add_argument("--count", type=_count, default=100, metavar="N", help="(default: %(default)s)")
    pairs.add_argument("--seed", type=int, default=0, metavar="N", help="(default: %(default)s)")
    pairs.add_argument(
        "--versions", type=_count, nargs="+", default=[2, 3, 4, 5], metavar="N", help="(default: 2 3 4 5)"
    )
    pairs.add_argument(
        "--pixels-per-module", type=_count, default=8, metavar="N", help="(default: %(default)s)"
    )
    return main


def _add_search_options(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--budget",
        type=_seconds,
        default=DEFAULT_BUDGET,
        metavar="SECONDS",
        help="the most time to search each page; a clip has this plus half its length (default: %(default)g)",
    )
    command.add_argument(
        "--corners",
        type=_corners,
        metavar="X,Y,X,Y,X,Y,X,Y",
        help="a code's rough corners in pixels, in any order and without its quiet zone",
    )
    command.add_argument("--pages", type=_pages, metavar="LIST", help="only these pages or frames: 1,4-6,20-")
    # Abbreviations that scripts may use, which --password would make ambiguous.
    hidden = argparse.SUPPRESS
    command.add_argument("--p", "--pa", dest="pages", type=_pages, default=hidden, help=hidden)
    command.add_argument(
        "--password", metavar="TEXT", help="that of locked PDFs (default: the variable QRDEBLUR_PASSWORD)"
    )
    command.add_argument("--every", type=_count, default=1, metavar="N", help="read one frame of a clip in N")
    command.add_argument(
        "--expect",
        action="append",
        metavar="REGEX",
        help="a pattern that whole payloads may match, which helps with the worst codes; may be repeated",
    )
    command.add_argument(
        "--expect-list", type=Path, metavar="FILE", help="a list or table of the payloads that may appear"
    )
    command.add_argument("-q", "--quiet", action="store_true", help="print only results and errors")


def _encoding(text: str) -> str:
    from qrdeblur.reader.decode.text import checked_encoding

    return _checked(checked_encoding, text)


def _pages(text: str) -> str:
    from qrdeblur.reader.load.pages import Selection

    return _checked(Selection.of, text)


def _checked(check: Callable[[str], Any], text: str) -> str:
    try:
        check(text)
    except QRDeblurError as error:
        raise argparse.ArgumentTypeError(str(error)) from error
    return text


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number from 1 up, not {text!r}")
    return int(text)


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"expected a port from 0 to 65535, not {text!r}")
    return int(text)


def _seconds(text: str) -> float:
    numbers = _numbers(text)
    if len(numbers) != 1 or not numbers[0] > 0:
        raise argparse.ArgumentTypeError(f"expected a positive number of seconds, not {text!r}")
    return numbers[0]


def _corners(text: str) -> list[float]:
    numbers = _numbers(text)
    if len(numbers) != 8:
        raise argparse.ArgumentTypeError(f"expected eight numbers, the x and y of four corners, not {text!r}")
    return numbers


def _numbers(text: str) -> list[float]:
    """The numbers in a list, however it is punctuated, or none if something else is in it."""
    try:
        return [float(part) for part in re.findall(r"[^\s,;()\[\]]+", text)]
    except ValueError:
        return []
