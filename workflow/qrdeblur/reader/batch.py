"""Read many files, in order, so that no file can stop the rest."""

import multiprocessing
import signal
from collections.abc import Generator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

import cv2
from threadpoolctl import threadpool_limits

from qrdeblur.errors import QRDeblurError
from qrdeblur.reader.api import joined, read_pages
from qrdeblur.reader.results import Reading


@dataclass(frozen=True)
class Job:
    name: str
    source: str | Path | bytes
    refusal: str | None = None  # why it cannot be read, if that is known already


@dataclass(frozen=True)
class Outcome:
    name: str
    reading: Reading = field(default_factory=Reading)
    error: str | None = None

    @property
    def message(self) -> str | None:
        return self.error or self.reading.failure

    @property
    def status(self) -> str:
        if self.error:
            return "bad_file"
        if self.reading:
            return "read"
        return "not_recovered" if self.reading.unrecovered else "not_found"


def outcomes(
    jobs: Sequence[Job], budget: float, corners: list[float] | None, workers: int
) -> Generator[Outcome, None, None]:
    if min(workers, len(jobs)) == 1:
        use_one_thread()
        yield from (_read(job, budget, corners) for job in jobs)
        return
    pool = ProcessPoolExecutor(min(workers, len(jobs)), multiprocessing.get_context("spawn"), _start_worker)
    try:
        futures = [pool.submit(_read, job, budget, corners) for job in jobs]
        for job, future in zip(jobs, futures, strict=True):
            try:
                yield future.result()
            except BrokenExecutor:
                yield Outcome(job.name, error="a worker died, perhaps for lack of memory: try fewer --jobs")
    finally:
        pool.shutdown(cancel_futures=True)


def use_one_thread() -> None:
    """The arrays are small, so more threads only get in each other's way."""
    cv2.setNumThreads(1)
    threadpool_limits(1)


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C then ends a worker at once, with no traceback.
    use_one_thread()


def _read(job: Job, budget: float, corners: list[float] | None) -> Outcome:
    if job.refusal:
        return Outcome(job.name, error=job.refusal)
    pages: list[Reading] = []
    error = None
    try:
        pages.extend(read_pages(job.source, budget, corners))
    except QRDeblurError as cause:
        error = f"page {len(pages) + 1}: {cause}" if pages else str(cause)
    except MemoryError:
        error = "there is not enough memory for this picture"
    except Exception as cause:
        error = f"a bug in qrdeblur, please report it: {type(cause).__name__}: {cause}"
    return Outcome(job.name, joined(pages), error)
