"""`qrdeblur restore`."""

import io
import os
import sys
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from PIL import Image, PngImagePlugin

from qrdeblur.cli.sources import is_folder, jobs_for
from qrdeblur.cli.terminal import Exit, Progress, complain, say
from qrdeblur.decoders import to_bytes
from qrdeblur.errors import QRDeblurError
from qrdeblur.forms.hint import hint_of
from qrdeblur.reader.api import restorations
from qrdeblur.reader.batch.jobs import Job, explained, hushed, use_one_thread
from qrdeblur.reader.load.pages import Selection
from qrdeblur.reader.restore.restoration import Restoration

SUFFIXES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".webp", ".bmp", ".gif")
MARK = ("Software", "qrdeblur restore")  # in the PNGs that we write, to tell them from a folder's inputs


def run(arguments: Namespace) -> Exit:
    use_one_thread()
    arguments.hint = hint_of(arguments.expect, arguments.expect_list)
    with ExitStack() as stack:
        stack.enter_context(hushed())
        jobs = list(jobs_for(arguments.file, stack, arguments.quiet))
        if jobs[0].refusal:
            raise QRDeblurError(f"{arguments.file}: {jobs[0].refusal}")
        if is_folder(arguments.file):
            return _restore_folder([job for job in jobs if not _is_ours(Path(job.name))] or jobs, arguments)
        stem = "stdin" if arguments.file == "-" else Path(arguments.file).stem
        output = arguments.output or Path(f"{stem}-restored.png")
        return _restore(jobs[0], output, arguments.diagnostic, _Writer(jobs, Progress(1, False)), arguments)


def _restore_folder(jobs: list[Job], arguments: Namespace) -> Exit:
    """The outputs repeat the folder's own layout. Files that differ only in their suffix keep it."""
    for folder in filter(None, (arguments.output, arguments.diagnostic)):
        if not folder.is_dir() and (folder.exists() or folder.suffix.lower() in SUFFIXES):
            raise QRDeblurError(f"{folder}: a folder's codes need a folder to be written in")
    names = [Path(job.name).relative_to(arguments.file) for job in jobs]
    stems = Counter(name.with_suffix("") for name in names)
    worst = Exit.OK
    with closing(Progress(len(jobs), not arguments.quiet)) as progress:
        writer = _Writer(jobs, progress, make_folders=True)
        for job, name in zip(jobs, names, strict=True):
            stem = name if stems[name.with_suffix("")] > 1 else name.with_suffix("")
            output = Path(arguments.output or "", f"{stem}-restored.png")
            diagnostic = arguments.diagnostic and arguments.diagnostic / f"{stem}-diagnostic.png"
            try:
                worst = max(worst, _restore(job, output, diagnostic, writer, arguments))
            except QRDeblurError as error:
                writer.complain(str(error))
                worst = Exit.BAD_INPUT
            progress.file_done()
    return worst


def _restore(
    job: Job, output: Path, diagnostic: Path | None, writer: "_Writer", arguments: Namespace
) -> Exit:
    """Each code is written when it is found, so that damage further on does not take it."""
    writer.check(output, diagnostic)
    selection = Selection.of(arguments.pages, arguments.every)
    found = restorations(
        job.source,
        arguments.method,
        arguments.budget,
        arguments.corners,
        selection,
        arguments.password,
        arguments.hint,
    )
    readable: list[bool] = []
    kept = []
    while restoration := _next(found, job):
        target = output.with_stem(f"{output.stem}-{len(readable) + 1}") if readable else output
        writer.check(target, diagnostic)
        writer.write(Image.fromarray(to_bytes(restoration.cleaned)), target)
        if not restoration.readable:
            writer.complain(
                f"{target}: this is the best estimate, but it is not readable. {restoration.advice}"
            )
        readable.append(restoration.readable)
        kept += [restoration] if diagnostic else []
    if not readable and not arguments.quiet:
        writer.complain(f"{job.name}: no QR code was found; --corners can point to one")
    if diagnostic and kept:
        writer.write(_diagnostic_picture(kept), diagnostic)
    return Exit.OK if any(readable) else Exit.NO_CODE


def _next(found: Iterator[Restoration], job: Job) -> Restoration | None:
    try:
        return next(found, None)
    except Exception as cause:
        raise QRDeblurError(f"{job.name}: {explained(cause)}") from cause


class _Writer:
    """Writes images, but never over an input."""

    def __init__(self, jobs: list[Job], progress: Progress, make_folders: bool = False) -> None:
        self.inputs = {_identity(job.name) for job in jobs} - {None}
        self.progress, self.make_folders = progress, make_folders

    def check(self, output: Path, diagnostic: Path | None) -> None:
        if diagnostic and diagnostic.resolve() == output.resolve():
            raise QRDeblurError(
                f"{diagnostic}: the diagnostic picture and the restored code need different names"
            )
        for target in filter(None, (output, diagnostic)):
            if _identity(target) in self.inputs:
                raise QRDeblurError(f"{target}: this is the input, which is never overwritten")
            if target.suffix.lower() not in SUFFIXES:
                raise QRDeblurError(f"{target}: the name must end in one of {', '.join(SUFFIXES)}")
            if not self.make_folders and not target.parent.is_dir():
                raise QRDeblurError(f"{target}: there is no folder {target.parent}")

    def write(self, image: Image.Image, target: Path) -> None:
        mark = PngImagePlugin.PngInfo()
        mark.add_text(*MARK)
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            image.save(target, pnginfo=mark)
        except OSError as error:
            raise QRDeblurError(f"{target}: cannot write the file: {error.strerror or error}") from error
        self.progress.clear()
        say(str(target))

    def complain(self, message: str) -> None:
        self.progress.clear()
        complain(message)


def _identity(name: str | Path) -> tuple[int, int] | None:
    """A file's device and number, to see through links and through a redirected standard input."""
    with suppress(OSError, ValueError):
        status = os.fstat(sys.stdin.fileno()) if name == "-" else Path(name).stat()
        return status.st_dev, status.st_ino
    return None


def _is_ours(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return "\0".join(MARK).encode() in file.read(128)
    return False


def _diagnostic_picture(restorations: list[Restoration]) -> Image.Image:
    from qrdeblur.reader.restore.diagnostic import diagnose  # matplotlib is slow to load

    drawn = io.BytesIO()
    diagnose(restorations).savefig(drawn, format="png", dpi=100)
    return Image.open(drawn).convert("RGB")
