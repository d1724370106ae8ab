"""A damaged picture gives the codes that are left, and then says what is wrong."""

import json

import imagecodecs
import numpy as np
import pillow_heif
import pytest
from PIL import Image, ImageFile

import qrdeblur
from media import interlaced_png, saved, tiff_of
from qrdeblur import QRDeblurError
from qrdeblur.cli import main
from qrdeblur.reader.load.files import load_pages

NO_TIME = 1e-9

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:PIL")


def animated(rgb, kind):
    return saved(rgb, kind, save_all=True, append_images=[Image.fromarray(rgb[::-1] // 2)])


def heic(rgb):
    pillow_heif.register_heif_opener()
    return saved(rgb, "HEIF")


WRITERS = {
    "JPEG": lambda rgb: saved(rgb, "JPEG"),
    "progressive JPEG": lambda rgb: saved(rgb, "JPEG", progressive=True),
    "CMYK JPEG with restarts": lambda rgb: saved(rgb, "JPEG", "CMYK", restart_marker_rows=1),
    "12-bit JPEG": lambda rgb: imagecodecs.jpeg8_encode(np.uint16(rgb[..., 0]) * 16, 90, bitspersample=12),
    "PNG": lambda rgb: saved(rgb, "PNG"),
    "palette PNG": lambda rgb: saved(rgb, "PNG", "P"),
    "PNG with alpha": lambda rgb: saved(rgb, "PNG", "RGBA"),
    "interlaced PNG": interlaced_png,
    "deep grey PNG": lambda rgb: saved(np.uint16(rgb[..., 0]) * 4, "PNG"),
    "deep colour PNG": lambda rgb: imagecodecs.png_encode(np.uint16(rgb) * 16),
    "animated PNG": lambda rgb: animated(rgb, "PNG"),
    "interlaced GIF": lambda rgb: saved(rgb, "GIF"),
    "BMP": lambda rgb: saved(rgb[::-1], "BMP"),
    "PPM": lambda rgb: saved(rgb, "PPM"),
    "WebP": lambda rgb: saved(rgb, "WEBP"),
    "lossless WebP": lambda rgb: saved(rgb, "WEBP", lossless=True),
    "animated WebP": lambda rgb: animated(rgb, "WEBP"),
    "HEIC": heic,
    "JPEG 2000": lambda rgb: saved(rgb, "JPEG2000"),
    "tiled codestream": lambda rgb: saved(rgb, "JPEG2000", no_jp2=True, tile_size=(64, 64)),
    "animated JPEG XL": lambda rgb: imagecodecs.jpegxl_encode(np.stack([rgb, rgb[::-1]])),
    "TIFF": lambda rgb: saved(rgb, "TIFF"),
    "TIFF in strips": lambda rgb: tiff_of(rgb, compression="zlib", rowsperstrip=16),
    "big-endian floats": lambda rgb: tiff_of(rgb[..., 0] / 255, byteorder=">"),
    "ImageJ stack": lambda rgb: tiff_of(np.stack([rgb[..., 0]] * 2), imagej=True, truncate=True),
}


@pytest.fixture(scope="module")
def photograph(camera):
    """The code is in its upper third. Noise spreads the bytes evenly."""
    grey = np.full((360, 128), 210.0)
    grey[:116, :116] = 30 + 0.7 * camera.sharp()
    grey = np.uint8((grey + np.random.default_rng(0).normal(0, 6, grey.shape)).clip(0, 255))
    return np.dstack([grey, grey, grey // 2 + 60])


@pytest.mark.parametrize("name", WRITERS)
def test_a_file_that_broke_off_keeps_its_code(photograph, name):
    whole = bytes(WRITERS[name](photograph))
    assert qrdeblur.read(whole, budget=NO_TIME).damage is None
    reading = qrdeblur.read(whole[: len(whole) * 9 // 10], budget=NO_TIME)
    assert reading[0].text == "sharp" and "truncated" in reading.damage
    assert not ImageFile.LOAD_TRUNCATED_IMAGES


@pytest.mark.parametrize("name", WRITERS)
def test_a_cut_at_any_point_is_reported(photograph, name):
    whole = bytes(WRITERS[name](photograph[:48, :48]))
    for length in np.random.default_rng(0).integers(1, len(whole) * 0.8, 12):
        with pytest.raises(QRDeblurError):
            list(load_pages(whole[:length]))


def test_a_pdf_that_broke_off_gives_the_pages_whose_objects_are_left(photograph):
    whole = saved(
        photograph, "PDF", resolution=300, save_all=True, append_images=[Image.fromarray(photograph)]
    )
    reading = qrdeblur.read(whole[: len(whole) * 3 // 4], budget=NO_TIME)
    assert [code.page for code in reading] == [1] and "the PDF is truncated" in reading.damage


def test_a_progressive_jpeg_may_break_off_in_the_tables_between_its_scans(photograph):
    whole = saved(photograph, "JPEG", progressive=True)
    for length in range(whole.rindex(b"\xff\xc4"), whole.rindex(b"\xff\xda") + 12, 3):
        assert qrdeblur.read(whole[:length], max_codes=1)[0].text == "sharp"


def test_the_early_passes_of_an_interlaced_png_show_all_of_it(photograph):
    whole = interlaced_png(photograph[::-1])
    assert qrdeblur.read(whole[: len(whole) // 3], budget=NO_TIME)[0].text == "sharp"


@pytest.mark.parametrize(("kind", "missing"), [("JPEG", 1), ("JPEG", 2), ("PNG", 1), ("PNG", 12)])
def test_a_file_that_lacks_only_its_end_marker_loses_no_pixel(photograph, kind, missing):
    whole = saved(photograph, kind)
    pages = load_pages(whole[:-missing])
    assert np.array_equal(next(pages).grey, next(load_pages(whole)).grey)
    with pytest.raises(QRDeblurError, match="truncated"):
        next(pages)


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP", "JPEG2000"])
def test_bytes_after_the_end_are_no_damage(photograph, kind):
    assert len(list(load_pages(saved(photograph, kind) + b"a maker's trailer"))) == 1


@pytest.mark.parametrize("kind", ["JPEG", "PNG"])
def test_what_is_left_is_turned_upright_and_may_end_in_zeros(photograph, kind):
    exif = Image.Exif()
    exif[0x0112] = 6
    whole = saved(photograph, kind, exif=exif)
    cut, sound = (
        qrdeblur.read(each, budget=NO_TIME)
        for each in (whole[: len(whole) // 2].ljust(len(whole), b"\0"), whole)
    )
    assert cut.damage and np.allclose(cut[0].corners, sound[0].corners, atol=1)


def test_a_pillow_image_of_a_cut_file_is_read_like_the_file(photograph, tmp_path):
    whole = saved(photograph, "JPEG")
    (tmp_path / "cut.jpg").write_bytes(whole[: len(whole) // 2])
    with Image.open(tmp_path / "cut.jpg") as image:
        reading = qrdeblur.read(image, budget=NO_TIME)
    assert reading[0].text == "sharp" and "truncated" in reading.damage


def test_with_no_code_left_python_raises(photograph):
    with pytest.raises(QRDeblurError, match="truncated"):
        qrdeblur.read(saved(photograph[::-1], "PNG")[:5000], budget=NO_TIME)


def test_a_lost_page_keeps_those_before_it_in_python_too(camera):
    whole = saved(
        camera.sharp("one"), "TIFF", save_all=True, append_images=[Image.fromarray(camera.sharp("two"))]
    )
    reading = qrdeblur.read(whole[: len(whole) // 2 + 40])
    assert [code.text for code in reading] == ["one"] and reading.damage.startswith("page 2: ")


@pytest.mark.parametrize("flags", [[], ["--oneshot"], ["--burst"], ["--burst", "--oneshot"]])
def test_the_command_gives_the_codes_then_the_message_and_status_2(camera, tmp_path, capsys, flags):
    (path := tmp_path / "cut.png").write_bytes(saved(camera.sharp(), "PNG")[:-12])
    assert main(["read", "--json", *flags, str(path)]) == 2
    printed = capsys.readouterr()
    record = json.loads(printed.out)
    assert ([code["text"] for code in record["codes"]], record["status"]) == (["sharp"], "bad_file")
    assert record["error"] == "the image is truncated: its end is missing" and record["error"] in printed.err
