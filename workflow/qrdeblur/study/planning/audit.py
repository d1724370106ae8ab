"""Compare results with their receipts, and have Snakemake run the jobs whose results are out of date.

Snakemake runs a job if an input is newer than its output, unless .snakemake/ holds that input's checksum. After a
copy, both may mislead. So every job has one more input, the alarm, which is too large for Snakemake to checksum.
It is `ancient`, and so ignored, for a job whose results are in order. For any other, it is newer than the results.
"""

import os
import sys
import time
from collections import defaultdict
from functools import cache, cached_property
from pathlib import Path

from qrdeblur.errors import QRDeblurError
from qrdeblur.study import store
from qrdeblur.study.checksums import sha256
from qrdeblur.study.receipts import Receipt, Receipts, digest
from qrdeblur.text import printable

ALARM = "recipes/outdated/alarm"
ALARM_BYTES = 2**20  # Above the default of Snakemake's --max-checksum-file-size.


class Audit:
    """Names are relative to the folder `results`. With `keep`, outdated results get receipts for their new recipes."""

    def __init__(self, results: Path, *, keep: bool) -> None:
        self._results, self._keep = results, keep
        self._receipts, self._alarm = Receipts(results), results / ALARM
        self._digest = cache(lambda name: digest(results / name))
        if not self._alarm.is_file() or self._alarm.stat().st_size != ALARM_BYTES:
            with store.replacing(self._alarm) as file:
                file.write(bytes(ALARM_BYTES))

    def is_outdated(self, recipe: str, inputs: list[str], outputs: list[str]) -> bool:
        """Whether a job must run. If so, the alarm is raised. Its recipe must have been written."""
        checksum = sha256(self._results / recipe)
        # A rule that inherits ours shares its recipe, but may have other outputs.
        inherited = [name for name in self._made_by[recipe] if name not in outputs and self._digest(name)]
        outdated = [name for name in outputs + inherited if not self._is_sound(name, checksum)]
        for name in outdated:
            self._raise_alarm(self._results / name)
            if self._keep:
                receipt = self._stored.get(name)
                sources = {
                    each: self._contents(each) for each in (*inputs, *(receipt.inputs if receipt else ()))
                }
                self._receipts.save(Receipt(name, self._contents(name), recipe, checksum, sources, old=name))
        return bool(outdated)

    def _is_sound(self, name: str, checksum: str) -> bool:
        file, receipt = self._results / name, self._stored.get(name)
        if not receipt and not self._digest(name):
            return True  # It was never made.
        is_same_file = receipt and receipt.digest == self._contents(name)
        if receipt and is_same_file and receipt.made_for == checksum and self._has_same_inputs(receipt):
            return True
        if stamp := store.load_stamp(file):  # It has been through the cache, which keeps no receipts.
            return stamp == checksum
        if not is_same_file and file.is_symlink() and not store.can_stamp(file):
            return True  # A figure or table that the user has Snakemake cache. Only its time can tell.
        if receipt and not is_same_file:
            print(f"qrdeblur: {printable(str(file))} is not the file that its job wrote", file=sys.stderr)
        return False

    def _has_same_inputs(self, receipt: Receipt) -> bool:
        return all(
            self._contents(name) in (digest_then, None) for name, digest_then in receipt.inputs.items()
        )

    def _contents(self, name: str) -> str | None:
        """A deleted file is taken to be what it last was."""
        receipt = self._stored.get(name)
        return self._digest(name) or (receipt.digest if receipt else None)

    def _raise_alarm(self, file: Path) -> None:
        """In place of a deleted file's time, Snakemake takes those of the files that were made from it."""
        try:
            made = file.lstat().st_mtime if file.exists() else None
            if made and made >= time.time():  # It comes from a machine whose clock is ahead.
                os.utime(file, (time.time() - 2,) * 2, follow_symlinks=False)
            if made is None or made >= self._alarm.stat().st_mtime:
                self._alarm.touch()
        except OSError as error:
            raise QRDeblurError(f"cannot mark {file} as out of date: {error.strerror}") from None

    @cached_property
    def _stored(self) -> dict[str, Receipt]:
        return {receipt.file: receipt for receipt in self._receipts.load_all()}

    @cached_property
    def _made_by(self) -> dict[str, list[str]]:
        names = defaultdict(list)
        for receipt in self._stored.values():
            names[receipt.recipe].append(receipt.file)
        return names
