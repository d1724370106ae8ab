"""Parse the config before any job starts. Each fault gets one message that names the place and the fix."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import asdict
from itertools import product
from pathlib import Path
from typing import Any

import yaml
from pydantic import TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from qrdeblur.errors import QRDeblurError
from qrdeblur.study.inputs.config import Config, Interpretation, completed

# By the first word of pydantic's name for the fault.
_KINDS = {
    "int": "a whole number",
    "float": "a number",
    "finite": "a finite number",
    "string": "text",
    "bool": "true or false",
    "tuple": "a list",
    "list": "a list",
    "too": "a list with at least one entry",
    "dict": "a mapping",
    "dataclass": "a mapping",
    "invalid": "a number, text, true or false, a list or a mapping",
}
_LIMITS = {"ge": "at least", "le": "at most", "gt": "more than"}


def well_formed(name: str) -> str:
    """`name`, once it is known to be a file that Snakemake can load. Its own errors name no line."""
    try:
        contents = yaml.safe_load(Path(name).read_text(encoding="utf-8"))
    except OSError as error:
        raise QRDeblurError(
            f"cannot read {name}: {error.strerror}; `qrdeblur init .` lays out a study"
        ) from None
    except UnicodeDecodeError:
        raise QRDeblurError(f"{name} is not in UTF-8; save it in that encoding") from None
    except (yaml.YAMLError, ValueError) as error:
        raise QRDeblurError(f"{name} is not valid YAML: {' '.join(str(error).split())}") from None
    if not isinstance(contents, dict):
        raise QRDeblurError(f"{name} holds no keys; `qrdeblur init` writes a whole one into a new folder")
    return name


def parse_config(given: dict[str, Any], from_command_line: Collection[str] = ()) -> Config:
    """`from_command_line` names the keys that `--config` set. Snakemake leaves every value in those as text."""
    for key in {"methods", "readers", "blurs", "noises"} & set(from_command_line):
        if isinstance(given.get(key), list):
            given = given | {key: [_with_typed_settings(entry) for entry in given[key]]}
    try:
        config = TypeAdapter(Config).validate_python(given)
    except ValidationError as error:
        raise QRDeblurError(_explain(error.errors()[0])) from None
    if fault := next(config.unknown_degradations(), None):
        raise QRDeblurError(fault)
    return config


def candidates(config: Config) -> list[Config]:
    """The study under each combination of the search's options."""
    if not config.search:
        return []
    options = {
        (section, key): values
        for section, keys in config.search.options.items()
        for key, values in keys.items()
    }
    adapter, study, found = TypeAdapter(Interpretation), asdict(config), []
    for values in product(*options.values()):
        entry: dict[str, Any] = {}
        for (section, key), value in zip(options, values, strict=True):
            entry.setdefault(section, {})[key] = value
        try:
            found.append(
                config.under(adapter.validate_python(completed({"name": "candidate"} | entry, study)))
            )
        except ValidationError as error:
            raise QRDeblurError(_explain(error.errors()[0], "config.search.options")) from None
    return found


def _with_typed_settings(method: Any) -> Any:
    """Every other key has a type to be converted to. A method's settings get the one they would have in a file."""

    def typed(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: typed(item) for key, item in value.items()}
        if isinstance(value, list):
            return [typed(item) for item in value]
        with suppress(yaml.YAMLError, ValueError):
            if value and isinstance(parsed := yaml.safe_load(value), int | float | None):
                return parsed
        return value

    if isinstance(method, dict) and "settings" in method:
        return method | {"settings": typed(method["settings"])}
    return method


def _explain(fault: ErrorDetails, within: str = "config") -> str:
    steps, kind, value, context = list(fault["loc"]), fault["type"], fault["input"], fault.get("ctx", {})
    if kind == "missing":
        problem = f"the key {steps.pop()!r} is missing; add it"
    elif kind == "value_error":
        problem = str(context["error"])
    elif kind == "literal_error":
        choices = context["expected"].replace(" or ", ", ").replace("'", "")
        problem = f"{value!r} is not allowed; use one of {choices}"
    elif limit := next((name for name in _LIMITS if name in context), None):
        problem = f"must be {_LIMITS[limit]} {context[limit]:g}, not {value!r}"
    elif expected := _KINDS.get(kind.replace("-", "_").split("_")[0]):
        problem = f"must be {expected}, not {value!r}"
    else:
        problem = fault["msg"]
    place = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps)
    return f"{within}{place}: {problem}"
