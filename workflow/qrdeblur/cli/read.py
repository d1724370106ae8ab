"""`qrdeblur read`."""

import csv
import io
import json
import re
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path

from qrdeblur.cli.sources import jobs_for
from qrdeblur.cli.summary import Summary
from qrdeblur.cli.terminal import Exit, Progress, complain, say, writes_a_new_file
from qrdeblur.forms.hint import hint_of
from qrdeblur.reader.batch.jobs import Job, Outcome, burst_events, events, hushed, use_one_thread
from qrdeblur.reader.batch.steps import Options, Step
from qrdeblur.reader.decode.sequence import Joiner
from qrdeblur.reader.decode.text import CHARACTER_SETS, is_doubtful
from qrdeblur.reader.load.pages import Selection
from qrdeblur.reader.load.pipes import Pipe
from qrdeblur.reader.results import Code, Reading
from qrdeblur.reader.table import COLUMNS, rows_of
from qrdeblur.text import printable

EXITS = {
    "read": Exit.OK,
    "not_found": Exit.NO_CODE,
    "not_recovered": Exit.NO_CODE,
    "bad_file": Exit.BAD_INPUT,
    "interrupted": Exit.INTERRUPTED,
}
MOST_DIAGNOSES = 10  # of one file, on the terminal
LINE_BREAKS = re.compile("[\n\r\v\f\x85\u2028\u2029]")


def run(arguments: Namespace) -> Exit:
    selection = Selection.of(arguments.pages, arguments.every)
    options = Options(
        arguments.budget,
        arguments.corners,
        arguments.max_codes,
        arguments.encoding,
        selection,
        password=arguments.password,
        hint=hint_of(arguments.expect, arguments.expect_list),
    )
    use_one_thread()
    shared = arguments.jobs > 1 and len(arguments.files) > 1
    with ExitStack() as stack:
        stack.enter_context(hushed())
        jobs = [
            job
            for name in arguments.files
            for job in jobs_for(name, stack, arguments.quiet, for_workers=shared)
        ]
        report = stack.enter_context(closing(_Report(arguments, jobs, options)))
        results = burst_events(jobs, options) if arguments.burst else events(jobs, options, arguments.jobs)
        for job, event in stack.enter_context(closing(results)):
            if isinstance(event, Step):
                report.step(job, event)
            else:
                report.outcome(event)
    return max(EXITS[status] for status in report.summary.statuses)


