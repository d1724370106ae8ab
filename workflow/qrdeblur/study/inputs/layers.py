"""Find a study's config and the files that it names, wherever Snakemake runs and whichever workflow includes ours."""

import sys
from collections.abc import Collection
from dataclasses import MISSING, fields
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import yaml
from snakemake.utils import update_config

from qrdeblur.study.inputs.config import Config
from qrdeblur.study.inputs.parsing import parse_config, well_formed
from qrdeblur.study.template import TEMPLATE

_KEYS = [key.name for key in fields(Config)]
_REQUIRED = {key.name for key in fields(Config) if key.default is key.default_factory is MISSING}
_TABLES, _USERS_FILES = ("catalogue", "rows"), ("file", "weights", "folder", "payloads")


def config_file(base: str) -> str:
    """config.yaml in the working directory, or else in `base`, beside the main Snakefile, or else the package's."""
    paths = [Path(folder, "config.yaml") for folder in ("", base)]
    return well_formed(str(next(filter(Path.exists, paths), TEMPLATE / "config.yaml")))


def with_defaults(given: dict[str, Any], base: str) -> dict[str, Any]:
    """A whole config stands by itself, so that later releases add no experiment to it. Any other changes ours."""
    if given.keys() >= _REQUIRED:
        return given
    defaults = yaml.safe_load((TEMPLATE / "config.yaml").read_bytes())
    update_config(defaults, given)
    return _anchored(_anchored(defaults, _TABLES, Path(base)), _TABLES, TEMPLATE)


def study_config(given: dict[str, Any], base: str, from_command_line: Collection[str]) -> Config:
    """Keys that are not ours are left to the user's rules, unless they look like ours misspelt."""
    similar = {key: get_close_matches(str(key).casefold(), _KEYS, cutoff=0.75) for key in given}
    ours = {key: given[key] for key in given if any(name[0] == str(key)[0].lower() for name in similar[key])}
    if others := [repr(key) for key in given if key not in ours]:
        print(f"qrdeblur: the study does not use the config's {', '.join(others)}", file=sys.stderr)
    home = Path(config_file(base)).parent
    keys = _TABLES if home == TEMPLATE != Path(base) else _TABLES + _USERS_FILES
    return parse_config(_anchored(ours, keys, home), from_command_line)


def _anchored(value: Any, keys: tuple[str, ...], home: Path, key: str = "") -> Any:
    """A path under one of `keys` that leads nowhere from the working directory is tried from `home`."""
    if isinstance(value, dict) and key != "settings":
        return {name: _anchored(item, keys, home, name) for name, item in value.items()}
    if isinstance(value, list):
        return [_anchored(item, keys, home, key) for item in value]
    if key in keys and isinstance(value, str) and not Path(value).exists() and (home / value).exists():
        return str(home / value)
    return value
