"""What the config's sections are made of: frozen dataclasses, whose annotations state each key's rule.

pydantic enforces the rules, but is imported only while a config is parsed. Jobs receive sections too, and
should not wait for it.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields
from difflib import get_close_matches
from typing import Annotated, Any, ClassVar, TypeVar

from annotated_types import Ge, Gt

Item = TypeVar("Item")


@dataclass(frozen=True)
class Section:
    """A mapping in the config. A subclass may check its keys against each other in `__post_init__`."""

    __pydantic_config__: ClassVar = {"allow_inf_nan": False, "extra": "forbid"}

    @classmethod
    def prepared(cls, given: dict[str, Any]) -> dict[str, Any]:
        """The mapping as it is parsed. A misspelt key is also a missing one, and the first is the better clue."""
        known = [field.name for field in fields(cls)]
        if unknown := [str(key) for key in given if key not in known]:
            raise ValueError(f"unknown key {unknown[0]!r}; {suggest(unknown[0], known)}")
        return given

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: Any) -> Any:
        from pydantic_core import core_schema

        schema = dict(handler.resolve_ref_schema(handler(source)))
        # pydantic finds a class that is used twice by its `ref`, which must lead through `prepared` too.
        return core_schema.no_info_before_validator_function(
            lambda given: cls.prepared(given) if isinstance(given, dict) else given,
            schema,
            ref=schema.pop("ref"),
        )


@dataclass(frozen=True)
class Before:
    """An annotation: `function` is given the value before it is parsed, and may raise ValueError."""

    function: Callable[[Any], Any]

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        from pydantic_core import core_schema

        return core_schema.no_info_before_validator_function(self.function, handler(source))


@dataclass(frozen=True)
class After:
    """An annotation: `function` is given the parsed value, and may raise ValueError."""

    function: Callable[[Any], Any]

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        from pydantic_core import core_schema

        return core_schema.no_info_after_validator_function(self.function, handler(source))


def suggest(word: str, choices: Iterable[str]) -> str:
    by_case = {choice.casefold(): choice for choice in choices}
    if close := get_close_matches(word.casefold(), by_case, n=1):
        return f"did you mean {by_case[close[0]]!r}?"
    return f"use one of {', '.join(by_case.values())}"


def with_exponents(value: Any) -> Any:
    """YAML 1.1 takes 1e4 for text."""
    if isinstance(value, dict):
        return {str(key): with_exponents(item) for key, item in value.items()}
    if isinstance(value, list):
        return [with_exponents(item) for item in value]
    if isinstance(value, str) and re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+", value):
        return float(value)
    return value


def _number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"must be a number, not {value}")
    return with_exponents(value)


def _choices(values: tuple) -> tuple:
    if not values:
        raise ValueError("the list is empty; give at least one entry")
    if len(set(values)) < len(values):
        raise ValueError("the list holds an entry twice; remove one")
    return values


def _name(text: str) -> str:
    if not re.fullmatch("[A-Za-z][A-Za-z0-9_]*", text):
        raise ValueError(f"{text!r} must start with a letter, and hold only letters, digits and underscores")
    return text


NUMERIC = Before(_number)
Number = Annotated[float, NUMERIC]
Positive = Annotated[float, Gt(0), NUMERIC]
Level = Annotated[float, Ge(0), NUMERIC]
Whole = Annotated[int, Ge(0), NUMERIC]
Count = Annotated[int, Ge(1), NUMERIC]
Name = Annotated[str, After(_name)]
Several = Annotated[tuple[Item, ...], After(_choices)]
