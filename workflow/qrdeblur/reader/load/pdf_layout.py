"""Where a PDF page has its images and its other marks. Lengths are in the page's units, from its upper left."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import c_float, c_uint
from typing import Any, NamedTuple

from pypdfium2 import PdfMatrix, raw

from qrdeblur.reader.load.close_ups import Size
from qrdeblur.reader.load.patches import Area, Patch, union

DEEPEST = 32  # forms within forms
FEWEST_SEGMENTS = 60  # of a drawing that is more than a field's border, ground and tick
MOST_STRETCH = (
    2.2  # Fax's pixels are twice as high as wide. An image that is stretched more is a rule or a shading.
)


class Layout(NamedTuple):
    images: list[Patch]
    marks: list[Area]  # of paths, text and annotations, which have no resolution of their own


def layout_of(page: Any, masks: dict[Size, Size], *, with_marks: bool) -> Layout:
    """An image counts as being as fine as its mask. The marks are found only if asked for, since they may be many."""
    upright, images, marks = _upright(page), [], []
    for each, kind, matrix in _leaves(
        _children(raw.FPDFPage_CountObjects, raw.FPDFPage_GetObject, page), upright
    ):
        if kind == raw.FPDF_PAGEOBJ_IMAGE:
            images.append(_patch(each, matrix, masks))
        elif with_marks and raw.FPDFTextObj_GetTextRenderMode(each) != raw.FPDF_TEXTRENDERMODE_INVISIBLE:
            marks.append(_bounds(each, matrix))
    for index in range(raw.FPDFPage_GetAnnotCount(page)):
        with _annotation(page, index) as (annotation, leaves):
            if leaves and raw.FPDFAnnot_GetRect(annotation, rect := raw.FS_RECTF()):
                marks.append(area := upright.on_rect(rect.left, rect.bottom, rect.right, rect.top))
                images += _fitted(leaves, area, masks)
    return Layout(images, marks)


def keep_stored_drawings(page: Any) -> None:
    """Make stamps of the fields that store an image or a drawing, as a barcode field does.

    Under NeedAppearances, PDFium would draw them anew from their values, and it can draw only text.
    """
    for index in range(raw.FPDFPage_GetAnnotCount(page)):
        with _annotation(page, index) as (annotation, leaves):
            segments = sum(max(raw.FPDFPath_CountSegments(each), 0) for each, _, _ in leaves)
            has_image = any(kind == raw.FPDF_PAGEOBJ_IMAGE for _, kind, _ in leaves)
            is_field = raw.FPDFAnnot_GetSubtype(annotation) == raw.FPDF_ANNOT_WIDGET
            if is_field and (has_image or segments >= FEWEST_SEGMENTS):
                raw.FPDFAnnot_SetStringValue(annotation, b"Subtype", (raw.FPDF_WCHAR * 6)(*b"Stamp"))


@contextmanager
def _annotation(page: Any, index: int) -> Iterator[tuple[Any, list[Any]]]:
    """With the objects of its stored appearance."""
    annotation = raw.FPDFPage_GetAnnot(page, index)
    try:
        objects = _children(raw.FPDFAnnot_GetObjectCount, raw.FPDFAnnot_GetObject, annotation)
        yield annotation, list(_leaves(objects, PdfMatrix()))
    finally:
        raw.FPDFPage_CloseAnnot(annotation)


def _fitted(leaves: list[Any], area: Area, masks: dict[Size, Size]) -> list[Patch]:
    """An annotation's images. PDFium does not tell what margin its appearance has, so half is allowed for."""
    images = [_patch(each, matrix, masks) for each, kind, matrix in leaves if kind == raw.FPDF_PAGEOBJ_IMAGE]
    if not images or not (side := _longer_side(area)):
        return []
    zoom = 2 * _longer_side(union([_bounds(each, matrix) for each, _, matrix in leaves])) / side
    return [Patch(area, zoom * max(image.density for image in images))]


def _longer_side(area: Area) -> float:
    return max(area[2] - area[0], area[3] - area[1])


def _upright(page: Any) -> PdfMatrix:
    """From the page's own coordinates, through its crop and its turn."""
    left, bottom, right, top = page.get_bbox()
    turns = {0: (1, 0, 0, -1, -left, top), 90: (0, 1, 1, 0, -bottom, -left)}
    turns |= {180: (-1, 0, 0, 1, right, -bottom), 270: (0, -1, -1, 0, top, right)}
    return PdfMatrix(*turns[page.get_rotation()])


def _children(count: Any, child: Any, parent: Any) -> Iterator[Any]:
    return (child(parent, index) for index in range(count(parent)))


def _leaves(
    objects: Iterator[Any], matrix: PdfMatrix, depth: int = 0
) -> Iterator[tuple[Any, int, PdfMatrix]]:
    """Each object that is no form, with its kind and with the matrix of the forms around it."""
    for each in objects:
        if (kind := raw.FPDFPageObj_GetType(each)) != raw.FPDF_PAGEOBJ_FORM:
            yield each, kind, matrix
        elif depth < DEEPEST:
            inner = _children(raw.FPDFFormObj_CountObjects, raw.FPDFFormObj_GetObject, each)
            yield from _leaves(inner, _matrix(each).multiply(matrix), depth + 1)


def _matrix(each: Any) -> PdfMatrix:
    raw.FPDFPageObj_GetMatrix(each, matrix := raw.FS_MATRIX())
    return PdfMatrix.from_raw(matrix)


def _bounds(each: Any, matrix: PdfMatrix) -> Area:
    edges = [c_float() for _ in range(4)]
    raw.FPDFPageObj_GetBounds(each, *edges)
    return matrix.on_rect(*(edge.value for edge in edges))


def _patch(image: Any, outer: PdfMatrix, masks: dict[Size, Size]) -> Patch:
    raw.FPDFImageObj_GetImagePixelSize(image, width := c_uint(), height := c_uint())
    size, matrix = (width.value, height.value), _matrix(image).multiply(outer)
    sides = math.hypot(matrix.a, matrix.b), math.hypot(matrix.c, matrix.d)
    pixels = map(max, size, masks.get(size, size))
    least, most = sorted(count / side if side else 0 for count, side in zip(pixels, sides, strict=True))
    return Patch(matrix.on_rect(0, 0, 1, 1), min(most, MOST_STRETCH * least))
