"""What every rule's script does around its one call."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from qrdeblur.errors import QRDeblurError


@contextmanager
def job(snakemake: Any) -> Iterator[tuple[list[Path], list[Path], dict[str, Any]]]:
    """Yield the job's inputs, outputs and arguments. A failure gets a message, on the terminal and in the log."""
    arguments = {key: value for key, value in snakemake.params.job.items() if key != "stamp"}
    log = Path(snakemake.log[0])
    # Having freed one large block, glibc keeps its heap rather than faulting in fresh pages for every image.
    bytes(30 * 2**20)
    try:
        yield [Path(name) for name in snakemake.input], [Path(name) for name in snakemake.output], arguments
        log.write_text(f"cpu_seconds: {time.process_time():.2f}\npeak_mb: {_peak_megabytes():.0f}\n")
    except (QRDeblurError, OSError) as error:
        message = f"qrdeblur: {error}"
        try:
            log.write_text(message + "\n", encoding="utf-8")
        finally:  # The disk may be too full for the log as well.
            sys.exit(message)


def _peak_megabytes() -> float:
    # On Linux, getrusage would report Snakemake's own peak, which a child process inherits.
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return next((int(line.split()[1]) / 1024 for line in lines if line.startswith("VmHWM")), float("nan"))
