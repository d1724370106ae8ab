"""`qrdeblur init`."""

from argparse import Namespace

from qrdeblur.cli.scaffold import MANUAL, lay_out, upgrade
from qrdeblur.cli.terminal import Exit, complain


def run(arguments: Namespace) -> Exit:
    if not arguments.upgrade:
        lay_out(arguments.folder)
    elif kept := upgrade(arguments.folder):
        complain(f"the old Snakefile and rules, with any changes of yours, are now in {kept}")
    complain(f"the study is in {arguments.folder}; run `snakemake --cores 8` there")
    complain(f"the manual starts at {MANUAL}")
    return Exit.OK
