"""A PDF's images are searched at their own resolution, and its codes are placed in the page's picture."""

import io
import math
import zlib

import numpy as np
import pypdf
import pytest

import qrdeblur
from media import pdf
from qrdeblur.reader.api import restorations
from qrdeblur.reader.load.files import numbered_pages
from qrdeblur.reader.search import still

NO_TIME = 1e-9
SQUARE = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
AT_300_DPI = 300 / 72
PAGE = b"/MediaBox[0 0 144 72]"
NAMES = b"/Resources<</XObject<<%s>>>>" % b"".join(b"/%c %d 0 R" % (65 + i, 5 + i) for i in range(9))


def stream(entries, data):
    return b"<<%s/Length %d>>stream\n%s\nendstream" % (entries, len(data), data)


def image(array, more=b""):
    space = b"RGB" if array.ndim == 3 else b"Gray"
    entries = b"/Subtype/Image/Width %d/Height %d/ColorSpace/Device%s" % (*array.shape[1::-1], space)
    return stream(entries + b"/BitsPerComponent 8/Filter/FlateDecode" + more, zlib.compress(array.tobytes()))


def form(content, more=b"/BBox[0 0 99 99]"):
    return stream(b"/Subtype/Form" + NAMES + more, content)


def document(content, *objects, page=PAGE, catalog=b""):
    """The objects are numbered from 5, and named from /A."""
    return pdf(
        b"<</Type/Catalog/Pages 2 0 R%s>>" % catalog,
        b"<</Type/Pages/Kids[3 0 R]/Count 1%s>>" % NAMES,
        b"<</Type/Page/Parent 2 0 R/Contents 4 0 R%s>>" % page,
        stream(b"", content),
        *objects,
    )


def paths(modules, x, y, side):
    """A code as a drawing, in a square whose lower left is at (x, y)."""
    pitch = side / len(modules)
    squares = b" ".join(b"%d %d 1 1 re" % (j, i) for i, j in np.argwhere(modules < 0))
    return b"q %f 0 0 %f %f %f cm %s f Q " % (pitch, -pitch, x, y + side, squares)


def texts(source, budget=NO_TIME, **options):
    return sorted(code.text for code in qrdeblur.read(source, budget=budget, **options))


# The image is 2.9 points wide, so that a module has 0.4 pixels of the page.
# The code reaches from (20.4, 30.4) to (22.5, 32.5). A placing gives its diagonal in points from the upper left.
TINY = b"2.9 0 0 2.9 20 30 cm /A Do"
PLACINGS = {
    "plain": (TINY, PAGE, [(20.4, 39.5), (22.5, 41.6)]),
    "turned page": (TINY, PAGE + b"/Rotate 90", [(32.5, 20.4), (30.4, 22.5)]),
    "upside down": (TINY, PAGE + b"/Rotate 180", [(123.6, 32.5), (121.5, 30.4)]),
    "cropped": (TINY, b"/MediaBox[-9 -9 200 99]/CropBox[8 6 80 42]", [(12.4, 9.5), (14.5, 11.6)]),
    "cropped and turned": (TINY, PAGE + b"/CropBox[8 6 80 42]/Rotate 270", [(9.5, 59.6), (11.6, 57.5)]),
    "turned image": (b"0 2.9 -2.9 0 22.9 30 cm /A Do", PAGE, [(20.4, 41.6), (22.5, 39.5)]),
    "slanted image": (b"2.9 2.9 -2.9 2.9 20 30 cm /A Do", PAGE, [(17.9, 39.1), (22.1, 39.1)]),
    "in forms": (b"0.5 0 0 0.5 10 20 cm /B Do", PAGE, [(20.4, 39.5), (22.5, 41.6)]),
}


@pytest.mark.parametrize("name", PLACINGS)
def test_a_fine_image_gives_its_code_in_the_pages_pixels(camera, name):
    content, page, diagonal = PLACINGS[name]
    outer = form(b"1 0 0 1 8 6 cm /C Do", b"/BBox[0 0 99 99]/Matrix[2 0 0 2 0 0]")
    inner = form(b"2.9 0 0 2.9 0 0 cm /A Do", b"/BBox[0 0 9 9]/Matrix[1 0 0 1 2 4]")
    (code,) = qrdeblur.read(document(content, image(camera.sharp()), outer, inner, page=page), budget=NO_TIME)
    assert np.allclose(code.corners[::2], np.multiply(diagonal, AT_300_DPI) - 0.5, atol=0.7)


