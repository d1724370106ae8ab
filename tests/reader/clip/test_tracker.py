import gc
import tracemalloc
from dataclasses import replace

import cv2
import numpy as np
import pytest

import qrdeblur
from qrdeblur.reader.clip import effort
from qrdeblur.reader.clip.tracker import Tracker
from qrdeblur.reader.decode import zxing
from qrdeblur.reader.fit.fitting import Fit
from qrdeblur.reader.load.pixels import Picture
from qrdeblur.reader.locate import detector
from qrdeblur.reader.results import DEFAULT_BUDGET
from qrdeblur.reader.search import looking
from qrdeblur.simulate import clips, kernels
from qrdeblur.simulate.families import FAMILIES

pytestmark = pytest.mark.usefixtures("stopped_clock")


def read(frames, **options):
    return list(qrdeblur.read_frames(frames, **options))


def timed(frames):
    return [(frame, number / 30) for number, frame in enumerate(frames)]


def fed(tracker, frames):
    codes = [
        c for page, (grey, time) in enumerate(frames, 1) for c in tracker.feed(Picture(grey), page, time)
    ]
    return codes + tracker.finish()


def calls(monkeypatch, owner, name):
    made, original = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given, **more: made.append(given) or original(*given, **more))
    return made


def pasted(code, x, y, shape=(1080, 1920)):
    frame = np.full(shape, 200, np.uint8)
    frame[y : y + len(code), x : x + len(code)] = code
    return frame


@pytest.fixture(scope="module")
def dark():
    clip = clips.dark(np.random.default_rng(0))
    return list(clip.frames())[:16], clip.payloads


@pytest.mark.parametrize("name", ["far", "crossing", "twins", "flicker"])
def test_frames_together_give_what_one_does_not(name):
    clip = clips.CLIPS[name](np.random.default_rng(0))
    frames = list(clip.frames())
    assert not qrdeblur.read(frames[0][0], budget=np.inf)
    assert sorted(code.text for code in read(frames)) == sorted(clip.payloads)


def test_a_conveyors_labels_come_in_order_with_their_places():
    clip = clips.conveyor(np.random.default_rng(0), count=3)
    codes = read(clip.frames())
    assert [code.text for code in codes] == clip.payloads
    for code, passage in zip(codes, clip.passages, strict=True):
        assert code.time == pytest.approx((code.page - 1) / clips.RATE)
        assert np.abs(code.corners - passage.at(code.page - 1).corners).max() < 4


def test_a_burst_is_combined_too(dark):
    frames, payloads = dark
    assert [(code.text, code.time) for code in read([grey for grey, _ in frames], max_codes=1)] == [
        (*payloads, None)
    ]


def test_corners_choose_the_label_that_is_followed():
    clip = clips.crossing(np.random.default_rng(0))
    codes = read(clip.frames(), corners=clip.passages[1].at(0).corners + 2)
    assert [code.text for code in codes] == clip.payloads[1:2]


def test_a_combined_code_can_be_restored(dark):
    tracker = Tracker(DEFAULT_BUDGET, fit_all=True)
    fed(tracker, dark[0])
    ((_, solution),) = tracker.take_fits()
    assert [zxing.parse(solution.symbol, solution.corners).text] == dark[1]


@pytest.mark.parametrize("first_is_sharp", [False, True])
def test_a_code_that_was_read_costs_no_further_fit(camera, monkeypatch, first_is_sharp):
    blurred = camera.scene("blurred").picture
    first = camera.scene("blurred", kernel=np.ones((1, 1))).picture if first_is_sharp else blurred
    tracker = Tracker(DEFAULT_BUDGET)
    assert [code.text for code in tracker.feed(Picture(first), 1, 0)] == ["blurred"]
    fits, looks = calls(monkeypatch, Fit, "align"), calls(monkeypatch, looking, "look")
    assert not fed(tracker, timed(np.roll(blurred, step, axis=1) for step in range(-8, 9))[1:])
    assert (fits, looks, tracker.diagnoses) == ([], [], ())


def test_twins_that_are_too_brief_give_nothing_wrong():
    for seed in range(2):
        clip = clips.twins(np.random.default_rng(seed), each=6)
        assert {code.text for code in read(clip.frames())} <= set(clip.payloads)


def test_a_blurred_twin_of_an_easy_code_is_read(camera):
    easy, hard = camera.scene("lot 1", kernel=np.ones((1, 1))).picture, camera.scene("lot 2").picture
    codes = read(timed([easy] * 2 + [hard] * 6))
    assert [(code.text, code.method) for code in codes] == [("lot 1", "zxing-cpp"), ("lot 2", "GRID")]


