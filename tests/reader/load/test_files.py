import io
import struct
import sys
import zlib

import numpy as np
import pytest
from PIL import Image

from qrdeblur import QRDeblurError
from qrdeblur.reader.load.files import list_pictures, load_pages


@pytest.fixture
def drawn(camera):
    return camera.sharp()[:, :100]


def saved(image, kind, **options):
    file = io.BytesIO()
    image.save(file, kind, **options)
    return file.getvalue()


def shows(source, drawn):
    (page,) = (picture.grey for picture in load_pages(source))
    return page.dtype == np.uint8 and np.array_equal(page > 127, drawn > 127)


@pytest.mark.parametrize(
    ("kind", "mode"),
    [("PNG", mode) for mode in ("1", "L", "P", "RGB", "RGBA", "LA")]
    + [("JPEG", mode) for mode in ("L", "RGB", "CMYK")]
    + [("TIFF", mode) for mode in ("1", "CMYK", "F", "I")]
    + [("WEBP", "RGB"), ("BMP", "P"), ("GIF", "P")],
)
def test_formats_and_modes(drawn, kind, mode):
    assert shows(saved(Image.fromarray(drawn).convert(mode), kind), drawn)


@pytest.mark.parametrize("kind", ["PNG", "TIFF"])
def test_twelve_bits_in_sixteen_are_not_clipped(drawn, kind):
    assert shows(saved(Image.fromarray(300 + 14 * drawn.astype(np.uint16)), kind), drawn)


@pytest.mark.parametrize("ink", [0, 255])
def test_a_transparent_ground_contrasts_with_the_ink(drawn, ink):
    image = Image.fromarray(np.dstack([np.full_like(drawn, ink)] * 3 + [255 - drawn]))
    assert shows(saved(image, "PNG"), drawn ^ ink)


@pytest.mark.parametrize("kind", ["JPEG", "TIFF", "PNG"])
def test_exif_rotation_is_applied(drawn, kind):
    exif = Image.Exif()
    exif[0x0112] = 6
    assert shows(saved(Image.fromarray(np.rot90(drawn)), kind, exif=exif), drawn)


@pytest.mark.parametrize("kind", ["TIFF", "GIF", "PDF"])
def test_every_page_is_loaded(drawn, kind):
    if kind == "PDF":
        pytest.importorskip("pypdfium2")
    more = [Image.fromarray(255 - drawn)]
    first, second = load_pages(saved(Image.fromarray(drawn), kind, save_all=True, append_images=more))
    assert (first.grey.mean(), second.grey.mean()) == pytest.approx((drawn.mean(), 255 - drawn.mean()), abs=4)


def test_heic(drawn):
    pytest.importorskip("pillow_heif").register_heif_opener()
    assert shows(saved(Image.fromarray(drawn).convert("RGB"), "HEIF", quality=90), drawn)


@pytest.mark.parametrize(
    ("module", "head"), [("pypdfium2", b"%PDF-1.4"), ("pillow_heif", b"\0\0\0\x18ftypheic")]
)
def test_a_missing_extra_is_named(monkeypatch, module, head):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(QRDeblurError, match="extra"):
        list(load_pages(head))


def test_arrays_of_any_type_and_pillow_images(drawn):
    colour = np.dstack([drawn] * 3)
    opaque = np.dstack([colour / 255, np.ones(drawn.shape)])
    kinds = (drawn > 0, drawn / 255, drawn * 1.0, drawn.astype(int) - 100, drawn[..., None], colour, opaque)
    assert all(shows(source, drawn) for source in (*kinds, np.asfortranarray(drawn), Image.fromarray(drawn)))


def claiming(width, height):
    png = saved(Image.new("1", (1, 1)), "PNG")
    header = b"IHDR" + struct.pack(">II", width, height) + png[24:29]
    return png[:12] + header + struct.pack(">I", zlib.crc32(header)) + png[33:]


NOISE = Image.fromarray(np.random.default_rng(0).integers(0, 255, (99, 99), np.uint8))
BAD = {
    "empty": (b"", "empty"),
    "text": (b"some words", "not a PNG"),
    "half a PNG": (saved(NOISE, "PNG")[:4000], "truncated"),
    "half a JPEG": (saved(NOISE, "JPEG")[:2000], "truncated"),
    "a JPEG's start": (saved(NOISE, "JPEG")[:20], "truncated"),
    "huge": (claiming(20_000, 20_000), "limit of 250 megapixels"),
    "missing": ("no/such/file.png", "No such file"),
    "NaN": (np.full((9, 9), np.nan), "NaN"),
    "vector": (np.zeros(9), "shape"),
    "no pixels": (np.zeros((0, 9)), "empty"),
    "complex": (np.zeros((9, 9), complex), "real"),
    "number": (7, "not int"),
}


@pytest.mark.parametrize("name", BAD)
def test_bad_sources_name_their_cause(name):
    source, cause = BAD[name]
    limit = Image.MAX_IMAGE_PIXELS
    with pytest.raises(QRDeblurError, match=cause):
        list(load_pages(source))
    assert limit == Image.MAX_IMAGE_PIXELS


def test_folders_are_listed_in_order_without_hidden_or_other_files(tmp_path):
    for name in ("b.JPG", "a/c.png", "notes.txt", ".d.png", ".git/e.png"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    assert list_pictures(tmp_path) == [tmp_path / "a/c.png", tmp_path / "b.JPG"]
