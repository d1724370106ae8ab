"""`qrdeblur read`."""

import json
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from tqdm import tqdm

from qrdeblur.cli.terminal import Exit, complain, say, standard_input
from qrdeblur.errors import QRDeblurError
from qrdeblur.reader.batch import Job, Outcome, outcomes
from qrdeblur.reader.load.files import list_pictures
from qrdeblur.reader.results import as_record

EXITS = {
    "read": Exit.OK,
    "not_found": Exit.NO_CODE,
    "not_recovered": Exit.NO_CODE,
    "bad_file": Exit.BAD_INPUT,
}


def run(arguments: Namespace) -> Exit:
    jobs = [job for name in arguments.files for job in _jobs(name)]
    named = [job.name for job in jobs] != arguments.files[:1]
    worst = Exit.OK
    bar = tqdm(total=len(jobs), unit="file", leave=False, disable=None if len(jobs) > 1 else True)
    with bar, closing(outcomes(jobs, arguments.budget, arguments.corners, arguments.jobs)) as results:
        for outcome in results:
            bar.clear()
            _print(outcome, arguments, named)
            worst = max(worst, EXITS[outcome.status])
            bar.update()
            bar.refresh()
    return worst


def _jobs(name: str) -> Iterator[Job]:
    try:
        if name == "-":
            yield Job(name, standard_input())
        elif name and Path(name).is_dir():
            pictures = list_pictures(Path(name))
            if not pictures:
                raise QRDeblurError("the folder holds no pictures")
            yield from (Job(str(path), path) for path in pictures)
        else:
            yield Job(name, name)
    except (QRDeblurError, OSError) as error:
        yield Job(name, b"", refusal=getattr(error, "strerror", None) or str(error))


def _print(outcome: Outcome, arguments: Namespace, named: bool) -> None:
    reading = outcome.reading
    if arguments.json:
        say(json.dumps(_record(outcome)))
    elif arguments.raw and not sys.stdout.isatty():
        sys.stdout.buffer.write(b"".join(code.data for code in reading.codes))
    else:
        for code in reading.codes:
            say(f"{outcome.name}: {code.text}" if named else code.text)
    if outcome.message:
        complain(f"{outcome.name}: {outcome.message}")
    elif reading.unrecovered:
        complain(f"{outcome.name}: {len(reading.unrecovered)} more found but not recovered")
    elif reading.timed_out:
        complain(f"{outcome.name}: the time budget ended the search for more codes")


def _record(outcome: Outcome) -> dict[str, object]:
    return {
        "file": outcome.name,
        "codes": [as_record(code) for code in outcome.reading.codes],
        "error": outcome.message,
        "status": outcome.status,
        "unrecovered": outcome.reading.unrecovered,
        "timed_out": outcome.reading.timed_out,
    }
