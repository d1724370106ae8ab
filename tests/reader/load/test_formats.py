"""JPEG 2000, JPEG XL, TIFFs that hide their pictures, and clips with a transparent ground."""

import io

import imagecodecs
import numpy as np
import pytest
import tifffile

from media import clip, saved, tiff_of
from qrdeblur import QRDeblurError
from qrdeblur.reader.load.files import load_pages, numbered_pages
from qrdeblur.reader.load.folders import list_folder
from qrdeblur.reader.load.pages import Selection


@pytest.fixture
def drawn(camera):
    return camera.sharp()[:, :100]


def shows(source, *wanted):
    pages = [picture.grey > 127 for picture in load_pages(bytes(source))]
    return len(pages) == len(wanted) and all(map(np.array_equal, pages, [each > 127 for each in wanted]))


def ink(drawn, channels=3, shade=0):
    return np.dstack([np.full_like(drawn, shade)] * channels + [255 - drawn])


LAYOUTS = {
    "grey": lambda d: d,
    "RGB": lambda d: np.dstack([d] * 3),
    "grey and alpha": lambda d: ink(d, 1),
    "RGBA": ink,
    "16 bits": lambda d: np.uint16(d) * 257,
    "10 bits in 16, grey": lambda d: np.uint16(d) * 4,
    "10 bits in 16, RGB": lambda d: np.dstack([np.uint16(d) * 4] * 3),
    "16 bits, RGBA": lambda d: np.uint16(ink(d)) * 257,
}
ENCODERS = {
    "jp2": lambda array: imagecodecs.jpeg2k_encode(array, codecformat="jp2"),
    "j2k": lambda array: imagecodecs.jpeg2k_encode(array, codecformat="j2k"),
    "jxl": lambda array: imagecodecs.jpegxl_encode(array, lossless=True, effort=1),
    "boxed jxl": lambda array: imagecodecs.jpegxl_encode(array, lossless=True, effort=1, usecontainer=True),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("kind", ENCODERS)
def test_jpeg_2000_and_jpeg_xl(drawn, kind, layout):
    assert shows(ENCODERS[kind](LAYOUTS[layout](drawn)), drawn)


def test_they_are_found_in_folders_by_content_or_by_name(drawn, tmp_path):
    for kind, encode in ENCODERS.items():
        (tmp_path / kind).write_bytes(encode(drawn))
    (tmp_path / "empty.jxl").touch()
    assert len(list_folder(tmp_path).pictures) == len(ENCODERS) + 1


@pytest.mark.parametrize("size", [(8, 8), (64, 96), (90, 160), (9, 9000), (700, 3)])
def test_a_jpeg_xls_size_is_known_before_it_is_decoded(monkeypatch, size):
    monkeypatch.setattr("qrdeblur.reader.load.pixels.MAX_PIXELS", 1)
    stream = ENCODERS["jxl"](np.zeros(size, np.uint8))
    monkeypatch.setattr(imagecodecs, "jpegxl_decode", None)
    with pytest.raises(QRDeblurError, match=f"{size[1]} x {size[0]} pixels"):
        list(load_pages(bytes(stream)))


def test_a_jpeg_xl_is_turned_upright(drawn):
    exif = b"Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0"
    assert shows(imagecodecs.jpegxl_encode_jpeg(saved(np.rot90(drawn), "JPEG", exif=exif)), drawn)


@pytest.mark.parametrize("layout", ["grey", "RGBA"])
def test_each_frame_of_a_jpeg_xl_is_a_page(drawn, layout):
    frames = [drawn, drawn[::-1], drawn[::-1], drawn[:, ::-1], drawn]
    assert shows(ENCODERS["jxl"](np.stack([LAYOUTS[layout](each) for each in frames])), *frames)


@pytest.mark.parametrize(
    "options",
    [
        {"imagej": True, "truncate": True},
        {"imagej": True, "truncate": True, "byteorder": ">"},
        {"imagej": True},
        {"truncate": True},
        {"volumetric": True},
        {"volumetric": True, "tile": (1, 32, 32), "compression": "zlib"},
    ],
)
@pytest.mark.parametrize("layout", ["grey", "10 bits in 16, grey", "RGB"])
def test_each_plane_of_a_stack_is_a_page(drawn, layout, options):
    planes = [drawn, drawn[::-1], drawn[:, ::-1]]
    colour = "rgb" if layout == "RGB" else "minisblack"
    stack = tiff_of(np.stack([LAYOUTS[layout](each) for each in planes]), photometric=colour, **options)
    assert shows(stack, *planes)
    assert [page.number for page in numbered_pages(stack, Selection.of("3-"))] == [3]


def families(*pages, **options):
    """Each page is a list of (array, whether it is marked as reduced), of which the later lie below the first."""
    with tifffile.TiffWriter(file := io.BytesIO(), **options) as out:
        for page in pages:
            for number, (array, reduced) in enumerate(page):
                below = {"subifds": len(page) - 1} if not number and page[1:] else {}
                out.write(array, subfiletype=int(reduced), metadata=None, **below)
    return file.getvalue()


@pytest.mark.parametrize("big", [False, True])
@pytest.mark.parametrize("marked", [False, True])
def test_a_thumbnail_gives_way_to_the_picture_below_it(drawn, marked, big):
    pages = ([(each[::4, ::4], marked), (each[::2, ::2], marked), (each, False)] for each in (drawn, drawn.T))
    assert shows(families(*pages, bigtiff=big), drawn, drawn.T)


def test_a_pyramids_levels_are_no_pages_and_other_pictures_come_last(drawn):
    first = [(drawn, False), (drawn[::2, ::2], True), (drawn[:50], False)]
    assert shows(families(first, [(drawn.T, False)]), drawn, drawn.T, drawn[:50])


@pytest.mark.parametrize(
    ("kind", "codec", "pixels"),
    [
        ("mov", "png", "rgba"),
        ("mov", "png", "ya8"),
        ("mov", "png", "rgba64be"),
        ("mov", "qtrle", "argb"),
        ("mov", "prores_ks", "yuva444p10le"),
        ("matroska", "ffv1", "yuva420p"),
        ("avi", "utvideo", "gbrap"),
        ("avi", "rawvideo", "bgra"),
        ("webm", "libvpx-vp9", "yuva420p"),
    ],
)
@pytest.mark.parametrize("shade", [0, 255])
def test_a_clips_transparent_ground_contrasts_with_the_ink(drawn, kind, codec, pixels, shade):
    assert shows(clip([ink(drawn, shade=shade)] * 2, kind, codec, pixels), *[drawn ^ shade] * 2)


def test_a_clips_unused_alpha_hides_nothing(drawn):
    for alpha in (0, 255):
        frame = np.dstack([drawn] * 3 + [np.full_like(drawn, alpha)])
        assert shows(clip([frame], "mov", "png", "rgba"), drawn)
