"""Fingerprints of the code that a job runs. Snakemake itself sees only a rule's script, not what it imports."""

import ast
import hashlib
import json
from collections.abc import Iterator
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

LIBRARY_ROOT = Path(__file__).resolve().parents[3]


def fingerprint(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:20]


@cache
def code_digest(*entries: str) -> str:
    """A hash of these modules or .py files, all that they import of ours, and other libraries' versions.

    Modules that lie beside one of the files count as ours.
    """
    pending = [
        Path(entry).resolve() if entry.endswith(".py") else _locate(entry, LIBRARY_ROOT) for entry in entries
    ]
    sources: dict[Path, str] = {}
    libraries: dict[str, str] = {}
    beside = [path.parent for path in pending if path and not path.is_relative_to(LIBRARY_ROOT / "qrdeblur")]
    while pending:
        if (path := pending.pop()) is None or path in sources:
            continue
        sources[path] = hashlib.sha256(path.read_bytes()).hexdigest()
        for candidates in _imports(path):
            top = candidates[0].split(".")[0]
            roots = [LIBRARY_ROOT] if top == "qrdeblur" else [path.parent] if not top else beside
            found = (_locate(name, root) for name in candidates for root in roots)
            pending.append(next(filter(None, found), None))
            if pending[-1] is None:
                libraries[top] = _installed_version(top)
    return fingerprint(
        sorted(sources.values()), {name: version for name, version in libraries.items() if version}
    )


def _locate(module: str, root: Path) -> Path | None:
    stem = root.joinpath(*filter(None, module.split(".")))
    return next((path for path in (Path(f"{stem}.py"), stem / "__init__.py") if path.is_file()), None)


@cache
def _imports(path: Path) -> list[tuple[str, ...]]:
    """For each name imported, the modules that it may come from, likeliest first."""
    return list(_walk(ast.parse(path.read_bytes())))


def _walk(tree: ast.AST) -> Iterator[tuple[str, ...]]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from ((alias.name,) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = "." * node.level + (node.module or "")
            yield from ((f"{module}.{alias.name}", module) for alias in node.names)


@cache
def _installed_version(package: str) -> str:
    return " ".join(sorted({metadata.version(name) for name in _distributions().get(package, [])}))


@cache
def _distributions() -> dict[str, list[str]]:
    return dict(metadata.packages_distributions())