def test_a_still_scene_is_not_searched_again_but_a_flash_is_seen(camera, monkeypatch):
    still = pasted(camera.sharp("stays"), 100, 100)
    flash = np.minimum(still, pasted(camera.sharp("flash"), 1500, 800))
    tracker = Tracker(DEFAULT_BUDGET)
    tracker.feed(Picture(still), 1, 0)
    sweeps, scans = calls(monkeypatch, zxing, "scan"), calls(monkeypatch, detector, "scan")
    assert not [code for page in range(2, 20) for code in tracker.feed(Picture(still), page, page / 30)]
    assert (sweeps, scans) == ([], [])
    assert [code.text for code in tracker.feed(Picture(flash), 20, 20 / 30)] == ["flash"]


def test_every_frame_of_a_moving_camera_gives_its_easy_code(camera):
    ground = cv2.resize(np.random.default_rng(0).integers(90, 255, (30, 50), np.uint8), (2000, 1200))
    frames = [ground[6 * n :, 8 * n :][:1080, :1920].copy() for n in range(8)]
    for number, frame in enumerate(frames):
        frame[500:616, 900:1016] = camera.sharp(f"part {number}")
    assert [code.text for code in read(timed(frames), budget=1e-9)] == [
        f"part {number}" for number in range(8)
    ]


@pytest.mark.parametrize("seed", range(3))
def test_given_time_a_clip_gives_all_that_its_frames_give_as_stills(camera, seed):
    """Each frame is of another scene, and an easy code stays in view, so that nothing leads to the others."""
    rng, frames = np.random.default_rng(seed), []
    for family in rng.choice([name for name in FAMILIES if "sheet" not in name], 5):
        frames.append(np.full((720, 840, 3), 200, np.uint8))
        picture = np.atleast_3d(FAMILIES[family].draw(rng).picture[:720, :720])
        frames[-1][: len(picture), : picture.shape[1]] = picture
        frames[-1][:116, -116:] = camera.sharp()[..., None]
    stills = {code.text for frame in frames for code in qrdeblur.read(frame, budget=np.inf)}
    assert len(stills) > 3
    assert stills <= {code.text for code in read(timed(frames), budget=np.inf)}


def test_a_short_clip_whose_last_frame_alone_can_be_read(camera):
    last = camera.scene("last").picture
    ruined = [camera.scene("last", kernel=kernels.defocus(60 - n)).picture for n in range(5)]
    assert [(code.text, code.page) for code in read(timed([*ruined, last]))] == [("last", 6)]


def test_an_unreadable_code_is_reported_once_beside_a_readable_one(camera):
    frame = np.minimum(
        pasted(camera.ruined(), 10, 10, (160, 320)), pasted(camera.sharp(), 180, 10, (160, 320))
    )
    tracker = Tracker(DEFAULT_BUDGET)
    assert [code.text for code in fed(tracker, timed([frame] * 4))] == ["sharp"]
    (corners,) = (each.corners for each in tracker.diagnoses)
    assert np.mean(corners, axis=0) == pytest.approx((75.5, 75.5), abs=2)


def test_frames_may_change_size_and_be_tiny(camera):
    blurred = camera.scene("blurred").picture
    frames = [blurred, np.zeros((1, 1), np.uint8), blurred[:9], cv2.resize(blurred, None, fx=2, fy=2)]
    assert [code.text for code in read(timed(frames))] == ["blurred"]


def test_memory_does_not_grow_with_the_clip(camera):
    picture, tracker, sizes = camera.scene("blurred").picture, Tracker(DEFAULT_BUDGET), []
    tracker.feed(Picture(picture), 1, 0)
    tracemalloc.start()
    for page in range(2, 122):
        tracker.feed(Picture(np.roll(picture, page % 5, axis=0)), page, page / 30)
        if page % 60 == 1:
            gc.collect()
            sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert sizes[1] - sizes[0] < picture.size


def test_a_clip_has_its_budget_and_half_its_length(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(effort, "monotonic", lambda: clock[0])
    spending = effort.Effort(10)
    for _ in range(1800):
        spending.resume(1 / 30)
        while spending.has_time():
            clock[0] += 0.25
        spending.pause()
    assert 39.5 <= clock[0] <= 40.25
    assert spending.timed_out


def test_easy_codes_are_read_when_the_time_is_spent(camera, monkeypatch):
    monkeypatch.undo()
    frames = [camera.scene("blurred").picture, camera.sharp("easy")]
    tracker = Tracker(1e-9)
    assert ([code.text for code in fed(tracker, timed(frames))], tracker.timed_out) == (["easy"], True)


def test_a_clip_is_the_same_each_time_it_is_drawn():
    clip = clips.far(np.random.default_rng(0))
    first, again, other = (next(each.frames())[0] for each in (clip, clip, replace(clip, seed=1)))
    assert (first == again).all()
    assert (first != other).any()
