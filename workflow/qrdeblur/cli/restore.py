"""`qrdeblur restore`."""

import io
import os
import sys
from argparse import Namespace
from contextlib import suppress
from pathlib import Path

from PIL import Image

from qrdeblur.cli.terminal import Exit, complain, say, standard_input
from qrdeblur.decoders import to_bytes
from qrdeblur.errors import QRDeblurError
from qrdeblur.reader import api
from qrdeblur.reader.batch import use_one_thread
from qrdeblur.reader.restoration import Restoration

SUFFIXES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".webp", ".bmp", ".gif")


def run(arguments: Namespace) -> Exit:
    name, diagnostic = arguments.file, arguments.diagnostic
    output = arguments.output or Path(f"{'stdin' if name == '-' else Path(name).stem}-restored.png")
    _check_targets(name, [output], diagnostic)
    use_one_thread()
    try:
        source = standard_input() if name == "-" else name
        restorations = list(api.restorations(source, arguments.method, arguments.budget, arguments.corners))
    except QRDeblurError as error:
        raise QRDeblurError(f"{name}: {error}") from error
    if not restorations:
        complain(f"{name}: no QR code was found; --corners can point to one")
        return Exit.NO_CODE
    targets = [output, *(output.with_stem(f"{output.stem}-{n}") for n in range(2, len(restorations) + 1))]
    _check_targets(name, targets, diagnostic)
    for target, restoration in zip(targets, restorations, strict=True):
        _write(Image.fromarray(to_bytes(restoration.cleaned)), target)
        if not restoration.readable:
            complain(f"{target}: this is the best estimate, but it is not readable")
    if diagnostic:
        _write(_diagnostic_picture(restorations), diagnostic)
    return Exit.OK if any(restoration.readable for restoration in restorations) else Exit.NO_CODE


def _check_targets(name: str, outputs: list[Path], diagnostic: Path | None) -> None:
    targets = [*outputs, diagnostic] if diagnostic else outputs
    if len({target.resolve() for target in targets}) < len(targets):
        raise QRDeblurError(
            f"{diagnostic}: the diagnostic picture and the restored code need different names"
        )
    for target in targets:
        if _is_input(name, target):
            raise QRDeblurError(f"{target}: this is the input, which is never overwritten")
        if target.suffix.lower() not in SUFFIXES:
            raise QRDeblurError(f"{target}: the name must end in one of {', '.join(SUFFIXES)}")
        if not target.parent.is_dir():
            raise QRDeblurError(f"{target}: there is no folder {target.parent}")


def _is_input(name: str, target: Path) -> bool:
    """By identity, to see through links and through a redirected standard input."""
    with suppress(OSError):
        return os.path.samestat(
            os.fstat(sys.stdin.fileno()) if name == "-" else Path(name).stat(), target.stat()
        )
    return False


def _diagnostic_picture(restorations: list[Restoration]) -> Image.Image:
    from qrdeblur.reader.diagnosis import diagnose  # matplotlib is slow to load

    drawn = io.BytesIO()
    diagnose(restorations).savefig(drawn, format="png", dpi=100)
    return Image.open(drawn).convert("RGB")


def _write(image: Image.Image, target: Path) -> None:
    try:
        image.save(target)
    except OSError as error:
        raise QRDeblurError(f"{target}: cannot write the file: {error.strerror or error}") from error
    say(str(target))
