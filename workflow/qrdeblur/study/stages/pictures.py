"""The user's own pictures: what we read in each, beside what plain ZBar does."""

import base64
import io
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import PIL.Image

from qrdeblur.decoders import read_zbar
from qrdeblur.errors import QRDeblurError
from qrdeblur.forms.hint import hint_of
from qrdeblur.reader.batch.jobs import Job, Outcome, events, use_one_thread
from qrdeblur.reader.batch.steps import Options
from qrdeblur.reader.load.files import numbered_pages
from qrdeblur.reader.load.pages import Page, Selection
from qrdeblur.study import store
from qrdeblur.study.inputs.picture_folder import PictureFile

THUMBNAIL = 400
ZBAR_EVERY = 10  # frames of a clip, since ZBar takes longer over one than the clip shows it


def read_pictures(
    output: Path, folder: str, files: list[PictureFile], budget: float, hint: dict[str, Any]
) -> None:
    """A file that cannot be opened stops no other."""
    use_one_thread()
    options = Options(budget, hint=hint_of(**hint))
    store.write_record(output, {"pictures": [_read_one(Path(folder), file.name, options) for file in files]})


def _read_one(folder: Path, name: str, options: Options) -> dict[str, Any]:
    """`outcome` is the word that `qrdeblur read --json` gives as `status`, and `status` is its message."""
    *_, (_, outcome) = events([Job(name, folder / name)], options, workers=1)
    assert isinstance(outcome, Outcome)
    told = outcome.record()
    record: dict[str, Any] = {"file": name, "status": outcome.message or "read", "outcome": outcome.status}
    record |= {key: told[key] for key in ("codes", "unrecovered", "diagnoses")} | {
        "zbar": [],
        "thumbnail": None,
    }
    for page in _pages(folder / name):
        grey = page.picture.grey
        texts = [data.decode(errors="replace") for data in read_zbar(grey)]
        record["zbar"] += [text for text in texts if page.time is None or text not in record["zbar"]]
        if record["thumbnail"] is None:
            record |= {"thumbnail": _thumbnail(PIL.Image.fromarray(grey)), "shape": grey.shape}
    return record


def _pages(path: Path) -> Iterator[Page]:
    with suppress(QRDeblurError):  # The outcome has reported it.
        yield from numbered_pages(path, Selection(every=ZBAR_EVERY))


def _thumbnail(image: PIL.Image.Image) -> str:
    image.thumbnail((THUMBNAIL, THUMBNAIL))
    image.save(encoded := io.BytesIO(), "JPEG", quality=85)
    return base64.b64encode(encoded.getvalue()).decode()
