"""`qrdeblur init`."""

from argparse import Namespace

from qrdeblur.cli.terminal import Exit
from qrdeblur.study.scaffold import lay_out


def run(arguments: Namespace) -> Exit:
    lay_out(arguments.folder)
    return Exit.OK
