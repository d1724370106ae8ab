"""Checksums of files, as a recipe lists them: by names that do not depend on where the study or the package lies."""

import hashlib
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from qrdeblur.errors import QRDeblurError

PACKAGE = Path(__file__).resolve().parents[1]


def fingerprint(value: Any) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:20]


@cache
def sha256(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise QRDeblurError(f"cannot read {path}: {error.strerror}") from None


def listing(files: Iterable[Path], root: Path) -> dict[str, str]:
    return {
        str(path.relative_to(root) if path.is_relative_to(root) else path): sha256(path)
        for path in sorted(files)
    }


def files_of(recipe: dict[str, Any]) -> dict[Path, str]:
    roots = {"library": PACKAGE, "own": Path()}
    return {root / name: checksum for part, root in roots.items() for name, checksum in recipe[part].items()}
