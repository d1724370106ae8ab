"""`qrdeblur init`."""

from argparse import Namespace

from qrdeblur.cli.terminal import Exit, complain
from qrdeblur.study.scaffold import lay_out


def run(arguments: Namespace) -> Exit:
    lay_out(arguments.folder)
    complain(f"the study is in {arguments.folder}; run `snakemake --cores 8` there")
    return Exit.OK
