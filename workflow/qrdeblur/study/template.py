"""Where the Snakefile, the rules, the default data and the manual lie."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
# In a wheel, where pyproject.toml puts them, or else in the checkout.
TEMPLATE = _PACKAGE / "template" if (_PACKAGE / "template").is_dir() else _PACKAGE.parents[1]
SNAKEFILE = str(TEMPLATE / "Snakefile")
