"""PDF pages as a viewer shows them, form fields and annotations included."""

import io
import math
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import partial
from typing import Any, BinaryIO

from PIL import Image

from qrdeblur.errors import QRDeblurError
from qrdeblur.reader.load import pdf_source
from qrdeblur.reader.load.close_ups import CloseUp, close_ups, extent, of_image, pixels, ranked
from qrdeblur.reader.load.pages import Document, Opener
from qrdeblur.reader.load.patches import Area, Patch, meet, patches
from qrdeblur.reader.load.pixels import CHROMA_PIXELS, Picture, chroma_step, picture_from_image

DOTS_PER_POINT, PIXELS = 300 / 72, 16e6
# Along a side. It is zxing-cpp's limit, and more than PDF's largest page of 200 inches needs.
MOST_DOTS = 65535
FINER = 1.05  # times the picture's resolution, from which on an image is drawn by itself
WRONG_PASSWORD = 4
PASSWORD_VARIABLE = "QRDEBLUR_PASSWORD"

_ONE_AT_A_TIME = threading.RLock()  # PDFium crashes if two threads call it, even for different documents.


@contextmanager
def open_pdf(file: BinaryIO, opener: Opener, password: str | None) -> Iterator[Document]:
    password = password or os.environ.get(PASSWORD_VARIABLE)

    source, damage = pdf_source.survey(file), None
    sheet: Any = None  # the page that was loaded last

    @contextmanager
    def again(index: int) -> Iterator[Any]:
        """Colour may be asked for when the document is closed."""
        with opener() as own, _opened(own, password) as reopened, _page(reopened, index) as page:
            yield page

    def load(index: int) -> Picture:
        nonlocal sheet
        held.close()
        unit = _user_unit(document, index) if source.may_have_units else 1
        sheet = _Sheet(held.enter_context(_page(document, index)), unit, partial(again, index))
        return sheet.picture()

    with ExitStack() as stack:
        try:
            document = stack.enter_context(_opened(file, password))
        except QRDeblurError:
            if not (ended := pdf_source.with_trailer(file)):
                raise
            opener, damage = partial(io.BytesIO, ended), "the PDF is truncated: its end is missing"
            document = stack.enter_context(_opened(opener(), password))
        held = stack.enter_context(ExitStack())
        with _pdfium():
            length = len(document)
        yield Document(length, load, lambda _: sheet.close_ups(source), damage)


class _Sheet:
    """An open page. A scale is the pixels to one of its units, which is a point unless the page says otherwise."""

    def __init__(self, page: Any, unit: float, again: Callable[[], Any]) -> None:
        with _pdfium():
            self._size = page.get_size()
        self._page, self._again, self._at_300_dpi = page, again, DOTS_PER_POINT * unit

    def picture(self) -> Picture:
        return picture_from_image(_draw(self._page, self._scale(PIXELS), grey=True), colour=self._colour)

    def close_ups(self, source: pdf_source.Source) -> list[CloseUp]:
        """Its finer images, and then a large page's tiles that hold anything else."""
        from qrdeblur.reader.load.pdf_layout import layout_of

        scale, longest = self._scale(PIXELS), max(*self._size, 1)
        tiles = list(close_ups(self._size, scale, min(self._at_300_dpi, MOST_DOTS / longest), self._tile))
        with _pdfium():
            images, marks = layout_of(self._page, source.masks, with_marks=bool(tiles))
        (width, height), (across, down) = self._size, pixels(self._size, scale)
        shown = across / width, down / height
        finer = [
            close_up
            for patch in patches(images, (0, 0, width, height))
            if patch.density > FINER * scale
            for close_up in of_image(_bounded(patch), shown, self._image)
        ]

        def is_marked(tile: CloseUp) -> bool:
            x, y = tile.zoom[0] * shown[0], tile.zoom[1] * shown[1]
            area = tile.box[0] / x, tile.box[1] / y, tile.box[2] / x, tile.box[3] / y
            return any(meet(area, mark) for mark in marks)

        return ranked(finer) + [tile for tile in tiles if not images or is_marked(tile)]

    def _scale(self, most_pixels: float) -> float:
        return min(self._at_300_dpi, math.sqrt(most_pixels / max(math.prod(self._size), 1)))

    def _colour(self) -> Image.Image:
        with self._again() as page:
            return _draw(page, self._scale(0.99 * CHROMA_PIXELS), grey=False)

    def _tile(self, scale: float, box: Area) -> Picture:
        return picture_from_image(_draw(self._page, scale, box, grey=True))

    def _image(self, scales: tuple[float, float], box: Area) -> Picture:
        def colour() -> Image.Image:
            step = chroma_step(*extent(box))
            with self._again() as page:
                return _draw_exactly(page, scales, box, step, grey=False)

        return picture_from_image(_draw_exactly(self._page, scales, box, grey=True), colour=colour)


