"""The config as frozen objects. config.yaml gives each key's value, and these classes its type and its rule.

A key that is added after a release needs a default here, since users keep their own config.yaml.
"""

import ast
from collections.abc import Iterator
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Annotated, Any, Literal

from annotated_types import Interval
from pydantic import JsonValue

from qrdeblur.study.inputs.catalogue import PAPER_VARIANTS
from qrdeblur.study.inputs.sections import (
    NUMERIC,
    After,
    Before,
    Count,
    Level,
    Name,
    Positive,
    Section,
    Several,
    Whole,
    suggest,
    with_exponents,
)
from qrdeblur.study.inputs.settings import Deblur, Degradation, Flow, Noise, Panel, Threshold

Extent = Annotated[float, Interval(ge=0.5, le=8), NUMERIC]
Source = Literal["degraded", "denoised"]


def _with_the_papers(variants: tuple[str, ...]) -> tuple[str, ...]:
    if missing := [name for name in PAPER_VARIANTS if name not in variants]:
        raise ValueError(f"Table I needs the paper's columns; add {', '.join(missing)}")
    return variants


def _distinct(what: str) -> After:
    def check(entries: tuple) -> tuple:
        names = [entry.name.casefold() for entry in entries]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"two entries have the {what} {repeated[0]!r}; change or remove one")
        return entries

    return After(check)


@dataclass(frozen=True)
class Smoothing(Section):
    widths: Several[Positive]


@dataclass(frozen=True)
class TableNoise(Section):
    noise: Literal["corrected", "printed"]


@dataclass(frozen=True)
class Table(TableNoise):
    rows: str
    variants: Annotated[Several[str], After(_with_the_papers)]
    lambda1: Several[Positive]


@dataclass(frozen=True)
class Examples(Section):
    gaussian_blur: Several[str]
    motion_blur: Several[str]
    thresholding: Several[str]


@dataclass(frozen=True)
class Frontier(Section):
    blurs: Several[Literal["wide_gaussian", "defocus", "any_motion", "shake"]]
    extents: Several[Extent]
    noise: Noise
    level: Level
    realisations: Count
    variants: Several[str]
    kernel_extent: Extent


@dataclass(frozen=True)
class Survey(Section):
    realisations: Whole


@dataclass(frozen=True)
class Full(Section):
    variants: Several[str]


@dataclass(frozen=True)
class Interpretation(Section):
    """One way to settle the points that the paper leaves open. What the entry omits is the study's own."""

    name: Name
    degradation: Degradation
    flow: Flow
    deblur: Deblur
    threshold: Threshold
    table: TableNoise


@dataclass(frozen=True)
class Method(Section):
    """A restorer of the user's own."""

    name: Name
    file: str
    function: str
    input: Source = "degraded"
    settings: Annotated[dict[str, JsonValue], Before(with_exponents)] = field(default_factory=dict)

    def __post_init__(self) -> None:
        file = Path(self.file)
        if file.suffix != ".py" or not file.is_file():
            raise ValueError(f"there is no Python file {file}; give its path from the study's folder")
        try:
            names = list(_bound_names(ast.parse(file.read_bytes())))
        except SyntaxError as error:
            raise ValueError(f"{file}, line {error.lineno}: {error.msg}") from None
        if self.function not in names and "*" not in names:
            raise ValueError(f"{file} defines no {self.function!r}; {suggest(self.function, names)}")


@dataclass(frozen=True)
class Pictures(Section):
    folder: str
    budget: Positive


@dataclass(frozen=True)
class Config(Section):
    seed: Whole
    realisations: Count
    catalogue: str
    pixels_per_module: Annotated[int, Interval(ge=3, le=32), NUMERIC]
    degradation: Degradation
    flow: Flow
    deblur: Deblur
    threshold: Threshold
    smoothing: Smoothing
    variants: Several[str]
    panels: Annotated[Several[Panel], _distinct("blur and noise")]
    table: Table
    examples: Examples
    frontier: Frontier
    survey: Survey
    full: Full
    sensitivity: Annotated[tuple[Interpretation, ...], _distinct("name")]
    methods: tuple[Method, ...]
    pictures: Pictures

    @classmethod
    def prepared(cls, given: dict[str, Any]) -> dict[str, Any]:
        given = super().prepared(given)
        if not isinstance(entries := given.get("sensitivity"), list):
            return given
        return given | {"sensitivity": [_completed(entry, given) for entry in entries]}

    def under(self, interpretation: Interpretation) -> "Config":
        """The same study with another interpretation of the paper."""
        sections = {
            name: replace(getattr(self, name), **vars(getattr(interpretation, name))) for name in _OPEN_POINTS
        }
        return replace(self, **sections)


_OPEN_POINTS: dict[str, Any] = {
    item.name: item.type for item in fields(Interpretation) if item.name != "name"
}


def _completed(entry: Any, study: dict[str, Any]) -> Any:
    """An entry of `sensitivity` with the study's values for the keys that it omits. Faults are left to the parser."""
    if not isinstance(entry, dict):
        return entry
    whole = dict(entry)
    for name, section in _OPEN_POINTS.items():
        usual, changes = study.get(name), entry.get(name, {})
        if isinstance(usual, dict) and isinstance(changes, dict):
            whole[name] = {
                key.name: usual[key.name] for key in fields(section) if key.name in usual
            } | changes
    return whole


def _bound_names(tree: ast.AST) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.alias):
            yield node.asname or node.name
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id
