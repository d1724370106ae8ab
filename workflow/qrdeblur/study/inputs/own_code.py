"""The entries of the config that name a function of the user's own."""

import ast
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Literal

from pydantic import JsonValue

from qrdeblur.study.inputs.sections import Before, Count, Name, Section, Whole, suggest, with_exponents
from qrdeblur.study.inputs.settings import Setup

Source = Literal["degraded", "denoised"]


@dataclass(frozen=True)
class Function(Section):
    """A blur or a noise, and what every other entry has."""

    name: Name
    file: str
    function: str
    settings: Annotated[dict[str, JsonValue], Before(with_exponents)] = field(default_factory=dict)

    def __post_init__(self) -> None:
        _check_defined(Path(self.file), self.function)

    @property
    def reference(self) -> str:
        return f"{self.file}:{self.function}"


@dataclass(frozen=True)
class Resources(Section):
    """What one job asks of the scheduler. `runtime` is in minutes."""

    mem_mb: Count = 1000
    threads: Count = 1
    gpus: Whole = 0
    runtime: Count = 30


@dataclass(frozen=True)
class Model(Function):
    """A reader, and what a restorer has too."""

    weights: Annotated[
        tuple[str, ...], Before(lambda given: [given] if isinstance(given, str) else given)
    ] = ()
    setup: str | None = None
    resources: Resources | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if missing := [name for name in self.weights if not name or not Path(name).exists()]:
            raise ValueError(
                f"there are no weights at {missing[0]!r}; give their path from the study's folder"
            )
        if self.setup is not None:
            _check_defined(Path(self.file), self.setup)
            if "model" in self.settings:
                raise ValueError("the argument 'model' is what the set-up returns; rename that setting")

    @property
    def set_up(self) -> Setup | None:
        return Setup(f"{self.file}:{self.setup}", self.weights) if self.setup else None


@dataclass(frozen=True)
class Method(Model):
    """A restorer."""

    input: Source = "degraded"


def _check_defined(file: Path, name: str) -> None:
    if file.suffix != ".py" or not file.is_file():
        raise ValueError(f"there is no Python file {file}; give its path from the study's folder")
    try:
        names = list(_bound_names(ast.parse(file.read_bytes())))
    except SyntaxError as error:
        raise ValueError(f"{file}, line {error.lineno}: {error.msg}") from None
    if name not in names and "*" not in names:
        raise ValueError(f"{file} defines no {name!r}; {suggest(name, names)}")


def _bound_names(tree: ast.AST) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.alias):
            yield node.asname or node.name
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id
