"""The names that users' Snakefiles import. They must not change."""

from qrdeblur.study.old_folders import include_rules
from qrdeblur.study.template import SNAKEFILE

__all__ = ["SNAKEFILE", "include_rules"]
