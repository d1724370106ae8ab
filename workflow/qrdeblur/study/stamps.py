"""Each result carries the stamp of the job that made it, so that a copy of the folder knows what is out of date.

Stamps lie in results/stamps, but for those of .npz files, which lie inside: the cache hands over that file alone.
"""

import json
import zipfile
from pathlib import Path
from typing import Any

from qrdeblur.errors import QRDeblurError
from qrdeblur.study import store

RESULTS = Path("results")


class Call(str):
    """What a rule's script is to do. As text it is the job's stamp, and Snakemake sees no more of it.

    Snakemake compares that text between runs, keys its cache on it, and writes it into the HTML report
    without escaping it. So payloads and file names must stay out of it.
    """

    function: str
    arguments: dict[str, Any]
    outputs: list[str]
    recorded_in: str | None


def stamp_of(result: Path) -> str | None:
    """None if the result has no stamp, or a damaged one."""
    try:
        with store.loading(result):
            if result.suffix != ".npz":
                return store.load_record(_beside(result))["stamp"]
            with zipfile.ZipFile(result) as archive:
                return json.loads(archive.comment)["stamp"]
    except QRDeblurError:
        return None


def put_stamp(result: Path, stamp: str) -> None:
    if result.suffix == ".npz":
        with zipfile.ZipFile(result, "a") as archive:
            archive.comment = json.dumps(json.loads(archive.comment) | {"stamp": stamp}).encode()
    else:
        _beside(result).parent.mkdir(parents=True, exist_ok=True)
        store.write_record(_beside(result), {"stamp": stamp})


def remove_stamp(result: Path) -> None:
    _beside(result).unlink(missing_ok=True)


def _beside(result: Path) -> Path:
    return RESULTS / "stamps" / f"{result.relative_to(RESULTS)}.json"
