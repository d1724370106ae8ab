import io
import struct
import subprocess
import sys
import warnings
import zlib
from concurrent.futures import ThreadPoolExecutor

import cv2
import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image, PngImagePlugin

from media import pdf
from qrdeblur import QRDeblurError
from qrdeblur.reader.load.files import load_pages, numbered_pages
from qrdeblur.reader.load.pages import MAX_PAGES, Selection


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
    "an unknown compression": (
        saved(NOISE, "BMP")[:30] + b"\5" + saved(NOISE, "BMP")[31:],
        "of a kind that cannot be decoded",
    ),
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


def tiff(*pages, **options):
    file = io.BytesIO()
    with tifffile.TiffWriter(
        file, bigtiff=options.pop("big", False), byteorder=options.pop("order", "<")
    ) as out:
        for page in pages:
            out.write(page, metadata=None, **options)
    return file.getvalue()


def packed_tiff(drawn):
    """Of 12 bits a pixel, which only the newest tifffile can write."""
    bits = np.pad(np.unpackbits(drawn[..., None], axis=2), ((0, 0), (0, 0), (0, 4)))
    file = io.BytesIO(tiff(np.packbits(bits.reshape(len(drawn), -1), axis=1)))
    with tifffile.TiffFile(file) as written:
        for name, value in {"ImageWidth": drawn.shape[1], "BitsPerSample": 12}.items():
            written.pages[0].tags[name].overwrite(value)
    return file.getvalue()


def layers(drawn, count, top, dtype):
    return np.dstack([drawn / 255 * top] * count).astype(dtype)


RGB, GREY = {"photometric": "rgb"}, {"photometric": "minisblack"}
ALPHA = {"extrasamples": ["unassalpha"]}
VALID = {
    "float64": lambda d: tiff(d / 255),
    "float16": lambda d: tiff(np.float16(d / 255)),
    "float with gaps": lambda d: tiff(np.where(np.indices(d.shape)[0] < 2, np.nan, d / 255).astype("f4")),
    "float RGB, LZW": lambda d: tiff(layers(d, 3, 1, "f4"), compression="lzw", predictor=True, **RGB),
    "signed bytes": lambda d: tiff((d.astype(int) - 128).astype("i1")),
    "uint32": lambda d: tiff(d.astype("u4") * 2**24),
    "big-endian": lambda d: tiff(d.astype("u2") * 4, order=">"),
    "BigTIFF": lambda d: tiff(d / 255, big=True),
    "white is zero": lambda d: tiff((255 - d).astype("u2") * 257, photometric="miniswhite"),
    "grey and alpha": lambda d: tiff(np.dstack([0 * d, 255 - d]).astype("u2") * 257, **GREY, **ALPHA),
    "grey and a spare channel": lambda d: tiff(
        np.dstack([d, 255 - d]).astype("u2"), **GREY, extrasamples=[0]
    ),
    "planes, tiled": lambda d: tiff(np.stack([d.astype("u2") * 4] * 3), planarconfig=2, tile=(32, 32), **RGB),
    "deep CMYK": lambda d: tiff(layers(255 - d, 4, 65535, "u2"), photometric="separated"),
    "turned floats": lambda d: tiff(np.rot90(d / 255), extratags=[(274, "H", 1, 6)]),
    "10 bits, RGB TIFF": lambda d: tiff(layers(d, 3, 1023, "u2"), **RGB),
    "10 bits, RGB PNG": lambda d: imagecodecs.png_encode(layers(d, 3, 1023, "u2")),
    "10 bits, grey-alpha PNG": lambda d: imagecodecs.png_encode(
        np.dstack([4 * np.uint16(d), 0 * d + np.uint16(65535)])
    ),
    "10 bits, PPM": lambda d: cv2.imencode(".ppm", layers(d, 3, 1023, "u2"))[1].tobytes(),
    "12-bit JPEG": lambda d: imagecodecs.jpeg8_encode(np.uint16(d) * 16, 95, bitspersample=12),
    "lossless JPEG": lambda d: imagecodecs.jpeg8_encode(np.dstack([d] * 3), lossless=True),
    "12-bit TIFF": packed_tiff,
    "PAM": lambda d: b"P7\nHEIGHT %d\nWIDTH %d\nDEPTH 1\nMAXVAL 255\nENDHDR\n" % d.shape + d.tobytes(),
    "PFM": lambda d: cv2.imencode(".pfm", layers(d, 3, 1, "f4"))[1].tobytes(),
    "PGM with a comment": lambda d: b"P5\n# a note\n%d %d\n255\n" % d.shape[::-1] + d.tobytes(),
    "an unused fourth channel": lambda d: saved(Image.fromarray(np.dstack([d, d, d, 0 * d])), "PNG"),
    "a long profile": lambda d: saved(Image.fromarray(d), "PNG", icc_profile=bytes(3 * 2**20)),
    "long XMP in a JPEG": lambda d: saved(Image.fromarray(d), "JPEG", xmp=b" " * 60_000),
    "AVIF": lambda d: saved(Image.fromarray(d), "AVIF"),
}


