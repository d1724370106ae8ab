import gc
import io
import weakref
from contextlib import ExitStack

import av
import numpy as np
import pytest
from PIL import Image

from media import clip, with_matrix
from qrdeblur import QRDeblurError, read
from qrdeblur.reader.load import pipes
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


@pytest.mark.parametrize(
    ("kind", "codec", "options"),
    [
        ("mpegts", "libx264", {}),
        ("mpegts", "libx265", {}),
        ("mpegts", "libx264", {"mpegts_m2ts_mode": "1"}),
        ("mpeg", "mpeg1video", {}),
        ("vob", "mpeg2video", {}),
        ("flv", "flv", {}),
        ("flv", "libx264", {}),
        ("asf", "wmv2", {}),
        ("mxf", "mpeg2video", {}),
        ("h264", "libx264", {}),
        ("hevc", "libx265", {}),
        ("mjpeg", "mjpeg", {"pixels": "yuvj420p"}),
        ("mpjpeg", "mjpeg", {"pixels": "yuvj420p"}),
    ],
)
def test_what_camcorders_and_cctv_write_gives_every_frame(capfd, kind, codec, options):
    shown = [RAMP, 255 - RAMP] * 3
    pages = list(numbered_pages(clip(shown, kind, codec, rate=25, **options)))
    assert [page.time for page in pages] == [0, 0.04, 0.08, 0.12, 0.16, 0.2]
    for page, frame in zip(pages, shown, strict=True):
        assert np.abs(page.picture.grey.astype(int) - frame).mean() < 3
    assert not capfd.readouterr().err


def test_recordings_may_be_joined_start_anywhere_or_have_a_makers_header():
    whole = clip(NOISE, "mpegts")
    times = [page.time for page in numbered_pages(whole + whole)]
    assert times == pytest.approx(np.arange(40) / 10)
    assert len(list(load_pages(whole[len(whole) // 2 + 7 :] + whole))) >= 20
    assert len(list(load_pages(b"IMKH" + bytes(36) + clip(NOISE, "vob", "mpeg2video", rate=25)))) == 20


def test_a_stream_that_begins_late_in_a_recording_does_no_harm():
    early, late = clip([RAMP] * 300, "mpegts"), clip([RAMP], "mpegts", mpegts_start_pid="300")
    assert len(list(load_pages(early + late + early * 20))) >= 21 * 300


def jpeg(array, **options):
    Image.fromarray(array).save(file := io.BytesIO(), "JPEG", **options)
    return file.getvalue()


def test_jpegs_in_a_row_are_a_clip_but_a_photographs_attachments_are_not():
    frame, small = jpeg(RAMP), jpeg(RAMP[:16, :16])
    with_thumbnail = jpeg(RAMP, comment=small + small)
    for video in (frame * 3, (frame + bytes(99)) * 3, with_thumbnail * 3, jpeg(RAMP, xmp=b"<rating/>") * 3):
        assert [page.time for page in numbered_pages(video)] == [0, 0.04, 0.08]
    for photograph in (
        with_thumbnail,
        frame + small,
        jpeg(RAMP, xmp=b"<Container:Directory/>") + frame,
        frame + b"\xff\xd8\xff",
    ):
        assert [page.time for page in numbered_pages(photograph)] == [None]


@pytest.mark.parametrize("kind", ["mp4", "matroska", "mpegts"])
def test_every_video_stream_is_read(camera, kind):
    front, rear = [camera.sharp("front", 6)] * 3, [camera.sharp(text) for text in ("front", "rear")]
    reading = read(clip(front, kind, more=[rear]), budget=np.inf)
    assert [(code.text, code.page, code.time) for code in reading] == [("front", 1, 0), ("rear", 5, 0.1)]
    assert reading.damage is None


def test_a_stream_that_cannot_be_decoded_is_reported_after_the_others(camera):
    video = clip([camera.sharp()], "matroska", more=[[RAMP]])
    reading = read(b"V_OTHER/ISO/AVC".join(video.rsplit(b"V_MPEG4/ISO/AVC", 1)), budget=np.inf)
    assert [code.text for code in reading] == ["sharp"]
    assert reading.damage == "the codec of one of the clip's video streams is not supported"


@pytest.mark.parametrize("transposed", [False, True])
@pytest.mark.parametrize(("across", "down"), [(1, 1), (-1, 1), (1, -1), (-1, -1)])
def test_a_display_matrix_turns_and_mirrors_grey_and_colour(transposed, across, down):
    upright = np.zeros((64, 96, 3), np.uint8)
    upright[:32, :48, 0] = 255
    stored, matrix = upright[::down, ::across], (across, 0, 0, down)
    if transposed:
        stored, matrix = stored.swapaxes(0, 1), (0, down, across, 0)
    first, second = load_pages(with_matrix(clip([stored] * 2), *matrix))
    for plane, level in ((first.grey, 40), (first.chroma[..., 1], 190), (second.grey, 40)):
        assert np.mean((plane > level) == (upright[..., 0] > 0)) > 0.98


@pytest.mark.parametrize(("codec", "pixels"), [("libx264", "yuv420p"), ("png", "rgb24")])
@pytest.mark.parametrize(("aspect", "shape"), [("4/3", (96, 72)), ("1/2", (48, 96)), ("50", (96, 96))])
def test_pixels_are_made_square_before_a_frame_is_turned(codec, pixels, aspect, shape):
    stored = np.zeros((*shape, 3), np.uint8)
    stored[: shape[0] // 2, : shape[1] // 4, 0] = 255
    (picture,) = load_pages(with_matrix(clip([stored], "mov", codec, pixels, aspect=aspect), 0, 1, -1, 0))
    shown = np.zeros((96, 96), bool)
    shown[:24, 48:] = True
    for plane, level in ((picture.grey, 40), (picture.chroma[..., 1], 190)):
        assert np.mean((plane > level) == shown) > 0.98


def test_a_title_need_not_be_in_utf8():
    video = clip([RAMP])
    assert b"a title" in video
    assert len(list(load_pages(video.replace(b"a title", "caf\xe9 \xe9t".encode("latin-1"))))) == 1


def test_a_long_pipe_is_not_held_in_memory(monkeypatch):
    monkeypatch.setattr(pipes, "HELD_BYTES", 1000)
    video = jpeg(RAMP) * 9
    with ExitStack() as stack:
        assert pipes.Pipe(io.BytesIO(video[:999])).spooled(stack) == video[:999]
        path = pipes.Pipe(io.BytesIO(video)).spooled(stack)
        assert path.read_bytes() == video
    assert not path.exists()


def test_frames_can_be_chosen_and_keep_their_numbers():
    video = clip(NOISE)
    assert [page.number for page in numbered_pages(video, Selection.of(None, 8))] == [1, 9, 17]
    assert [page.time for page in numbered_pages(video, Selection.of("4-8", 2))] == [0.3, 0.5, 0.7]
    with pytest.raises(QRDeblurError, match="ends with frame 20"):
        list(numbered_pages(video, Selection.of("21-")))


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("avi", {}),
        ("matroska", {}),
        ("flv", {}),
        ("asf", {}),
        ("mp4", {"movflags": "empty_moov+frag_every_frame"}),
    ],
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
