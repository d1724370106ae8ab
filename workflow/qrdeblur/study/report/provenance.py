"""A record of what made the results: the config, the catalogue, and the version of everything."""

import ctypes
import hashlib
import platform
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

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


def describe(config: dict[str, Any], catalogue: dict[int, Any]) -> dict[str, Any]:
    package = Path(qrdeblur.__file__).parent
    source = hashlib.sha256(
        b"".join(
            path.read_bytes()
            for path in sorted(package.rglob("*.py"))
            if "template" not in path.relative_to(package).parts
        )
    )
    versions = {"qrdeblur": qrdeblur.__version__, "python": platform.python_version(), "zbar": zbar_version()}
    return {
        "seed": config["seed"],
        "source_sha256": source.hexdigest(),
        "versions": versions | {name: metadata.version(name) for name in LIBRARIES},
        "catalogue": {str(number): code._asdict() for number, code in catalogue.items()},
        "config": config,
    }