@pytest.mark.parametrize("name", VALID)
def test_unusual_valid_files_keep_their_picture_and_its_levels(drawn, name):
    assert shows(bytes(VALID[name](drawn)), drawn)


def test_deep_pixels_keep_their_contrast_beside_a_stuck_pixel_or_over_an_offset(drawn):
    stuck = 4 * drawn.astype(np.uint16)
    stuck[0, 0] = 65535
    assert shows(stuck, drawn)
    (raised,) = load_pages(30_000 + drawn.astype(np.uint16))
    assert np.ptp(raised.grey) > 120


@pytest.mark.parametrize("packed", [True, False])
@pytest.mark.parametrize("after_the_pixels", [True, False])
def test_long_text_in_a_png_is_no_damage_and_the_turn_is_kept(drawn, packed, after_the_pixels):
    notes, exif = PngImagePlugin.PngInfo(), Image.Exif()
    notes.add_itxt("XML:com.adobe.xmp", " " * 3 * 2**20, zip=packed)
    exif[0x0112] = 6
    png = saved(Image.fromarray(np.rot90(drawn)), "PNG", exif=exif)
    body = notes.chunks[0][0] + notes.chunks[0][1]
    chunk = struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))
    at = -12 if after_the_pixels else 33
    assert shows(png[:at] + chunk + png[at:], drawn)


def test_a_tiffs_pages_may_differ_in_kind(drawn):
    pages = list(load_pages(tiff(drawn, drawn / 255, 255 - drawn, compression="zlib")))
    assert [np.array_equal(page.grey, drawn) for page in pages] == [True, True, False]
    assert np.array_equal(pages[2].grey, 255 - drawn)


def test_every_image_of_a_heic_is_loaded_with_the_main_one_first(drawn):
    pytest.importorskip("pillow_heif").register_heif_opener()
    first, main = Image.fromarray(drawn).convert("RGB"), Image.fromarray(drawn.T).convert("RGB")
    heic = saved(first, "HEIF", save_all=True, append_images=[main], primary_index=1)
    assert [page.grey.shape for page in load_pages(heic)] == [drawn.T.shape, drawn.shape]


def test_a_jpegs_second_view_is_a_page_but_its_preview_is_not(drawn):
    image = Image.fromarray(drawn).convert("RGB")
    more = [image.reduce(2), Image.fromarray(255 - drawn).convert("RGB")]
    _, second = load_pages(saved(image, "MPO", save_all=True, append_images=more))
    assert np.array_equal(second.grey > 127, drawn < 127)


def test_a_pdfs_form_fields_are_drawn():
    pytest.importorskip("pypdfium2")
    form = pdf(
        b"<</Type/Catalog/Pages 2 0 R/AcroForm<</Fields[4 0 R]>>>>",
        b"<</Type/Pages/Kids[3 0 R]/Count 1>>",
        b"<</Type/Page/Parent 2 0 R/MediaBox[0 0 72 72]/Annots[4 0 R]>>",
        b"<</Type/Annot/Subtype/Widget/FT/Btn/Ff 65536/T(a)/F 4/Rect[0 0 36 36]/AP<</N 5 0 R>>>>",
        b"<</Subtype/Form/BBox[0 0 36 36]/Length 14>>stream\n0 0 36 36 re f\nendstream",
    )
    (page,) = load_pages(form)
    assert np.mean(page.grey < 128) == pytest.approx(0.25, abs=0.02)