class _Report:
    """Prints each code when it is read, each file's messages when it ends, and a summary."""

    def __init__(self, arguments: Namespace, jobs: list[Job], options: Options) -> None:
        self.arguments, self.files = arguments, len(jobs)
        several = [job.name for job in jobs] != arguments.files[:1]
        self.named = several and not (arguments.lines or arguments.burst)
        self.progress = Progress(1 if arguments.burst else len(jobs), not arguments.quiet)
        self.summary = Summary(len(jobs), options.hint)
        self.rows_written = 0  # of the present file
        if arguments.csv:
            say("\ufeff" * writes_a_new_file() + ",".join(COLUMNS))  # Without the mark, Excel misreads UTF-8.
        # One message's parts may lie in several files.
        self.joiner = Joiner(options.encoding)
        self.files_of_parts: dict[Code, str] = {}

    def step(self, job: Job, step: Step) -> None:
        name = job.name
        for code in step.codes:
            self.progress.clear()
            if self.arguments.csv and code.time is not None and _is_pipe(job):  # A camera's may never end.
                _write_rows(rows_of(Outcome(name, Reading((code,))).record()))
                self.rows_written += 1
            if not (code.part and self._joins):
                self._payload(name, code.text, code.data)
            if code.part:
                self.files_of_parts[code] = name
                if (message := self.joiner.add(code)) and self._joins:
                    self._payload(name, message.text or "", message.data or b"")
        self.progress.page_done(step.page, step.last)

    def outcome(self, outcome: Outcome) -> None:
        self.progress.clear()
        self.summary.add(outcome)
        if self.arguments.json:
            say(json.dumps(outcome.record()))
        if self.arguments.csv:
            _write_rows(rows_of(outcome.record())[self.rows_written :])
            self.rows_written = 0
        if outcome.error:
            complain(f"{outcome.name}: {outcome.error}")
        if not self.arguments.quiet:
            if doubt := self._doubt(outcome):
                complain(f"{outcome.name}: {doubt}")
            if outcome.scene is None or self.summary.statuses.total() == self.files:
                for note in _notes(outcome):
                    complain(f"{outcome.name if outcome.scene is None else 'the burst'}: {note}")
        self.progress.file_done()

    def close(self) -> None:
        self.progress.close()
        for message in self.joiner.finish():
            for code in message.parts if self._joins else ():
                self._payload(self.files_of_parts[code], code.text, code.data)
            complain(f"{self.files_of_parts[message.parts[0]]}: {message.failure}")
        if self.arguments.quiet:
            return
        if self.files > 1 and (self.progress.wanted or self.summary.causes):
            for line in self.summary.counts():
                complain(line)
        for line in self.summary.on_hints():
            complain(line)

    @property
    def _joins(self) -> bool:
        return bool(self.arguments.join or self.arguments.raw)

    def _payload(self, name: str, text: str, data: bytes) -> None:
        if self.arguments.raw and not sys.stdout.isatty():
            sys.stdout.buffer.write(data)
            sys.stdout.buffer.flush()
        elif self.arguments.lines:
            say(LINE_BREAKS.sub(lambda match: printable(match[0]), text))
        elif not (self.arguments.json or self.arguments.csv):
            say(f"{name}: {text}" if self.named else text)

    def _doubt(self, outcome: Outcome) -> str | None:
        """What to say about the first text in a file that may be garbled. Raw bytes never are."""
        encoding = self.arguments.encoding
        for code in outcome.reading:
            if self.arguments.raw or not code.encoding_guessed or (code.part and self._joins):
                continue
            taken = f"a payload was taken as {code.encoding}"
            if encoding:
                return f"{taken}, since it is not valid {encoding}"
            if code.eci is not None and code.eci not in CHARACTER_SETS:
                return f"{taken}, since its character set (ECI {code.eci}) is unknown; --encoding can name it"
            if is_doubtful(code):
                return f"{taken}, which is doubtful; --encoding can name another, such as gbk, big5 or cp1251"
        return None


def _notes(outcome: Outcome) -> Iterator[str]:
    """What was not read, and why."""
    reading, judged = outcome.reading, outcome.reading if outcome.scene is None else outcome.scene
    if outcome.error and outcome.scene is None:
        note = None
    elif judged and reading.unrecovered:
        note = f"{len(reading.unrecovered)} more found but not recovered"
    else:
        note = judged.failure or (
            "the time budget ended the search for more codes" if reading.timed_out else None
        )
    if note and len(reading.diagnoses) == 1:
        yield f"{note}. {reading.diagnoses[0].advice}"
    elif note:
        yield note
        for each in reading.diagnoses[:MOST_DIAGNOSES]:
            x, y = (sum(axis) / 4 for axis in zip(*each.corners, strict=True))
            yield f"{f'page {each.page}, ' * (each.page > 1)}at {x:.0f},{y:.0f}: {each.advice}"


def _is_pipe(job: Job) -> bool:
    return isinstance(job.source, Pipe) or (isinstance(job.source, str) and Path(job.source).is_fifo())


def _write_rows(rows: list[dict[str, str]]) -> None:
    for row in rows:
        # The writer quotes only the line breaks that it ends its own lines with.
        csv.writer(line := io.StringIO(), lineterminator="\r\n").writerow(row.values())
        say(line.getvalue().removesuffix("\r\n"))
