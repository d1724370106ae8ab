"""Intermediate files. Each carries a format version, appears whole or not at all, and is checked when read."""

import json
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from qrdeblur.errors import QRDeblurError

FORMAT_VERSION = 1


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once it is complete."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("wb") as file:
            yield file
        partial.replace(path)
    except OSError as error:
        raise QRDeblurError(f"cannot write {path}: {error.strerror}. Put that right and run again.") from None
    finally:
        with suppress(OSError):  # It has taken its place, or was never made.
            partial.unlink()


@contextmanager
def loading(path: Path) -> Iterator[None]:
    """Report whatever a damaged file raises as that, so that it is never taken for an unreadable code."""
    try:
        yield
    except (OSError, EOFError, ValueError, KeyError, SyntaxError, zipfile.BadZipFile, zlib.error) as error:
        cached = f" and its copy in the cache, {path.resolve()}," if path.is_symlink() else ""
        raise QRDeblurError(
            f"{path} is truncated or damaged ({error}). Delete it{cached} and run again."
        ) from None


def write_text(path: Path, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode())


def write_record(path: Path, record: dict[str, Any], indent: int | None = None) -> None:
    write_text(path, json.dumps({"format_version": FORMAT_VERSION, **record}, indent=indent) + "\n")


def load_record(path: Path) -> dict[str, Any]:
    with loading(path):
        record = json.loads(path.read_bytes())
        check_version(path, record.pop("format_version"))
    return record


def write_arrays(path: Path, arrays: Iterable[tuple[str, NDArray]], *, compress: bool = False) -> None:
    """Write an .npz file one array at a time, so that memory does not grow with their number.

    Without `compress`, only mostly flat images are compressed. Noisy ones take long, and hardly shrink.
    """
    with replacing(path) as file, zipfile.ZipFile(file, "w", compresslevel=1) as archive:
        archive.comment = json.dumps({"format_version": FORMAT_VERSION}).encode()
        for name, array in arrays:
            archive.compression = zipfile.ZIP_DEFLATED if compress or _is_flat(array) else zipfile.ZIP_STORED
            with archive.open(f"{name}.npy", "w") as entry:
                np.save(entry, array, allow_pickle=False)


def _is_flat(array: NDArray) -> bool:
    return array.ndim == 2 and 4 * int(np.count_nonzero(np.diff(array[::16]))) < array[::16].size


def load_arrays(path: Path) -> Iterator[tuple[str, NDArray]]:
    with loading(path), zipfile.ZipFile(path) as archive:
        check_version(path, json.loads(archive.comment)["format_version"])
        for name in archive.namelist():
            with archive.open(name) as entry:
                array = np.lib.format.read_array(entry)
            yield name.removesuffix(".npy"), array


def write_packed_record(path: Path, record: dict[str, Any]) -> None:
    """A record as an .npz file."""
    write_arrays(path, [("record", np.frombuffer(json.dumps(record).encode(), np.uint8))], compress=True)


def load_packed_record(path: Path) -> dict[str, Any]:
    with loading(path):
        return json.loads(dict(load_arrays(path))["record"].tobytes())


def write_images(path: Path, images: Iterable[tuple[str, NDArray]], *, depth: type = np.uint8) -> None:
    """Write images in [0, 1], rounded to integers of type `depth`."""

    def rounded(image: NDArray) -> NDArray:
        levels = image * np.float32(np.iinfo(depth).max)
        levels += 0.5
        return levels.clip(0, np.iinfo(depth).max, out=levels).astype(depth)

    write_arrays(path, ((name, rounded(image)) for name, image in images))


def load_images(path: Path) -> Iterator[tuple[str, NDArray[np.floating]]]:
    for name, array in load_arrays(path):
        yield name, array / np.float32(np.iinfo(array.dtype).max)


def can_stamp(path: Path) -> bool:
    return path.suffix in (".npz", ".json")


def write_stamp(path: Path, recipe: str) -> None:
    """Put a recipe's checksum into a file of arrays or a record. Other files have no room for it."""
    if path.suffix == ".npz":
        with zipfile.ZipFile(path, "a") as archive:
            archive.comment = json.dumps(json.loads(archive.comment) | {"recipe": recipe}).encode()
    elif path.suffix == ".json":
        write_record(path, load_record(path) | {"recipe": recipe})


def load_stamp(path: Path) -> str | None:
    """None for a file that has none, or is damaged, or is not ours."""
    with suppress(QRDeblurError, TypeError, AttributeError), loading(path):
        if path.suffix == ".npz":
            with zipfile.ZipFile(path) as archive:
                return json.loads(archive.comment)["recipe"]
        if path.suffix == ".json":
            return load_record(path)["recipe"]
    return None


def check_version(path: Path, version: int) -> None:
    if version > FORMAT_VERSION:
        raise QRDeblurError(f"{path} has format {version}, which needs a later qrdeblur than this one")
