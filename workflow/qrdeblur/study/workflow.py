"""What a Snakefile calls. A folder made by `qrdeblur init` takes its rules from the installed package."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from qrdeblur.errors import QRDeblurError
from qrdeblur.text import printable

Result = TypeVar("Result")

_PACKAGE = Path(__file__).resolve().parents[1]
# The Snakefile, rules, data and manual: in a wheel, where pyproject.toml puts them, or else in the checkout.
TEMPLATE = _PACKAGE / "template" if (_PACKAGE / "template").is_dir() else _PACKAGE.parents[1]


def include_rules(workflow: Any) -> None:
    """Load config.yaml and declare the study's rules. Users' Snakefiles call this, so its name must not change."""
    workflow.include(str(TEMPLATE / "Snakefile"), overwrite_default_target=True)


def or_exit(function: Callable[..., Result], *arguments: Any, **keywords: Any) -> Result:
    """Users get our one message, not Snakemake's account of where in the workflow it arose."""
    try:
        return function(*arguments, **keywords)
    except QRDeblurError as error:
        sys.exit(f"qrdeblur: {printable(str(error))}")
