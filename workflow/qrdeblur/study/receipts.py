"""Receipts: what each result was really made from. Unlike a file's time, they survive any way of copying a folder."""

import hashlib
import json
import os
import zipfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from qrdeblur.errors import QRDeblurError
from qrdeblur.study import store
from qrdeblur.study.checksums import fingerprint, sha256

# Snakemake does not tell a script whether its output goes to the cache, so this variable lists the rules whose do.
CACHED_RULES = "QRDEBLUR_CACHED_RULES"


class Receipt(NamedTuple):
    """Names are relative to the folder of results.

    file, digest: The result's name, and its `digest`.
    recipe, made_for: The name of its job's recipe, and the checksum of the text that the result stands for.
    inputs: The digest of each file that it was made from.
    old: A result that was kept despite a change, if this is one or comes from one.
    """

    file: str
    digest: str | None
    recipe: str
    made_for: str
    inputs: dict[str, str | None]
    old: str | None = None


class Receipts:
    """Those of one folder of results. A damaged one counts as missing, so its result is made again."""

    def __init__(self, results: Path) -> None:
        self._results, self._folder = results, results / "receipts"

    def name(self, file: Path) -> str:
        return os.path.relpath(file, self._results)

    def load(self, name: str) -> Receipt | None:
        return _load(self._path(name))

    def load_all(self) -> Iterable[Receipt]:
        return filter(None, map(_load, self._folder.glob("*.json")))

    def save(self, receipt: Receipt) -> None:
        store.write_record(self._path(receipt.file), receipt._asdict())

    def old_source(self, inputs: list[Path]) -> str | None:
        """A result behind these files that its present recipe did not make."""
        for file in inputs:
            if not (receipt := self._current(file)):
                continue  # A rule of the user's made it.
            recipe = self._results / receipt.recipe
            if receipt.old or (recipe.is_file() and sha256(recipe) != receipt.made_for):
                return receipt.old or receipt.file
        return None

    def issue(self, recipe: Path, inputs: list[Path], outputs: list[Path], *, cached: bool) -> None:
        """Call this once a job has written its outputs."""
        digests, old = {self.name(file): digest(file) for file in inputs}, self.old_source(inputs)
        for file in outputs:
            if cached:  # The cache takes only the file itself to another folder.
                store.write_stamp(file, sha256(recipe))
            self.save(Receipt(self.name(file), digest(file), self.name(recipe), sha256(recipe), digests, old))

    def _current(self, file: Path) -> Receipt | None:
        """No job ran for a file from the cache, so the first that uses it replaces its predecessor's receipt."""
        receipt, contents = self.load(self.name(file)), digest(file)
        if receipt and receipt.digest == contents:
            return receipt
        if stamp := store.load_stamp(file):
            with suppress(QRDeblurError):  # Another job is doing the same.
                self.save(Receipt(self.name(file), contents, receipt.recipe if receipt else "", stamp, {}))
        return None

    def _path(self, name: str) -> Path:
        return self._folder / f"{quote(name, safe='')}.json"


def digest(file: Path) -> str | None:
    """None if there is no such file. Images are many, so an archive is known by the checksums that it lists."""
    if file.suffix == ".npz":
        with suppress(QRDeblurError), store.loading(file), zipfile.ZipFile(file) as archive:
            return fingerprint([archive.comment, [(each.filename, each.CRC) for each in archive.infolist()]])
    try:
        return hashlib.sha256(file.read_bytes()).hexdigest()[:20]
    except OSError:
        return None


def goes_to_cache(rule: str) -> bool:
    return rule in json.loads(os.environ.get(CACHED_RULES, "[]"))


def _load(path: Path) -> Receipt | None:
    try:
        return Receipt(**store.load_record(path))
    except (QRDeblurError, TypeError, AttributeError):
        return None
