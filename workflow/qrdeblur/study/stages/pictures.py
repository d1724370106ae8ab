"""The user's own pictures: what we read in each, beside what plain ZBar does."""

import base64
import io
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd
import PIL.Image

from qrdeblur.decoders import read_zbar
from qrdeblur.errors import QRDeblurError
from qrdeblur.reader.api import read
from qrdeblur.reader.batch import use_one_thread
from qrdeblur.reader.load.files import numbered_pages
from qrdeblur.reader.load.pages import Page, Selection
from qrdeblur.reader.results import as_record
from qrdeblur.study import store
from qrdeblur.study.analysis.counts import as_text, write_table
from qrdeblur.text import printable

THUMBNAIL = 400
ZBAR_EVERY = 10  # frames of a clip, since ZBar takes longer over one than the clip shows it


def read_pictures(output: Path, folder: str, files: list[list], budget: float) -> None:
    """Each of `files` starts with a name within `folder`. A file that cannot be opened stops no other."""
    use_one_thread()
    store.write_record(output, {"pictures": [_read_one(Path(folder), name, budget) for name, *_ in files]})


def write_picture_table(paths: list[Path], output: Path) -> None:
    """A row for each code read, and one for each picture that gave none."""
    rows = []
    for picture in load_pictures(paths):
        zbar = {"zbar_codes": len(picture["zbar"]), "zbar_text": " | ".join(picture["zbar"])}
        for code in picture["codes"] or [{}]:
            row = {"file": picture["file"], "status": picture["status"]}
            row |= {key: code.get(key, "") for key in ("text", "base64", "method", "page")} | zbar
            rows.append({key: as_text(printable(str(value))) for key, value in row.items()})
    write_table(output, pd.DataFrame(rows), byte_order_mark=True)  # Without the mark, Excel misreads UTF-8.


def load_pictures(paths: list[Path]) -> list[dict[str, Any]]:
    pictures = [picture for path in paths for picture in store.read_record(path)["pictures"]]
    return sorted(pictures, key=lambda picture: picture["file"])


def _read_one(folder: Path, name: str, budget: float) -> dict[str, Any]:
    record: dict[str, Any] = {"file": name, "codes": [], "zbar": [], "thumbnail": None}
    try:
        for picture, _, _, time in _pages(folder / name):
            page = picture.grey
            texts = [data.decode(errors="replace") for data in read_zbar(page.astype("float32") / 255)]
            record["zbar"] += [text for text in texts if time is None or text not in record["zbar"]]
            if record["thumbnail"] is None:
                record |= {"thumbnail": _thumbnail(PIL.Image.fromarray(page)), "shape": page.shape}
        reading = read(folder / name, budget=budget)
    except QRDeblurError as error:
        return record | {"status": str(error)}
    codes = [as_record(code) for code in reading.codes]
    return record | {"codes": codes, "status": reading.failure or "read"}


def _pages(path: Path) -> Iterator[Page]:
    with suppress(QRDeblurError):  # `read` reports it, and keeps a damaged clip's codes.
        yield from numbered_pages(path, Selection(every=ZBAR_EVERY))


def _thumbnail(image: PIL.Image.Image) -> str:
    image.thumbnail((THUMBNAIL, THUMBNAIL))
    image.save(encoded := io.BytesIO(), "JPEG", quality=85)
    return base64.b64encode(encoded.getvalue()).decode()
