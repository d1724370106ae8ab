"""Run one job: make its call, stamp its results, and write its log."""

import gc
import pkgutil
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from qrdeblur.errors import QRDeblurError
from qrdeblur.study import stamps
from qrdeblur.text import printable


def run_job(snakemake: Any) -> None:
    """A failure gets a message, on the terminal and in the log."""
    call: stamps.Call = snakemake.params.call
    inputs, outputs = ([Path(name) for name in files] for files in (snakemake.input, snakemake.output))
    results, log = [Path(name) for name in call.outputs], Path(snakemake.log[0])
    assert [path.name for path in outputs] == [path.name for path in results], "the rule and its job differ"
    # Having freed one large block, glibc keeps its heap rather than faulting in fresh pages for every image.
    bytes(30 * 2**20)
    # Importing makes many objects and little garbage, so at the usual threshold the collector takes much of a job.
    gc.set_threshold(100_000)
    try:
        # What describes the old results goes first, so that a run which stops here leaves nothing untrue.
        if call.recorded_in:
            Path(call.recorded_in).unlink(missing_ok=True)
        for result in results:
            stamps.remove_stamp(result)
        if warning := pkgutil.resolve_name(call.function)(inputs, outputs, **call.arguments):
            _warn_once(warning, log.parents[1] / f"{log.stem}.warning")
        gc.freeze()  # Python need not search the libraries' objects for garbage on its way out.
        for result in results:
            stamps.put_stamp(result, str(call))
        log.write_text(f"cpu_seconds: {time.process_time():.2f}\npeak_mb: {_peak_megabytes():.0f}\n")
    except (QRDeblurError, OSError) as error:
        message = f"qrdeblur: {error}"
        try:
            log.write_text(message + "\n", encoding="utf-8")
        finally:  # The disk may be too full for the log as well.
            sys.exit(message)


def _warn_once(warning: str, note: Path) -> None:
    """Of all the jobs that share `note`, only the first to write it speaks."""
    with suppress(FileExistsError), note.open("x", encoding="utf-8") as file:
        for stream in (file, sys.stderr):
            print(f"qrdeblur: warning: {printable(warning)}", file=stream)


def _peak_megabytes() -> float:
    # On Linux, getrusage would report Snakemake's own peak, which a child process inherits.
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return next((int(line.split()[1]) / 1024 for line in lines if line.startswith("VmHWM")), float("nan"))
