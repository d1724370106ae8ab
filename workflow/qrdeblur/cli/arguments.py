"""The commands and their options."""

import argparse
import re
from pathlib import Path
from typing import NoReturn

from qrdeblur import __version__
from qrdeblur.reader.results import DEFAULT_BUDGET
from qrdeblur.text import printable


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error(printable(message))


def parser() -> argparse.ArgumentParser:
    main = _Parser(prog="qrdeblur", description="Read blurred QR codes, and study the methods that do.")
    main.add_argument("--version", action="version", version=f"qrdeblur {__version__}")
    commands = main.add_subparsers(dest="command", required=True, metavar="COMMAND")

    read = commands.add_parser(
        "read",
        help="print the payloads of the codes in pictures",
        description="Print the payload of every QR code in the pictures, blurred or not.",
        epilog="Exit status: 0 if each file gave a code, 1 if some gave none, 2 if some could not be opened.",
    )
    read.add_argument("files", nargs="+", metavar="FILE", help="a picture, a folder, or - for standard input")
    form = read.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print one line of JSON for each file")
    form.add_argument("--raw", action="store_true", help="write the payloads' bytes, with nothing added")
    read.add_argument("-j", "--jobs", type=_count, default=1, metavar="N", help="files at once (default: 1)")
    _add_search_options(read)

    restore = commands.add_parser(
        "restore",
        help="write a cleaned image of each code in a picture",
        description="Write each code in the picture as a clean, upright image, and print the files' names.",
        epilog="Exit status: 0 if a restored code is readable, 1 if none is, 2 for bad input.",
    )
    restore.add_argument("file", metavar="FILE", help="a picture, or - for standard input")
    restore.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="IMAGE",
        help="further codes get -2, -3, ... before the suffix (default: NAME-restored.png, here)",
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
    _add_search_options(restore)

    init = commands.add_parser(
        "init", help="lay out the Snakemake study in a folder", description="Lay out the Snakemake study."
    )
    init.add_argument("folder", type=Path, metavar="DIR")
    return main


def _add_search_options(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--budget",
        type=_seconds,
        default=DEFAULT_BUDGET,
        metavar="SECONDS",
        help="the most time to search each page (default: %(default)g)",
    )
    command.add_argument(
        "--corners",
        type=_corners,
        metavar="X,Y,X,Y,X,Y,X,Y",
        help="a code's rough corners in pixels, in any order and without its quiet zone",
    )


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number from 1 up, not {text!r}")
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
