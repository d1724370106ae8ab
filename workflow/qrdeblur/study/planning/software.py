"""The software and the processors that a job runs on."""

import ctypes
import hashlib
import os
import platform
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

import qrdeblur
from qrdeblur.decoders import load_zbar

LIBRARIES = (
    "snakemake",
    "numpy",
    "scipy",
    "numba",
    "pandas",
    "matplotlib",
    "seaborn",
    "opencv-python-headless",
    "qrcode",
    "pyzbar",
    "zxing-cpp",
)


@cache
def zbar_version() -> str:
    load_zbar()
    from pyzbar.wrapper import load_libzbar

    # pyzbar's own wrapper leaves out the third argument, which ZBar has written to since 0.20.
    parts = [ctypes.c_uint() for _ in range(3)]
    load_libzbar().zbar_version(*map(ctypes.byref, parts))
    return ".".join(str(part.value) for part in parts)


@cache
def software_versions() -> tuple[str, dict[str, str]]:
    """A hash of our source, and the versions of Python and its libraries."""
    package = Path(qrdeblur.__file__).parent
    files = [
        path for path in sorted(package.rglob("*.py")) if "template" not in path.relative_to(package).parts
    ]
    source = hashlib.sha256(b"".join(path.read_bytes() for path in files))
    versions = {"qrdeblur": qrdeblur.__version__, "python": platform.python_version()}
    return source.hexdigest(), versions | {name: _version(name) for name in LIBRARIES}


def _version(library: str) -> str:
    with suppress(metadata.PackageNotFoundError):  # OpenCV comes under several names.
        return metadata.version(library)
    return "unknown"


def usable_processors(quota_file: Path = Path("/sys/fs/cgroup/cpu.max")) -> int:
    """The processors that this process may use, which a scheduler or a container may have limited."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):  # With no quota, the file is missing or says "max".
        quota, period = map(int, quota_file.read_text().split())
        count = min(count, max(1, quota // period))
    return count