@pytest.mark.parametrize("turn", [0, 90])
def test_a_close_up_has_the_images_own_pixels(turn):
    noise = np.random.default_rng(0).integers(0, 255, (301, 407), np.uint8)
    page = b"/MediaBox[0 0 100.7 50.3]/Rotate %d" % turn
    pages = numbered_pages(document(b"20.35 0 0 15.05 31.77 9.13 cm /A Do", image(noise), page=page))
    (close_up,) = next(pages).close_ups
    assert np.array_equal(close_up.draw().grey[48:-48, 48:-48], np.rot90(noise, -turn // 90))


def test_strips_and_tiles_are_joined(camera):
    code = camera.sharp(pitch=9)
    pieces = [(row, column) for row in range(3) for column in range(3)]
    content = b" ".join(
        b"q 1 0 0 1 %d %d cm /%c Do Q" % (9 + column, 9 - row, 65 + 3 * row + column)
        for row, column in pieces
    )
    images = [image(code[87 * row :, 87 * column :][:87, :87]) for row, column in pieces]
    assert texts(document(content, *images)) == ["sharp"]


def test_a_code_may_be_a_mask_or_have_a_pixel_a_module_or_no_margin(camera):
    code, black = camera.sharp(pitch=8), np.zeros((2, 2), np.uint8)
    bits = np.packbits(code > 0, axis=1).tobytes()
    stencil = stream(b"/Subtype/Image/Width 232/Height 232/ImageMask true", bits)
    for objects in (
        [stencil],
        [image(black, b"/SMask 6 0 R"), image(255 - code)],
        [image(black, b"/Mask 6 0 R"), stencil],
        [image(camera.sharp(pitch=1)[4:-4, 4:-4])],
    ):
        assert texts(document(TINY, *objects)) == ["sharp"]


def test_an_image_that_is_off_the_page_or_covered_gives_nothing(camera):
    for content in (b"2.9 0 0 2.9 200 30 cm /A Do", b"q %s Q 1 g 0 0 99 99 re f" % TINY):
        assert not texts(document(content, image(camera.sharp())))


def test_a_blurred_photograph_is_read_and_restored_beside_a_drawn_code(camera):
    scene = camera.scene("blurred")
    content = paths(camera.modules("drawn"), 90, 20, 30) + b"6 0 0 6 20 30 cm /A Do"
    both = document(content, image(scene.picture))
    assert texts(both, np.inf) == ["blurred", "drawn"]
    assert [each.readable for each in restorations(both, "GRID", np.inf, None)] == [True, True]


def test_a_code_that_the_page_shows_too_is_given_once(camera):
    assert texts(document(b"40 0 0 40 9 9 cm /A Do", image(camera.sharp(pitch=20)))) == ["sharp"]


def test_a_crowd_of_small_images_is_left_to_zxing(camera, monkeypatch):
    def search(picture, budget, *_, **__):
        budgets.append(budget)
        return unwatched(picture, 0)

    budgets, unwatched = [], still.search
    monkeypatch.setattr(still, "search", search)
    content = b" ".join(b"q 2 0 0 2 %d 9 cm /A Do Q" % (6 * place) for place in range(1, 21))
    assert texts(document(content, image(camera.sharp())), np.inf) == ["sharp"] * 20
    assert [budget > 0 for budget in budgets] == [True] + [False] * 12 + [True] * 8


def test_a_fine_images_colour_is_kept(camera):
    red_on_green = np.where(camera.sharp()[..., None] > 0, [0, 130, 0], [255, 0, 0]).astype(np.uint8)
    assert texts(document(TINY, image(red_on_green)), np.inf) == ["sharp"]


def test_a_large_page_is_tiled_only_where_it_has_more_than_images(camera):
    page, ground = b"/MediaBox[0 0 4000 3000]", b"q 4000 0 0 3000 0 0 cm /A Do Q "
    photograph = image(np.full((300, 400), 230, np.uint8))
    marked = document(ground + paths(camera.modules("drawn"), 3900, 50, 15), photograph, page=page)
    assert not next(numbered_pages(document(ground, photograph, page=page))).close_ups
    assert len(next(numbered_pages(marked)).close_ups) == 2  # one at 300 dots an inch, and one at 100
    assert texts(marked) == ["drawn"]


def packed(source):
    """With the page's dictionary in a stream of objects."""
    page = source[source.index(b"<</Type/Page/") :].partition(b"\nendobj")[0]
    objects = stream(b"/Type/ObjStm/N 1/First 4/Filter/FlateDecode", zlib.compress(b"3 0 " + page))
    body = source.replace(b"3 0 obj\n" + page, b"5 0 obj\n" + objects).partition(b"trailer")[0]
    rows = [(0, 0), *((2, 5) if n == 3 else (1, body.index(b"%d 0 obj" % n)) for n in range(1, 6))]
    table = b"".join(bytes([kind]) + at.to_bytes(4) + b"\0" for kind, at in rows)
    ending = stream(b"/Type/XRef/Size 6/W[1 4 1]/Root 1 0 R", table)
    return body + b"6 0 obj\n%s\nendobj\nstartxref\n%d\n%%%%EOF" % (ending, len(body))


@pytest.mark.parametrize("stored", [bytes, packed])
def test_a_page_has_the_size_that_its_user_unit_gives_it(camera, stored):
    content = paths(camera.modules("drawn"), 3, 2, 2)
    source = stored(document(content, page=b"/MediaBox[0 0 14.4 7.2]/UserUnit 10"))
    (code,) = qrdeblur.read(source, budget=NO_TIME)
    assert np.allclose(code.corners, (SQUARE * 20 + (30, 32)) * AT_300_DPI - 0.5, atol=3)


def test_each_page_has_its_own_unit():
    writer = pypdf.PdfWriter()
    for unit in (b"", b"/UserUnit 2.5", b"/UserUnit 5 0 R"):
        writer.append(io.BytesIO(rewritten(document(b"", b"3", page=PAGE + unit))))
    writer.write(file := io.BytesIO())
    heights = [len(page.picture.grey) for page in numbered_pages(file.getvalue())]
    assert heights == pytest.approx([300, 750, 900], abs=1)


def rewritten(source):
    """With the table of objects that pypdf needs."""
    return source + b"\nstartxref\n0\n%%EOF"


ANNOTATIONS = {
    "button": b"/Subtype/Widget/FT/Btn/Ff 65536",
    "barcode field": b"/Subtype/Widget/FT/Tx/V(its value, which is long enough to cover it)",
    "signature": b"/Subtype/Widget/FT/Sig",
    "stamp": b"/Subtype/Stamp",
}
FORM = b"/AcroForm<</Fields[6 0 R]/NeedAppearances true/DA(/Helv 12 Tf 0 g)>>"


def annotated(camera, entries, side=58, *, drawn=False, catalog=FORM):
    annotation = b"<</Type/Annot/T(a)/Rect[9 9 %f %f]/AP<</N 7 0 R>>%s>>" % (9 + side, 9 + side, entries)
    content = paths(camera.modules("sharp"), 4, 4, 21) if drawn else b"29 0 0 29 0 0 cm /A Do"
    objects = image(camera.sharp()), annotation, form(content, b"/BBox[0 0 29 29]")
    return document(b"", *objects, page=PAGE + b"/Annots[6 0 R]", catalog=catalog)


@pytest.mark.parametrize("name", ANNOTATIONS)
@pytest.mark.parametrize(("side", "drawn"), [(58, False), (58, True), (2.9, False)])
def test_a_stored_appearance_is_read(camera, name, side, drawn):
    (code,) = qrdeblur.read(annotated(camera, ANNOTATIONS[name], side, drawn=drawn), budget=NO_TIME)
    assert (
        math.dist(np.mean(code.corners, axis=0), np.multiply((9 + side / 2, 63 - side / 2), AT_300_DPI)) < 2
    )


def test_a_field_is_read_without_its_form_but_not_when_it_is_hidden(camera):
    assert texts(annotated(camera, ANNOTATIONS["button"], catalog=b"")) == ["sharp"]
    assert not texts(annotated(camera, ANNOTATIONS["button"] + b"/F 2"))
