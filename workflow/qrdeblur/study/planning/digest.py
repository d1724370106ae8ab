"""Find the code that a job runs. Snakemake itself sees only a rule's script, not what it imports."""

import ast
import importlib.util
import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from importlib import machinery, metadata
from pathlib import Path
from typing import Any, NamedTuple

from qrdeblur.study.checksums import PACKAGE, listing

Import = tuple[int, str, str]  # The leading dots, the module, and the name taken from it.
# Code that uses one of these can import what no import statement names.
_DYNAMIC = {
    "sys.path",
    "__import__",
    "import_module",
    "spec_from_file_location",
    "run_path",
    "addsitedir",
    "exec",
}


class Source(NamedTuple):
    """What a file's syntax tells of the code that it loads."""

    imports: list[Import]
    dynamic: bool
    texts: list[str]


@cache
def software(script: Path, functions: tuple[str, ...] = (), weights: tuple[str, ...] = ()) -> dict[str, Any]:
    """The checksums of our files and of the user's, and the versions of other libraries, that a job depends on.

    `functions` are those that the script loads, as "module:name" or "file.py:name". `weights` are files or folders.
    """
    own = {path for place in map(Path, weights) for path in (place, *place.rglob("*")) if path.is_file()}
    imports = _parse(script.read_bytes()).imports.copy()
    for where in (reference.rsplit(":", 1)[0] for reference in functions):
        files, imported = _own_code(Path(where)) if where.endswith(".py") else (set(), [(0, where, "")])
        own |= files
        imports += imported
    ours: set[Path] = set()
    packages = set()
    while imports:
        _, module, name = imports.pop()
        packages.add(module.split(".")[0])
        for path in set(_ours(module, name)) - ours:
            ours.add(path)
            imports += _parse(path.read_bytes()).imports
    data = {file for folder in {path.parent for path in ours} for file in _data_under(folder)}
    return {
        "library": listing(ours | data, PACKAGE),
        "own": listing(own, Path.cwd()),
        "versions": _versions(packages - {"qrdeblur"}),
    }


def _own_code(file: Path) -> tuple[set[Path], list[Import]]:
    """A user's file with all the code that it imports but installed libraries, and their absolute imports."""
    file, study = file.resolve(), Path.cwd()
    pending, roots = [file], [file.parent, study]
    files: set[Path] = set()
    imports: list[Import] = []
    while pending:
        if (path := pending.pop()) in files:
            continue
        files.add(path)
        source = _parse(path.read_bytes() if path.suffix == ".py" else b"")
        if source.dynamic:
            named = list(_named_paths(source.texts, [path.parent, study]))
            roots += [place for place in named if place.is_dir()]
            pending += [place for place in named if place.suffix == ".py"]
            pending += [*_code_under(study), *_code_under(file.parent)]
        for dots, module, name in source.imports:
            parts = [part for part in (*module.split("."), name) if part]
            if dots:
                pending += _loaded_by(["__init__"], path.parents[:dots][-1])
                pending += _loaded_by(parts, path.parents[:dots][-1])
                continue
            imports.append((dots, module, name))
            if parts[0] != "qrdeblur":
                for root in (*roots, *_uninstalled_roots(parts[0])):
                    pending += _loaded_by(parts, root)
    return files, imports


def _ours(module: str, name: str) -> list[Path]:
    """The file behind `from module import name`. Our packages' __init__ files count only when they are named."""
    if module.split(".")[0] != "qrdeblur":
        return []
    folder = PACKAGE.joinpath(*module.split(".")[1:])
    places = [
        folder / f"{name}.py",
        folder / name / "__init__.py",
        folder.with_suffix(".py"),
        folder / "__init__.py",
    ]
    return [path for path in places if path.is_file()][:1]


def _data_under(folder: Path) -> Iterator[Path]:
    """A package's files other than code, such as weights, without those of the packages inside it."""
    for path in folder.iterdir():
        if re.search(r"^[.#]|\.py|^(__pycache__|template)$", path.name):
            continue
        if path.is_file():
            yield path
        elif path.is_dir() and not (path / "__init__.py").exists():
            yield from _data_under(path)


def _loaded_by(parts: list[str], folder: Path) -> Iterator[Path]:
    """The files under `folder` that importing a dotted name runs: each package's, and the module's."""
    for part in parts:
        if part == "*":
            yield from folder.glob("*.py")
            return
        for suffix in (".py", *machinery.EXTENSION_SUFFIXES):
            yield from filter(Path.is_file, (folder / f"{part}{suffix}", folder / part / f"__init__{suffix}"))
        folder /= part


def _uninstalled_roots(package: str) -> list[Path]:
    """Where a package lies that comes from PYTHONPATH or an editable install, whose version says nothing."""
    if package in sys.stdlib_module_names or package == "__main__":
        return []
    try:
        spec = importlib.util.find_spec(package)
    except (ImportError, ValueError):
        return []
    places = (spec.submodule_search_locations or [spec.origin or ""]) if spec else []
    roots = [Path(place).parent for place in places if place]
    return [root for root in roots if not {"site-packages", "dist-packages"} & set(root.parts)]


def _code_under(folder: Path) -> Iterator[Path]:
    for here, folders, names in os.walk(folder):
        if {"pyvenv.cfg", "conda-meta"} & {*names, *folders} or Path(here).resolve() == PACKAGE:
            folders.clear()
            continue
        folders[:] = [name for name in folders if name != "results" and name[0] != "."]
        yield from filter(Path.is_file, (Path(here, name) for name in names if name.endswith(".py")))


def _named_paths(texts: list[str], folders: list[Path]) -> Iterator[Path]:
    for path in (folder / text for text in texts for folder in folders):
        with suppress(OSError, ValueError):  # Most texts are not paths, and some cannot be.
            if path.exists():
                yield path.resolve()


@cache
def _parse(code: bytes) -> Source:
    try:
        nodes = list(ast.walk(ast.parse(code)))
    except (SyntaxError, ValueError):  # The job that imports it will say so.
        nodes = []
    imports, texts = [], []
    words: set[str] = set()
    for node in nodes:
        match node:
            case ast.Import(names):
                imports += [(0, alias.name, "") for alias in names]
            case ast.ImportFrom(module, names, dots):
                imports += [(dots, module or "", alias.name) for alias in names]
                words.update(word for alias in names for word in (alias.name, f"{module}.{alias.name}"))
            case ast.Attribute(owner, name):
                words.update([name, f"{getattr(owner, 'id', '')}.{name}"])
            case ast.Name(name):
                words.add(name)
            case ast.Constant(str(text)):
                texts.append(text)
    return Source(imports, bool(words & _DYNAMIC), texts)


def _versions(packages: Iterable[str]) -> dict[str, str]:
    names = {name for package in packages for name in _distributions().get(package, [])}
    return {name: _version(name) for name in sorted(names)}


_version = cache(metadata.version)
_distributions = cache(metadata.packages_distributions)
