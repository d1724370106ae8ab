"""`qrdeblur init`."""

from argparse import Namespace

from qrdeblur.cli.scaffold import lay_out
from qrdeblur.cli.terminal import Exit, complain


def run(arguments: Namespace) -> Exit:
    lay_out(arguments.folder)
    complain(f"the study is in {arguments.folder}; run `snakemake --cores 8` there")
    return Exit.OK