def test_too_many_pages_are_refused_before_any_is_drawn_unless_some_are_chosen():
    pytest.importorskip("pypdfium2")
    count = MAX_PAGES + 1
    kids = b" ".join(b"%d 0 R" % (3 + i) for i in range(count))
    long = pdf(
        b"<</Type/Catalog/Pages 2 0 R>>",
        b"<</Type/Pages/Kids[%s]/Count %d>>" % (kids, count),
        *[b"<</Type/Page/Parent 2 0 R/MediaBox[0 0 9 9]>>"] * count,
    )
    with pytest.raises(QRDeblurError, match="10001 pages, over the limit of 10000"):
        next(load_pages(long))
    chosen = numbered_pages(long, Selection.of("10000-, 3,2-3"))
    assert [page.number for page in chosen] == [2, 3, 10_000, 10_001]


@pytest.mark.parametrize("pages", ["", "0", "3-2", "a", "-4", "1,,2", [], [1.5], [0]])
def test_bad_lists_of_pages_are_refused(pages):
    with pytest.raises(QRDeblurError, match="expected pages"):
        Selection.of(pages)


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "TIFF", "GIF", "PDF"])
@pytest.mark.parametrize("kept", [0, 16e6])
def test_chroma_shows_what_grey_cannot(monkeypatch, drawn, kind, kept):
    monkeypatch.setattr("qrdeblur.reader.load.images.KEPT_PIXELS", kept)
    red_on_green = np.where(drawn[..., None] > 0, [0, 130, 0], [255, 0, 0]).astype(np.uint8)
    (page,) = load_pages(saved(Image.fromarray(red_on_green), kind))
    red = cv2.resize(page.chroma[..., 1], drawn.shape[::-1], interpolation=cv2.INTER_AREA)
    assert page.grey.std() < 5
    assert np.mean((red > 165) == (drawn == 0)) > 0.97


@pytest.mark.parametrize("kind", ["PNG", "JPEG"])
def test_a_large_pictures_chroma_is_shrunk_and_turned_with_it(kind):
    image, exif = Image.new("RGB", (3000, 2000), "blue"), Image.Exif()
    image.paste("red", (0, 0, 1500, 2000))
    exif[0x0112] = 6
    (page,) = load_pages(saved(image, kind, exif=exif, compress_level=1))
    assert (page.grey.shape, page.chroma.shape) == ((3000, 2000), (1500, 1000, 2))
    assert page.chroma[:740, :, 1].min() > 200 > page.chroma[760:, :, 1].max()


def test_grey_sources_have_no_chroma(drawn):
    for source in (drawn, np.dstack([drawn] * 3), saved(Image.fromarray(drawn), "JPEG")):
        assert next(load_pages(source)).chroma is None


def test_threads_never_touch_pillows_limit_or_the_warning_filters(monkeypatch, drawn):
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 100)  # The caller's limit is not ours, either.
    files = [saved(Image.fromarray(drawn).convert("RGBA"), kind) for kind in ("PNG", "TIFF", "BMP")]
    files.append(saved(Image.fromarray(drawn), "PDF"))
    assert all(map(list, map(load_pages, files)))  # Importing a library may add filters.
    filters = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        loads = [pool.submit(list, load_pages(file)) for file in files * 8]
        while not loads[-1].done():
            assert (Image.MAX_IMAGE_PIXELS, warnings.filters) == (100, filters)
    assert all(load.result()[0].grey.std() > 100 for load in loads)


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory as Linux gives it")
def test_a_large_transparent_picture_is_never_copied_whole(tmp_path):
    Image.new("RGBA", (6000, 5000), (9, 9, 9, 200)).save(tmp_path / "large.png", compress_level=1)
    script = """
import numpy, pathlib, re
from qrdeblur.reader.load.files import load_pages
peak = lambda: 1024 * int(re.search(r"VmHWM:\\s+(\\d+)", pathlib.Path("/proc/self/status").read_text())[1])
before = peak()
pixels = next(load_pages("large.png")).grey.size
print((peak() - before) / pixels)
"""
    bytes_a_pixel = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path)
    assert float(bytes_a_pixel) < 7  # Pillow's own copy takes 4.
