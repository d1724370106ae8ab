"""Run a reader over some of the user's files, as scan.py does over scenes. Its time includes the loading."""

import time
from pathlib import Path
from typing import Any

from qrdeblur.errors import QRDeblurError
from qrdeblur.reader.load.files import numbered_pages
from qrdeblur.study import store
from qrdeblur.study.inputs.picture_folder import PictureFile
from qrdeblur.study.inputs.settings import Setup
from qrdeblur.study.stages.functions import prepare
from qrdeblur.study.stages.scan import frame_by_frame


def scan_files(
    output: Path,
    folder: str,
    files: list[PictureFile],
    reader: str,
    whole: bool,
    settings: dict[str, Any],
    setup: Setup | None,
) -> None:
    """A file that cannot be opened stops the run, since it says nothing of any reader."""
    function, scans = prepare(reader, setup), []
    for path in (Path(folder, file.name) for file in files):
        started = time.process_time()
        try:
            if whole:
                texts = function(path, **settings)
            else:
                frames = (page.picture.grey for page in numbered_pages(path))
                texts = frame_by_frame(function, reader, frames, settings)
        except QRDeblurError as error:
            raise QRDeblurError(f"{path}: {error}") from None
        scans.append({"texts": texts, "cpu_seconds": time.process_time() - started})
    store.write_packed_record(output, {"scans": scans})