def _bounded(patch: Patch) -> Patch:
    left, top, right, bottom = patch.area
    return Patch(patch.area, min(patch.density, MOST_DOTS / max(right - left, bottom - top)))


@contextmanager
def _opened(file: BinaryIO, password: str | None) -> Iterator[Any]:
    document = _unlocked(file, password)
    try:
        with _pdfium():
            document.init_forms()
        yield document
    finally:
        with _pdfium():
            document.close()


def _unlocked(file: BinaryIO, password: str | None) -> Any:
    """A PDF that is locked only against printing or editing opens with no password, but not with another's."""
    with _pdfium() as pdfium:
        for attempt in (None, password):
            try:
                with suppress(UnicodeEncodeError):  # It would quote the password, which can be no PDF's.
                    return pdfium.PdfDocument(file, attempt)
            except pdfium.PdfiumError as error:
                if error.err_code != WRONG_PASSWORD:
                    raise
    if password:
        raise QRDeblurError("the PDF is locked with a password, and not with the one given")
    raise QRDeblurError(
        f"the PDF is locked with a password: give it with --password, or in {PASSWORD_VARIABLE}"
    )


@contextmanager
def _page(document: Any, index: int) -> Iterator[Any]:
    from qrdeblur.reader.load.pdf_layout import keep_stored_drawings

    with _pdfium() as pdfium:
        # pypdfium2 would have the fields drawn anew as it loads the page.
        if document.formenv and (bare := pdfium.raw.FPDF_LoadPage(document, index)):
            try:
                keep_stored_drawings(bare)
            finally:
                pdfium.raw.FPDF_ClosePage(bare)
        page = document[index]
        if not document.formenv:  # Merging PDFs may keep their fields and lose their form.
            keep_stored_drawings(page)
    try:
        yield page
    finally:
        with _pdfium():
            page.close()


def _user_unit(document: Any, index: int) -> float:
    with _pdfium() as pdfium, closing(pdfium.PdfDocument.new()) as alone, suppress(pdfium.PdfiumError):
        alone.import_pages(document, [index])
        alone.save(written := io.BytesIO())
        return pdf_source.user_unit(written.getvalue())
    return 1


def _draw(page: Any, scale: float, box: Area | None = None, *, grey: bool) -> Image.Image:
    with _pdfium():
        width, height = pixels(page.get_size(), scale)
        left, top, right, bottom = box or (0, 0, width, height)
        # pypdfium2 takes margins in points, and rounds them up to whole pixels.
        crop = [(margin - 0.5) / scale for margin in (left, height - bottom, width - right, top)]
        with closing(page.render(scale=scale, crop=crop, grayscale=grey)) as bitmap:
            return bitmap.to_pil().copy()


def _draw_exactly(
    page: Any, scales: tuple[float, float], box: Area, step: int = 1, *, grey: bool
) -> Image.Image:
    """With a scale for each axis, and a box that starts between pixels. The text of form fields is left out."""
    with _pdfium() as pdfium:
        raw, size = pdfium.raw, extent(box, step)
        matrix = raw.FS_MATRIX(*(each / step for each in (scales[0], 0, 0, scales[1], -box[0], -box[1])))
        layout, flags = (raw.FPDFBitmap_Gray, raw.FPDF_GRAYSCALE) if grey else (raw.FPDFBitmap_BGR, 0)
        with closing(pdfium.PdfBitmap.new_native(*size, layout)) as bitmap:
            bitmap.fill_rect((255, 255, 255, 255), 0, 0, *size)
            clip = raw.FS_RECTF(0, 0, *size)
            raw.FPDF_RenderPageBitmapWithMatrix(bitmap, page, matrix, clip, flags | raw.FPDF_ANNOT)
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
            raise QRDeblurError(f"the PDF is truncated, damaged or locked: {error}") from error
