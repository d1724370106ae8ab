import gc
import io
import weakref

import av
import numpy as np
import pytest

from media import clip
from qrdeblur import QRDeblurError
from qrdeblur.reader.load.files import load_pages, numbered_pages
from qrdeblur.reader.load.pages import Selection

RAMP = np.tile(np.linspace(0, 255, 100).astype(np.uint8), (64, 1))
NOISE = list(np.random.default_rng(0).integers(0, 256, (20, 64, 64), np.uint8))


@pytest.mark.parametrize(
    ("kind", "codec", "pixels"),
    [
        ("mp4", "libx264", "yuv420p"),
        ("mov", "libx265", "yuv420p10le"),
        ("avi", "mjpeg", "yuvj422p"),
        ("avi", "ffv1", "gray"),
        ("avi", "rawvideo", "yuyv422"),
        ("matroska", "ffv1", "gray16le"),
        ("mov", "png", "rgb24"),
        ("webm", "libvpx-vp9", "yuv420p"),
    ],
)
def test_clips_give_their_frames_in_full_range_with_their_times(capfd, kind, codec, pixels):
    shown = [RAMP, 255 - RAMP, RAMP]
    pages = list(numbered_pages(clip(shown, kind, codec, pixels)))
    assert [(page.number, page.time) for page in pages] == [(1, 0), (2, 0.1), (3, 0.2)]
    for page, frame in zip(pages, shown, strict=True):
        assert np.abs(page.picture.grey.astype(int) - frame).mean() < 3
    assert not capfd.readouterr().err


@pytest.mark.parametrize("quarters", [1, 2, 3])
def test_a_phones_rotation_is_applied_to_grey_and_colour(quarters):
    upright = np.zeros((64, 96, 3), np.uint8)
    upright[:32, :32, 0] = 255
    (picture,) = load_pages(clip([np.rot90(upright, -quarters)], rotation=90 * quarters))
    for plane, level in ((picture.grey, 40), (picture.chroma[..., 1], 190)):
        assert np.mean((plane > level) == (upright[..., 0] > 0)) > 0.98


def test_frames_can_be_chosen_and_keep_their_numbers():
    video = clip(NOISE)
    assert [page.number for page in numbered_pages(video, Selection.of(None, 8))] == [1, 9, 17]
    assert [page.time for page in numbered_pages(video, Selection.of("4-8", 2))] == [0.3, 0.5, 0.7]
    with pytest.raises(QRDeblurError, match="ends with frame 20"):
        list(numbered_pages(video, Selection.of("21-")))


@pytest.mark.parametrize(
    ("kind", "options"),
    [("avi", {}), ("matroska", {}), ("mp4", {"movflags": "empty_moov+frag_every_frame"})],
)
def test_a_truncated_clip_gives_its_first_frames_and_then_says_so(capfd, kind, options):
    whole, frames = clip(NOISE, kind, **options), []
    assert len(list(load_pages(whole))) == 20
    with pytest.raises(QRDeblurError, match="truncated after frame"):
        frames.extend(load_pages(whole[: len(whole) * 2 // 3]))
    assert 5 < len(frames) < 20
    assert not capfd.readouterr().err


def test_a_clip_that_lost_its_index_says_so():
    with pytest.raises(QRDeblurError, match="truncated: its list of frames"):
        list(load_pages(clip(NOISE)[:9000]))


def test_streamed_clips_and_makers_trailers_are_no_damage():
    for video in (clip(NOISE, "matroska", live="1"), clip(NOISE) + b"a maker's own trailer"):
        assert len(list(load_pages(video))) == 20


def test_sound_alone_is_refused():
    with av.open(file := io.BytesIO(), "w", "mp4") as container:
        stream = container.add_stream("aac", 8000)
        silence = av.AudioFrame.from_ndarray(np.zeros((1, 2048), np.float32), "fltp", "mono")
        silence.rate = 8000
        container.mux(stream.encode(silence) + stream.encode())
    with pytest.raises(QRDeblurError, match="no video"):
        list(load_pages(file.getvalue()))


def test_a_name_is_only_ever_a_local_file_and_playlists_are_not_followed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("real.mp4", "concat:real.mp4|real.mp4", "%03d.png", "caf\udce9.mp4"):
        (tmp_path / name).write_bytes(clip([RAMP]))
        assert len(list(load_pages(name))) == 1
    with pytest.raises(QRDeblurError, match="No such file"):
        list(load_pages("file:real.mp4"))
    for playlist in ("ffconcat version 1.0\nfile real.mp4\n", "#EXTM3U\n#EXTINF:1,\nreal.mp4\n"):
        (tmp_path / "list.mp4").write_text(playlist)
        with pytest.raises(QRDeblurError, match="is not a PNG"):
            list(load_pages("list.mp4"))


def test_frames_are_freed_as_the_clip_goes_on():
    gc.disable()
    try:
        watchers = []
        for picture in load_pages(clip(NOISE)):
            watchers.append(weakref.ref(picture))
            assert sum(watcher() is not None for watcher in watchers) <= 2
    finally:
        gc.enable()
