"""What surrounds the work of every script: its files as paths, its log, and its faults as plain messages."""

import gc
import importlib.util
import json
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple, TypeVar

from qrdeblur.errors import QRDeblurError
from qrdeblur.study import checksums, store
from qrdeblur.study.receipts import Receipts, goes_to_cache
from qrdeblur.text import printable

Result = TypeVar("Result")


class Job(NamedTuple):
    """A rule's named inputs, its outputs, its params and its log, and what its recipe holds."""

    input: SimpleNamespace
    output: list[Path]
    params: dict[str, Any]
    log: Path
    recipe: dict[str, Any]

    def warn_once(self, warning: str, subject: str) -> None:
        """Of all the rule's jobs on one subject, only the first tells the terminal, until the user's code changes."""
        note = self.log.parent.parent / f"{subject}-{checksums.fingerprint(self.recipe.get('own'))}.warning"
        with suppress(FileExistsError), note.open("x", encoding="utf-8") as file:
            for stream in (file, sys.stderr):
                print(f"qrdeblur: warning: {printable(warning)}", file=stream)


def or_exit(function: Callable[..., Result], *arguments: Any, **keywords: Any) -> Result:
    """Users get our one message, not Snakemake's account of where in the workflow it arose."""
    try:
        return function(*arguments, **keywords)
    except QRDeblurError as error:
        sys.exit(f"qrdeblur: {printable(str(error))}")


@contextmanager
def running(snakemake: Any) -> Iterator[Job]:
    """A failure gets a message, on the terminal and in the log."""
    inputs = {
        name: Path(files) if isinstance(files, str) else list(map(Path, files))
        for name, files in snakemake.input.items()
    }
    outputs, log = list(map(Path, snakemake.output)), Path(snakemake.log[0])
    # Snakemake lets a script import its neighbours, and its copies of them. Ours must not hide a user's denoise.py.
    sys.path[:] = [folder for folder in sys.path if not folder.endswith(snakemake.scriptdir)]
    # Having freed one large block, glibc keeps its heap rather than faulting in fresh pages for every image.
    bytes(30 * 2**20)
    # Importing makes many objects and little garbage, so at the usual threshold the collector takes much of a job.
    gc.set_threshold(100_000)
    try:
        _withdraw_provenance(outputs)
        with _accounting(snakemake, outputs) as recipe:
            yield Job(SimpleNamespace(**inputs), outputs, dict(snakemake.params.items()), log, recipe)
        gc.freeze()  # Python need not search the libraries' objects for garbage on its way out.
        log.write_text(f"cpu_seconds: {time.process_time():.2f}\npeak_mb: {_peak_megabytes():.0f}\n")
    except (QRDeblurError, OSError) as error:
        message = f"qrdeblur: {error}"
        try:
            log.write_text(message + "\n", encoding="utf-8")
        finally:  # The disk may be too full for the log as well.
            sys.exit(message)


@contextmanager
def _accounting(snakemake: Any, outputs: list[Path]) -> Iterator[dict[str, Any]]:
    """The recipe. The outputs get receipts, and the cache gets nothing that comes from an old result."""
    planned = snakemake.input.get("recipe")
    if not isinstance(planned, list):  # A user's rule that inherits ours may have inputs of its own.
        yield store.load_record(Path(planned)) if planned else {}
        return
    file, alarm = map(Path, planned)
    results = alarm.parents[2]
    inputs = [path for path in map(Path, snakemake.input) if path not in (file, alarm)]
    receipts, cached = Receipts(results), goes_to_cache(snakemake.rule)
    if cached and (old := receipts.old_source(inputs)):
        raise QRDeblurError(
            f"{printable(str(outputs[0]))} would come from {printable(str(results / old))}, which was kept despite "
            "a change, as --touch does. In the cache it would pass for new. Run without --cache, or add --forceall."
        )
    with _following(file) as recipe:
        yield recipe
    receipts.issue(file, inputs, outputs, cached=cached)


@contextmanager
def _following(file: Path) -> Iterator[dict[str, Any]]:
    """The recipe. A result made with other code than it names would pass for that code's, so the job fails instead."""
    recipe = store.load_record(file)
    planned = checksums.files_of(recipe)
    touched = {path: path.stat().st_ctime_ns for path in (file, *planned)}
    if not (changed := [path for path in planned if checksums.sha256(path) != planned[path]]):
        _drop_old_bytecode([Path(name) for name in recipe["own"] if name.endswith(".py")])
        yield recipe
        changed = [path for path in touched if path.stat().st_ctime_ns != touched[path]]
    if changed:
        raise QRDeblurError(f"{printable(str(changed[0]))} was changed while the study ran. Run it again.")


def _drop_old_bytecode(modules: list[Path]) -> None:
    """Python misses an edit that keeps a module's size and time, as an archive may. No tool can keep its ctime."""
    for module in modules:
        bytecode = Path(importlib.util.cache_from_source(str(module.absolute())))
        with suppress(OSError):  # There is none, or the folder is read-only.
            if bytecode.stat().st_mtime_ns <= module.stat().st_ctime_ns:
                bytecode.unlink()


def _withdraw_provenance(outputs: list[Path]) -> None:
    """A record of a table goes before the table is made again, so that a run which stops there leaves none untrue."""
    for table in (path for path in outputs if path.parent.name == "tables"):
        for record in table.parent.parent.glob("provenance*.json"):
            with suppress(FileNotFoundError):  # Another job has withdrawn it.
                if json.dumps(table.name).encode() + b":" in record.read_bytes():
                    record.unlink()


def _peak_megabytes() -> float:
    # On Linux, getrusage would report Snakemake's own peak, which a child process inherits.
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return next((int(line.split()[1]) / 1024 for line in lines if line.startswith("VmHWM")), float("nan"))
