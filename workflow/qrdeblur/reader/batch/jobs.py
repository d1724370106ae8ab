"""Read many files, in order, so that no file can stop the rest."""

import logging
import os
import sys
import warnings
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path

from qrdeblur.errors import QRDeblurError
from qrdeblur.reader.batch.steps import Options, Step, Tally, steps
from qrdeblur.reader.load.files import numbered_pages
from qrdeblur.reader.load.pages import Page
from qrdeblur.reader.load.pipes import Pipe
from qrdeblur.reader.results import Reading, as_record, message_record

INTERRUPTED = "the reading was interrupted"
THREAD_SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OPENCV_FOR_THREADS_NUM")


@dataclass(frozen=True)
class Job:
    name: str
    source: str | Path | bytes | Pipe
    refusal: str | None = None  # why it cannot be read, if that is known already


@dataclass(frozen=True)
class Outcome:
    """All that one file gave. For a file of a burst, `scene` is what the whole burst gave."""

    name: str
    reading: Reading = field(default_factory=Reading)
    error: str | None = None
    scene: Reading | None = None

    @property
    def message(self) -> str | None:
        return self.error or self._judged.failure

    @property
    def status(self) -> str:
        if self.error:
            return "interrupted" if self.error == INTERRUPTED else "bad_file"
        if self._judged:
            return "read"
        return "not_recovered" if self._judged.unrecovered else "not_found"

    def record(self) -> dict[str, object]:
        """The outcome as JSON holds it."""
        return {
            "file": self.name,
            "codes": [as_record(code) for code in self.reading],
            "error": self.message,
            "status": self.status,
            "unrecovered": self.reading.unrecovered,
            "timed_out": self.reading.timed_out,
            "diagnoses": [asdict(diagnosis) for diagnosis in self.reading.diagnoses],
            "messages": [message_record(message) for message in self.reading.messages],
        }

    @property
    def _judged(self) -> Reading:
        return self.reading if self.scene is None else self.scene


@dataclass(frozen=True)
class _End:
    error: str | None = None


Event = tuple[Job, Step | Outcome]


def events(jobs: Sequence[Job], options: Options, workers: int) -> Generator[Event, None, None]:
    """For each file in turn, its steps as they are made and then its outcome.

    After Ctrl-C, each file that got as far as a step still has its outcome before KeyboardInterrupt is raised.
    """
    if min(workers, len(jobs)) > 1:
        from qrdeblur.reader.batch.pool import in_order

        died = _End("a worker died twice on this file, perhaps for lack of memory: try fewer --jobs")
        items = in_order(partial(_attempt_in_worker, options), jobs, workers, died)
    else:
        items = ((index, item) for index, job in enumerate(jobs) for item in _attempt(options, job))
    begun: dict[int, Tally] = {}

    def cut_off(before: int) -> Iterator[Event]:
        for index in [index for index in begun if index < before]:
            yield jobs[index], Outcome(jobs[index].name, begun.pop(index).reading(), INTERRUPTED)

    try:
        with closing(items):
            for index, item in items:
                yield from cut_off(index)
                tally = begun.setdefault(index, Tally(options.encoding))
                if isinstance(item, Step):
                    tally.add(item)
                    yield jobs[index], item
                else:
                    yield jobs[index], Outcome(jobs[index].name, begun.pop(index).reading(), item.error)
    except KeyboardInterrupt:
        yield from cut_off(len(jobs))
        raise


def burst_events(jobs: Sequence[Job], options: Options) -> Generator[Event, None, None]:
    """The steps of the files as the frames of one scene, and then every file's outcome."""
    owners: list[int] = []  # the file of each frame
    errors: dict[int, str] = {}

    def frames() -> Iterator[Page]:
        for index, job in enumerate(jobs):
            try:
                for page in _pages(job, Options(password=options.password)):
                    owners.append(index)
                    if page.picture.damage:  # The reading may stop before the file says so itself.
                        errors[index] = page.picture.damage
                    if options.selection.has_frame(len(owners)):
                        yield Page(page.picture, len(owners), max(len(jobs), len(owners)))
            except Exception as cause:
                errors[index] = explained(cause)

    whole, own = Tally(options.encoding), [Tally(options.encoding) for _ in jobs]
    interrupt = None
    try:
        for step in steps(frames(), options, one_scene=True):
            whole.add(step)
            for code in step.codes:
                own[owners[code.page - 1]].codes.append(code)
            yield jobs[owners[step.page - 1]], step
    except KeyboardInterrupt as cause:
        interrupt, errors[owners[-1] if owners else 0] = cause, INTERRUPTED
    except Exception as cause:
        errors[owners[-1] if owners else 0] = explained(cause)
    scene = whole.reading()
    for index, job in enumerate(jobs):
        # What concerns the whole scene stands with its last file.
        reading = replace(scene if index == len(jobs) - 1 else Reading(), codes=tuple(own[index].codes))
        yield job, Outcome(job.name, reading, errors.get(index), scene)
    if interrupt:
        raise interrupt


def use_one_thread() -> None:
    """The arrays are small, so more threads only get in each other's way."""
    os.environ.update(dict.fromkeys(THREAD_SETTINGS, "1"))  # for the libraries that are yet to load
    if "cv2" in sys.modules:
        sys.modules["cv2"].setNumThreads(1)
    if "numpy" in sys.modules:
        from threadpoolctl import threadpool_limits

        threadpool_limits(1)


@contextmanager
def hushed() -> Iterator[None]:
    """Silence the decoders' remarks on odd files. This acts on the whole process, so it is for commands only."""
    before = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logging.disable(before)


def explained(cause: Exception) -> str:
    if isinstance(cause, QRDeblurError):
        return str(cause)
    if isinstance(cause, MemoryError):
        return "there is not enough memory for this picture"
    return f"a bug in qrdeblur, please report it: {type(cause).__name__}: {cause}"


def _pages(job: Job, options: Options) -> Generator[Page, None, None]:
    if job.refusal:
        raise QRDeblurError(job.refusal)
    yield from numbered_pages(job.source, options.selection, options.password)


def _attempt(options: Options, job: Job) -> Iterator[Step | _End]:
    try:
        with closing(_pages(job, options)) as pages:
            yield from steps(pages, options)
    except Exception as cause:
        yield _End(explained(cause))
    else:
        yield _End()


def _attempt_in_worker(options: Options, job: Job) -> Iterator[Step | _End]:
    with hushed():
        yield from _attempt(options, job)
