"""Share the user's pictures among jobs."""

import os
import zlib
from pathlib import Path
from typing import NamedTuple

from qrdeblur.errors import QRDeblurError

SHARES = 16


class PictureFile(NamedTuple):
    """A picture's name within the folder. Its size and time tell when it has changed."""

    name: str
    size: int
    modified: int


def share_out(folder: Path) -> dict[str, list[PictureFile]]:
    """The pictures, by share. A new picture changes one share only.

    The files are parameters rather than inputs, since Snakemake would take braces in a name for wildcards.
    """
    from qrdeblur.reader.load.folders import list_pictures  # Only the target `pictures` should wait for this.

    shares: dict[str, list[PictureFile]] = {}
    for path in list_pictures(folder) if folder.is_dir() else []:
        name, status = str(path.relative_to(folder)), path.stat() if path.exists() else path.lstat()
        shares.setdefault(str(zlib.crc32(os.fsencode(name)) % SHARES), []).append(
            PictureFile(name, status.st_size, status.st_mtime_ns)
        )
    if not shares:
        raise QRDeblurError(
            f"config.pictures.folder: there are no pictures in {folder}; add some, or name another folder"
        )
    return shares
