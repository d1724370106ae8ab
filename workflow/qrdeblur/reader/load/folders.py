"""Find the pictures and clips in a folder."""

import os
from collections import deque
from pathlib import Path
from typing import NamedTuple

from qrdeblur.errors import QRDeblurError
from qrdeblur.reader.load.kinds import HEAD, kind_of

# A file with such a name is listed whatever it holds, so that its damage is reported. TypeScript has taken .ts and
# .mts, so there only the content counts.
SUFFIXES = frozenset(
    {".png", ".jpg", ".jpeg", ".jpe", ".jfif", ".tif", ".tiff", ".webp", ".bmp", ".gif", ".avif", ".heic"}
    | {".heif", ".pbm", ".pgm", ".ppm", ".pnm", ".pdf", ".mp4", ".m4v", ".mov", ".avi", ".mkv", ".webm"}
    | {".jp2", ".j2k", ".j2c", ".jpc", ".jpf", ".jpx", ".jph", ".jxl"}
    | {".m2ts", ".mpg", ".mpeg", ".flv", ".wmv", ".mxf", ".mjpeg", ".mjpg", ".h264", ".h265", ".hevc"}
)
# Cameras' raw files start like TIFF, and sound files like video.
LOOKALIKES = frozenset(
    {".dng", ".cr2", ".nef", ".nrw", ".arw", ".sr2", ".pef", ".srw", ".3fr", ".erf", ".iiq"}
    | {".m4a", ".m4b", ".mka", ".weba", ".wma"}
)


class Listing(NamedTuple):
    pictures: list[Path]
    passed_over: int  # files that are neither pictures nor clips


def list_pictures(folder: Path) -> list[Path]:
    return list_folder(folder).pictures


def list_folder(folder: Path) -> Listing:
    """The pictures and clips in and below a folder, by content, in order and without hidden ones.

    Links are followed, and each folder is visited once: under its own name, if it has one below `folder`.
    """
    pictures, passed_over = [], 0
    pending, visited = deque([folder]), set(folder.resolve().parents)
    while pending:
        parent = pending.popleft()
        if (real := parent.resolve()) in visited:
            continue
        visited.add(real)
        try:
            paths = sorted(path for path in parent.iterdir() if not path.name.startswith("."))
        except OSError as error:
            if parent == folder:
                raise QRDeblurError(f"cannot list the folder: {error.strerror}") from error
            pictures.append(parent)  # so that opening it reports the cause
            continue
        for path in paths:
            if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises where it may not look)
                (pending.append if path.is_symlink() else pending.appendleft)(path)
            elif _is_picture(path):
                pictures.append(path)
            else:
                passed_over += 1
    return Listing(sorted(pictures), passed_over)


def _is_picture(path: Path) -> bool:
    suffix = path.suffix.lower()
    try:
        if suffix in LOOKALIKES or (path.exists() and not path.is_file()):  # Opening a pipe would hang.
            return False
        if suffix in SUFFIXES:
            return True
        with path.open("rb") as file:
            return kind_of(file.read(HEAD)) is not None
    except OSError:
        return suffix in SUFFIXES
