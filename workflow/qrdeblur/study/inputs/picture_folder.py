"""Share the user's pictures among jobs."""

import os
import zlib
from pathlib import Path

from qrdeblur.errors import QRDeblurError
from qrdeblur.reader.load.folders import list_pictures

SHARES = 16


def share_out(folder: Path) -> dict[str, list[list]]:
    """The name, size and time of each picture, by share. A new picture changes one share only.

    The files are parameters rather than inputs, since Snakemake would take braces in a name for wildcards.
    """
    shares: dict[str, list[list]] = {}
    for path in list_pictures(folder) if folder.is_dir() else []:
        name, status = str(path.relative_to(folder)), path.stat() if path.exists() else path.lstat()
        shares.setdefault(str(zlib.crc32(os.fsencode(name)) % SHARES), []).append(
            [name, status.st_size, status.st_mtime_ns]
        )
    if not shares:
        raise QRDeblurError(
            f"config.pictures.folder: there are no pictures in {folder}; add some, or name another folder"
        )
    return shares
