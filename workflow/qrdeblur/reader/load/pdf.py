"""PDF pages as a viewer shows them, form fields and annotations included."""

import math
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from typing import Any, BinaryIO

from PIL import Image

from qrdeblur.errors import QRDeblurError
from qrdeblur.reader.load.pages import Document, Opener
from qrdeblur.reader.load.pixels import CHROMA_PIXELS, Picture, picture_from_image

DOTS_PER_POINT, PIXELS = 300 / 72, 16e6
WRONG_PASSWORD = 4

_ONE_AT_A_TIME = threading.RLock()  # PDFium crashes if two threads call it, even for different documents.


@contextmanager
def open_pdf(file: BinaryIO, opener: Opener) -> Iterator[Document]:
    def load(index: int) -> Picture:
        drawn = _draw(document, index, PIXELS, grey=True)
        return picture_from_image(drawn, colour=partial(_colour, opener, index))

    with _opened(file) as document:
        with _pdfium():
            length = len(document)
        yield Document(length, load)


def _colour(opener: Opener, index: int) -> Image.Image:
    with opener() as file, _opened(file) as document:
        return _draw(document, index, 0.99 * CHROMA_PIXELS, grey=False)


@contextmanager
def _opened(file: BinaryIO) -> Iterator[Any]:
    with _pdfium() as pdfium:
        document = pdfium.PdfDocument(file)
    try:
        with _pdfium():
            document.init_forms()
        yield document
    finally:
        with _pdfium():
            document.close()


def _draw(document: Any, index: int, pixels: float, grey: bool) -> Image.Image:
    with _pdfium(), closing(document[index]) as page:
        scale = min(DOTS_PER_POINT, math.sqrt(pixels / max(math.prod(page.get_size()), 1)))
        with closing(page.render(scale=scale, grayscale=grey)) as bitmap:
            return bitmap.to_pil().copy()


@contextmanager
def _pdfium() -> Iterator[Any]:
    try:
        import pypdfium2
    except ImportError as error:
        raise QRDeblurError("PDF files need qrdeblur's pdf extra. Run: pip install pypdfium2") from error
    with _ONE_AT_A_TIME:
        try:
            yield pypdfium2
        except pypdfium2.PdfiumError as error:
            if getattr(error, "err_code", None) == WRONG_PASSWORD:
                raise QRDeblurError("the PDF is locked with a password") from error
            raise QRDeblurError(f"the PDF is truncated, damaged or locked: {error}") from error
