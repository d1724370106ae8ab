import io
from itertools import cycle

import numpy as np
import pytest
from PIL import Image

import qrdeblur
from media import clip, split
from qrdeblur import QRDeblurError


@pytest.fixture
def frames(camera):
    """Nothing, then two labels in turn that differ in one character, then the first again."""
    first, second = camera.sharp("lot 1"), camera.sharp("lot 2")
    return [np.full_like(first, 255), first, first, second, first]


def seen(codes):
    return [(code.text, code.page, code.time) for code in codes]


def test_a_clip_gives_each_code_once_with_its_first_frame(frames):
    video = clip(frames)
    expected = [("lot 1", 2, 0.1), ("lot 2", 4, 0.3)]
    assert seen(qrdeblur.read(video)) == seen(qrdeblur.read_frames(video)) == expected
    assert seen(qrdeblur.read(video, every=2)) == [("lot 1", 3, 0.2)]
    assert seen(qrdeblur.read(video, max_codes=1)) == expected[:1]


def test_a_documents_pages_keep_their_repeats_and_can_be_chosen(frames):
    first, *more = map(Image.fromarray, frames)
    first.save(file := io.BytesIO(), "TIFF", save_all=True, append_images=more)

    def pages(**options):
        return [code.page for code in qrdeblur.read(file.getvalue(), **options)]

    assert pages() == pages(every=2) == [2, 3, 4, 5]
    assert pages(max_codes=2) == pages(pages=range(1, 4)) == [2, 3]
    assert pages(pages="4-") == pages(pages=[5, 4, 9]) == [4, 5]


def test_a_blurred_clip_is_read(camera):
    picture = camera.scene("blurred").picture[:240, :240]
    (code,) = qrdeblur.read(clip([picture] * 2, "avi", "ffv1", "gray"), budget=np.inf)
    assert (code.text, code.method) == ("blurred", "GRID")


def test_a_truncated_clip_keeps_its_codes(frames):
    video = clip(frames, "avi", "rawvideo", "gray")
    reading = qrdeblur.read(video[: len(video) * 7 // 10])
    assert [code.text for code in reading] == ["lot 1"]
    assert reading.damage.startswith("the clip is truncated after frame")
    with pytest.raises(QRDeblurError, match="truncated"):
        qrdeblur.read(video[: len(video) // 4])


def test_an_endless_camera_is_asked_for_no_frame_ahead(frames):
    taken, buffer = [], np.empty_like(frames[0])

    def camera():
        for frame in cycle(frames):
            buffer[:] = frame
            taken.append(frame)
            yield buffer, len(taken) / 2

    codes = qrdeblur.read_frames(camera())
    assert (seen([next(codes)]), len(taken)) == ([("lot 1", 2, 1)], 2)
    assert (seen([next(codes)]), len(taken)) == ([("lot 2", 4, 2)], 4)


def test_parts_with_the_same_bytes_are_distinct_codes():
    assert qrdeblur.read(clip(split(b"abab", 2) * 2)).messages[0].data == b"abab"


@pytest.mark.parametrize("options", [{"max_codes": 0}, {"max_codes": 1.5}, {"every": 0}, {"every": None}])
def test_bad_counts_are_named(frames, options):
    with pytest.raises(QRDeblurError, match=f"{next(iter(options))} must be a whole number"):
        qrdeblur.read(frames[0], **options)


def test_a_reading_is_a_sequence_of_its_codes(camera):
    reading = qrdeblur.read(np.hstack([camera.sharp(text) for text in "abc"]))
    assert ([code.text for code in reading], len(reading), reading[-1].text) == (["a", "b", "c"], 3, "c")
    assert not qrdeblur.Reading(unrecovered=(((0, 0),) * 4,))


def test_frames_may_be_a_stack_or_a_single_picture(frames):
    assert [code.page for code in qrdeblur.read_frames(np.stack(frames))] == [2, 4]
    for picture in (frames[1], np.dstack([frames[1]] * 3), Image.fromarray(frames[1])):
        assert seen(qrdeblur.read_frames(picture)) == [("lot 1", 1, None)]
