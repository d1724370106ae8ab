"""The names that a Snakefile of release 0.1.0 imports. See old_folders.py; the config is in inputs/config.py."""

from qrdeblur.study.inputs.parsing import well_formed
from qrdeblur.study.old_folders import take_over as or_exit

__all__ = ["or_exit", "well_formed"]
