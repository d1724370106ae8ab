"""Check the config before any job starts. Each fault gets one message that names the place and the fix."""

import ast
import math
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft202012Validator, ValidationError

from qrdeblur.errors import QRDeblurError
from qrdeblur.study.inputs.catalogue import PAPER_VARIANTS
from qrdeblur.study.inputs.spreadsheet import located
from qrdeblur.study.planning.variants import BUILT_IN, Config, registry

_TYPES = {
    "integer": "a whole number",
    "number": "a number",
    "string": "text",
    "boolean": "true or false",
    "array": "a list",
    "object": "a mapping",
}
_LIMITS = {"minimum": "at least", "maximum": "at most", "exclusiveMinimum": "more than"}
_TABLE_COLUMNS = {"code", "blur", "noise", "trials", "wrong", "best_lambda1", "format_version"}


def or_exit(function: Callable[..., Any], *arguments: Any) -> Any:
    """Users get our one message, not Snakemake's account of where in the workflow it arose."""
    try:
        return function(*arguments)
    except QRDeblurError as error:
        sys.exit(f"qrdeblur: {error}")


def well_formed(name: str) -> str:
    """`name`, once it is known to be a file that Snakemake can load. Its own errors name no line."""
    try:
        yaml.compose(Path(name).read_text(encoding="utf-8"))
    except OSError as error:
        raise QRDeblurError(
            f"cannot read {name}: {error.strerror}; `qrdeblur init .` lays out a study"
        ) from None
    except UnicodeDecodeError:
        raise QRDeblurError(f"{name} is not in UTF-8; save it in that encoding") from None
    except yaml.YAMLError as error:
        raise QRDeblurError(f"{name} is not valid YAML: {' '.join(str(error).split())}") from None
    return name


def checked(config: Config, schema_file: Path) -> Config:
    """A copy of the config that fits the schema and names only variants that exist."""
    config = _with_numbers(config, "config")
    validator = Draft202012Validator(yaml.safe_load(schema_file.read_bytes()))
    # A misspelt key is also a missing one, and the first is the better clue.
    if errors := sorted(
        validator.iter_errors(config), key=lambda error: error.validator != "additionalProperties"
    ):
        place = "".join(
            f"[{step}]" if isinstance(step, int) else f".{step}" for step in errors[0].absolute_path
        )
        raise QRDeblurError(f"config{place}: {_explain(errors[0])}")
    _check_methods(config["methods"])
    _check_variants(config)
    require_distinct(
        "config.sensitivity", "name", [reading["name"].casefold() for reading in config["sensitivity"]]
    )
    return config


def require_distinct(place: str, what: str, values: list[str]) -> None:
    if repeated := [value for value in values if values.count(value) > 1]:
        raise QRDeblurError(f"{place}: two entries have the {what} {repeated[0]!r}; change or remove one")


def _with_numbers(value: Any, place: str) -> Any:
    """YAML 1.1 takes 1e4 for text, and 10.0 is as good a count as 10."""
    if isinstance(value, dict):
        return {str(key): _with_numbers(item, f"{place}.{key}") for key, item in value.items()}
    if isinstance(value, list):
        return [_with_numbers(item, f"{place}[{index}]") for index, item in enumerate(value)]
    if isinstance(value, str) and re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+", value):
        value = float(value)
    if isinstance(value, float) and not math.isfinite(value):
        raise QRDeblurError(f"{place}: must be a finite number, not {value}")
    own_setting = place.startswith("config.methods")
    return int(value) if isinstance(value, float) and value.is_integer() and not own_setting else value


def _explain(error: ValidationError) -> str:
    limit: Any = error.validator_value
    schema: Any = error.schema
    value: Any = error.instance
    match error.validator:
        case "additionalProperties":
            unknown = next(key for key in value if key not in schema["properties"])
            return f"unknown key {unknown!r}; {_suggest(unknown, schema['properties'])}"
        case "required":
            return f"the key {next(key for key in limit if key not in value)!r} is missing; add it"
        case "enum":
            return f"{value!r} is not allowed; use one of {', '.join(limit)}"
        case "type":
            return f"must be {_TYPES[limit]}, not {value!r}"
        case "minimum" | "maximum" | "exclusiveMinimum":
            return f"must be {_LIMITS[str(error.validator)]} {limit}, not {value!r}"
        case "minItems":
            return "the list is empty; give at least one entry"
        case "uniqueItems":
            return "the list holds an entry twice; remove one"
        case "pattern":
            return f"{value!r} must start with a letter, and hold only letters, digits and underscores"
    return error.message


def _suggest(word: str, choices: Iterable[str]) -> str:
    by_case = {choice.casefold(): choice for choice in choices}
    if close := get_close_matches(word.casefold(), by_case, n=1):
        return f"did you mean {by_case[close[0]]!r}?"
    return f"use one of {', '.join(by_case.values())}"


def _check_variants(config: Config) -> None:
    known = registry(config)
    lists = {"variants": config["variants"]} | {
        f"{key}.variants": config[key]["variants"] for key in ("table", "frontier", "full")
    }
    for place, names in lists.items():
        for name in names:
            if name not in known:
                raise QRDeblurError(f"config.{place}: unknown variant {name!r}; {_suggest(name, known)}")
    if missing := [name for name in PAPER_VARIANTS if name not in config["table"]["variants"]]:
        raise QRDeblurError(
            f"config.table.variants: Table I needs the paper's columns; add {', '.join(missing)}"
        )


def _check_methods(methods: list[Config]) -> None:
    taken = {name.casefold() for name in BUILT_IN} | _TABLE_COLUMNS
    for index, method in enumerate(methods):
        with located(f"config.methods[{index}]"):
            name = method["name"].casefold()
            if name in taken or name.startswith(("paper_", "fpsf_")):
                raise QRDeblurError(f"the name {method['name']!r} is taken; choose another")
            taken.add(name)
            _check_function(Path(method["file"]), method["function"])


def _check_function(file: Path, function: str) -> None:
    if file.suffix != ".py" or not file.is_file():
        raise QRDeblurError(f"there is no Python file {file}; give its path from the study's folder")
    try:
        names = list(_bound_names(ast.parse(file.read_bytes())))
    except SyntaxError as error:
        raise QRDeblurError(f"{file}, line {error.lineno}: {error.msg}") from None
    if function not in names and "*" not in names:
        raise QRDeblurError(f"{file} defines no {function!r}; {_suggest(function, names)}")


def _bound_names(tree: ast.AST) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.alias):
            yield node.asname or node.name
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id
