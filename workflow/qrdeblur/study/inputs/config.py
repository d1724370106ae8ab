"""The config as frozen objects. config.yaml gives each key's value, and these classes its type and its rule.

A key that is added after a release needs a default here, since users keep their own config.yaml.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields, replace
from typing import Annotated, Any, Literal

from annotated_types import Interval, Le, MinLen
from pydantic import JsonValue

from qrdeblur.errors import QRDeblurError
from qrdeblur.forms.hint import hint_of
from qrdeblur.study.inputs.catalogue import PAPER_VARIANTS
from qrdeblur.study.inputs.cells import FRONTIER_BLURS, NOISE_SYMBOLS, PAPER_BLURS
from qrdeblur.study.inputs.own_code import Function, Method, Model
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
)
from qrdeblur.study.inputs.settings import FORM_LENGTH, Deblur, Degradation, Flow, Panel, Threshold

Extent = Annotated[float, Interval(ge=0.5, le=32), NUMERIC]


def _with_the_papers(variants: tuple[str, ...]) -> tuple[str, ...]:
    if missing := [name for name in PAPER_VARIANTS if name not in variants]:
        raise ValueError(f"Table I needs the paper's columns; add {', '.join(missing)}")
    return variants


def _usable(patterns: tuple[str, ...]) -> tuple[str, ...]:
    try:
        hint_of(patterns, None)
    except QRDeblurError as error:
        raise ValueError(str(error)) from None
    return patterns


def _listed(given: Any) -> Any:
    return [given] if isinstance(given, str) else given or []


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
    further_lambda1: tuple[Positive, ...] = ()


@dataclass(frozen=True)
class Examples(Section):
    gaussian_blur: Several[str]
    motion_blur: Several[str]
    thresholding: Several[str]


@dataclass(frozen=True)
class Wide(Section):
    """What is tried at extents too wide for the standard quiet zone: each blur's widest, and the variants."""

    widest: dict[str, Extent]
    variants: Several[str]


@dataclass(frozen=True)
class Frontier(Section):
    blurs: Several[str]
    extents: Several[Extent]
    noise: str
    level: Level
    realisations: Count
    variants: Several[str]
    kernel_extent: Extent
    wide: Wide | None = None


@dataclass(frozen=True)
class Survey(Section):
    realisations: Whole


@dataclass(frozen=True)
class Full(Section):
    variants: Several[str]


@dataclass(frozen=True)
class OffModel(Section):
    """`blurs` gives each blur's extent."""

    conditions: Several[Literal["on_model", "off_grid", "gamma", "spread_ink", "close_print"]]
    blurs: dict[str, Extent]


@dataclass(frozen=True)
class Rivals(Section):
    """`further_extents` are tried for the blurs that the frontier takes to its widest."""

    variants: Several[str] = (
        "FPSF",
        "KL",
        "L0",
        "NET",
        "GRID",
        "GRID_NO_REFIT",
        "GRID_NO_NOISE_LAW",
        "GRID_LEAST_SQUARES",
    )
    further_extents: tuple[Extent, ...] = ()
    off_model: OffModel | None = None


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
class Search(Section):
    """`options` gives, by section and key, the values whose combinations are tried."""

    realisations: Count
    options: dict[str, dict[str, Annotated[list[JsonValue], MinLen(1)]]]


@dataclass(frozen=True)
class Scenes(Section):
    """Without `families`, all are drawn."""

    families: Several[str] | None = None
    stills: Count = 4
    clips: Count = 1
    budget: Positive = 5.0
    readers: Several[str] = ("qrdeblur", "zbar", "zxing-cpp", "retries", "opencv")


@dataclass(frozen=True)
class Pictures(Section):
    folder: str
    budget: Positive
    payloads: str | None = None
    expect: Annotated[tuple[str, ...], Before(_listed), After(_usable)] = ()
    expect_list: str | None = None


@dataclass(frozen=True)
class Forms(Section):
    free_characters: Several[Annotated[int, Interval(ge=1, le=FORM_LENGTH), NUMERIC]] = (2, 4, 8, 16, 32)
    blurs: Several[Literal["wide_gaussian", "defocus", "any_motion", "shake"]] = ("wide_gaussian", "defocus")
    extents: Several[Annotated[Extent, Le(14)]] = (4, 4.5, 5, 5.5, 6, 6.5, 7, 8, 10, 12, 14)
    level: Level = 0.05
    codes: Count = 8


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
    search: Search | None = None
    closest: Interpretation | None = None
    rivals: Rivals = field(default_factory=Rivals)
    scenes: Scenes = field(default_factory=Scenes)
    forms: Forms = field(default_factory=Forms)
    readers: Annotated[tuple[Model, ...], _distinct("name")] = ()
    blurs: Annotated[tuple[Function, ...], _distinct("name")] = ()
    noises: Annotated[tuple[Function, ...], _distinct("name")] = ()

    @classmethod
    def prepared(cls, given: dict[str, Any]) -> dict[str, Any]:
        given = super().prepared(given)
        if isinstance(given.get("closest"), dict):
            given = given | {"closest": completed({"name": "closest"} | given["closest"], given)}
        if not isinstance(entries := given.get("sensitivity"), list):
            return given
        return given | {"sensitivity": [completed(entry, given) for entry in entries]}

    def unknown_degradations(self) -> Iterator[str]:
        """A message for each name of a blur or a noise that is neither built in nor the user's, or is both."""
        blurs, noises = ([entry.name for entry in own] for own in (self.blurs, self.noises))
        for key, names in {"blurs": blurs, "noises": noises}.items():
            for index, name in enumerate(names):
                if name.casefold() in (*PAPER_BLURS, *FRONTIER_BLURS, *NOISE_SYMBOLS):
                    yield f"config.{key}[{index}]: the name {name!r} is taken; choose another"
        used = [("frontier.noise", self.frontier.noise, [*NOISE_SYMBOLS, *noises])]
        for name in (*self.frontier.blurs, *(self.frontier.wide.widest if self.frontier.wide else ())):
            place = "frontier.blurs" if name in self.frontier.blurs else "frontier.wide.widest"
            used.append((place, name, [*FRONTIER_BLURS, *blurs]))
        for name in self.rivals.off_model.blurs if self.rivals.off_model else ():
            used.append(("rivals.off_model.blurs", name, [*FRONTIER_BLURS, *blurs]))
        for index, panel in enumerate(self.panels):
            used.append((f"panels[{index}].blur", panel.blur, [*PAPER_BLURS, *blurs]))
            used.append((f"panels[{index}].noise", panel.noise, [*NOISE_SYMBOLS, *noises]))
        for place, name, known in used:
            if name not in known:
                yield f"config.{place}: {name!r} is not allowed; use one of {', '.join(known)}"

    def under(self, interpretation: Interpretation) -> "Config":
        """The same study with another interpretation of the paper."""
        sections = {
            name: replace(getattr(self, name), **vars(getattr(interpretation, name))) for name in _OPEN_POINTS
        }
        return replace(self, **sections)


_OPEN_POINTS: dict[str, Any] = {
    item.name: item.type for item in fields(Interpretation) if item.name != "name"
}


def completed(entry: Any, study: dict[str, Any]) -> Any:
    """An interpretation with the study's values for the keys that it omits. Faults are left to the parser."""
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
