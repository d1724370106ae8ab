"""Fingerprints of the code that a job runs. Snakemake itself sees only a rule's script, not what it imports."""

import ast
import hashlib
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

from qrdeblur.errors import QRDeblurError

PACKAGE = Path(__file__).resolve().parents[2]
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

    imports: list[tuple[int, str, str]]  # The leading dots, the module, and the name taken from it.
    dynamic: bool
    texts: list[str]


def fingerprint(*parts: Any) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:20]


@cache
def function_digest(reference: str) -> str:
    """The digest of the code behind "module:name" or "file.py:name"."""
    where = reference.rsplit(":", 1)[0]
    return method_digest(Path(where)) if where.endswith(".py") else library_digest(where)


@cache
def weights_digest(names: tuple[str, ...]) -> str:
    """A hash of the contents of some files, and of all the files in some folders."""
    digests = []
    for place in map(Path, names):
        for path in sorted(filter(Path.is_file, [place, *place.rglob("*")])):
            try:
                with path.open("rb") as file:
                    digests.append(
                        (str(path.relative_to(place)), hashlib.file_digest(file, "sha256").digest())
                    )
            except OSError as error:
                raise QRDeblurError(f"cannot read the weights {path}: {error.strerror}") from None
    return fingerprint(digests)


@cache
def library_digest(module: str) -> str:
    """A hash of one of our modules, of ours that it imports, of their data, and of other libraries' versions."""
    pending, files, libraries = _ours(module, ""), set(), set()
    while pending:
        if (path := pending.pop()) not in files:
            files.add(path)
            for _, imported, name in _parse(path.read_bytes()).imports:
                pending += _ours(imported, name)
                libraries.add(imported.split(".")[0])
    data = {file for folder in {path.parent for path in files} for file in _data_under(folder)}
    return fingerprint(_hashes(files | data, PACKAGE), _versions(libraries - {"qrdeblur"}))


def method_digest(file: Path) -> str:
    """A hash of a user's file, of all the code that it imports but installed libraries, and of their versions."""
    file, study = file.resolve(), Path.cwd()
    pending, roots = [file], [file.parent, study]
    files: set[Path] = set()
    modules: set[str] = set()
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
            elif parts[0] == "qrdeblur":
                modules.update(_module_name(ours) for ours in _ours(module, name))
            else:
                modules.add(parts[0])
                for root in (*roots, *_uninstalled_roots(parts[0])):
                    pending += _loaded_by(parts, root)
    ours = sorted(name for name in modules if name.split(".")[0] == "qrdeblur")
    return fingerprint(_hashes(files, study), list(map(library_digest, ours)), _versions(modules - {*ours}))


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


def _module_name(path: Path) -> str:
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")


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


def _hashes(files: Iterable[Path], root: Path) -> list[tuple[str, str]]:
    """A file outside `root` goes by its name alone, so that folders in different places can share a cache."""
    return sorted(
        (
            path.relative_to(root).as_posix() if path.is_relative_to(root) else path.name,
            hashlib.sha256(path.read_bytes()).hexdigest(),
        )
        for path in files
    )


def _versions(packages: Iterable[str]) -> list[tuple[str, str]]:
    names = {name for package in packages for name in _distributions().get(package, [])}
    return [(name, _version(name)) for name in sorted(names)]


_version = cache(metadata.version)
_distributions = cache(metadata.packages_distributions)
