"""Long blur, from the picture to the payload. test_least_counts.py has the simulator's families."""

import re
from dataclasses import replace

import cv2
import numpy as np
import pytest

import qrdeblur
from qrdeblur.reader.api import restorations
from qrdeblur.reader.deblur import echoes
from qrdeblur.reader.deblur.canvas import PITCH, Canvas
from qrdeblur.reader.deblur.fit import LongFit
from qrdeblur.reader.deblur.kernel import Kernel
from qrdeblur.reader.deblur.path import Path
from qrdeblur.reader.deblur.spectrum import Spectrum
from qrdeblur.reader.geometry.pyramid import Pyramid
from qrdeblur.reader.load.pixels import Picture
from qrdeblur.reader.locate.guesses import Guess
from qrdeblur.reader.restore.diagnostic import diagnose
from qrdeblur.reader.search import deblurring
from qrdeblur.reader.search.still import search
from qrdeblur.simulate import kernels
from qrdeblur.simulate.families import LONG_BLURS, Family
from qrdeblur.symbol import version_near

pytestmark = pytest.mark.usefixtures("stopped_clock")

STREAK = {"blur": "streak", "extent": 14}


def drawn(family, seed=0):
    return family.draw(np.random.default_rng([77, seed]))


def texts(picture, **options):
    return [code.text for code in qrdeblur.read(picture, **options)]


def canvas_of(scene, size=29):
    return Canvas(Pyramid(scene.picture), scene.corners, size)


@pytest.mark.parametrize("angle", [10, 60, 135])
def test_a_streak_is_found_by_its_echo(camera, angle):
    canvas = canvas_of(camera.scene(kernel=kernels.motion(55, angle)))
    echo = echoes.echoes_in(canvas)[0]
    way = canvas.axes @ echo.path.motion.moves(np.full(2, canvas.middle), np.array([[2], [0], [0]]))[0]
    true = 55 * np.array([np.cos(np.radians(angle)), -np.sin(np.radians(angle))])
    assert min(np.hypot(*(way - true)), np.hypot(*(way + true))) < 3
    defocused = canvas_of(camera.scene(kernel=kernels.defocus(30)))
    assert echo.clarity > 2 * echoes.echoes_in(defocused)[0].clarity


def test_a_path_that_does_not_vary_is_a_kernel(camera):
    canvas = canvas_of(camera.scene())
    straight, turning = (
        Path.steady(canvas, np.array([[0.2, 0.1], [0, turn], [-turn, 0]])) for turn in (0, 0.1)
    )
    # A corner is half a diagonal from the middle, and turns by a tenth of a radian each way.
    assert (straight.variation, turning.variation) == pytest.approx((0, 0.1 * 29 / 2**0.5), abs=0.2)
    by_kernel, by_path = (
        blur.apply(canvas.light)[canvas.beyond < 0] for blur in (straight.in_the_middle(12), straight)
    )
    assert by_kernel == pytest.approx(by_path, abs=0.03)


def test_defocus_is_measured_and_a_bell_is_not_taken_for_it(camera):
    disc = Spectrum(canvas_of(camera.scene(kernel=kernels.defocus(35)))).defocus()
    # A disc is four of its deviations wide.
    steps = (np.arange(len(disc.taps)) - len(disc.taps) // 2) / PITCH
    width = 4 * np.sqrt(np.average(steps**2, weights=disc.taps.sum(axis=0) + disc.taps.sum(axis=1)))
    assert width == pytest.approx(7, abs=0.6)
    assert Spectrum(canvas_of(camera.scene(kernel=kernels.gaussian(61, 8)))).defocus() is None


@pytest.mark.parametrize("name", ["cramped_shake", "lurching_camera"])
def test_the_fit_finds_the_modules_from_a_rough_blur_and_outline(name):
    scene = drawn(LONG_BLURS[name], 1)
    (code,) = scene.codes
    corners = code.corners + np.random.default_rng(0).normal(0, 1, (4, 2))
    canvas = Canvas(Pyramid(scene.picture), corners, code.label.size)
    blur = Kernel.bell(canvas, 12, 3) if name == "cramped_shake" else echoes.echoes_in(canvas)[0].path
    fit = LongFit(Guess(corners, version_near(code.label.size), False, 1), blur, is_rough=True)
    for _ in range(5):
        fit.step()
    assert (fit.evidence * code.label.modules < 0).mean() < 0.02


@pytest.mark.parametrize(
    "label",
    [{"ink": 0.8, "paper": 0.05}, {"mirrored": True}, {"version": 12}],
    ids=lambda label: next(iter(label)),
)
@pytest.mark.parametrize("exposure", [{"extent": 7}, STREAK], ids=["defocus", "streak"])
def test_any_polarity_and_a_mirror_and_a_dense_code(label, exposure):
    scene = drawn(Family(label, exposure=exposure | {"noise": 0.005}))
    assert texts(scene.picture, max_codes=1) == scene.payloads


def test_codes_in_one_picture_share_their_blur(monkeypatch):
    scene = drawn(Family(exposure=STREAK, pitch=(4, 4), across=2))
    canvases, echoes_in = [], echoes.echoes_in
    deblurring.compile_once()

    def only_the_first(canvas):
        canvases.append(canvas)
        return echoes_in(canvases[0])

    monkeypatch.setattr(echoes, "echoes_in", only_the_first)
    monkeypatch.setattr(deblurring, "_by_spectrum", lambda *_: iter(()))
    assert sorted(texts(scene.picture)) == sorted(scene.payloads)


def test_a_hint_reads_through_more_noise(camera):
    text = "https://example.org/asset/27182"
    scene = camera.scene(text, kernel=kernels.defocus(45))
    noisy = (
        (scene.picture + np.random.default_rng(0).normal(0, 7, scene.picture.shape))
        .clip(0, 255)
        .astype(np.uint8)
    )
    assert texts(noisy, corners=scene.corners) == []
    assert texts(noisy, corners=scene.corners, expect=re.escape(text[:-5]) + r"\d{5}") == [text]


def test_the_frames_of_a_clip():
    scene = drawn(Family(exposure=STREAK))
    frames = [(np.roll(scene.picture, step, axis=1), step / 30) for step in range(6)]
    assert [code.text for code in qrdeblur.read_frames(frames)] == scene.payloads


@pytest.mark.parametrize("name", ["cramped_defocus", "turning_camera"])
def test_restoring_shows_the_blur_and_gives_a_clean_code(name, tmp_path):
    scene = drawn(replace(LONG_BLURS[name], label={}))
    cv2.imwrite(str(path := tmp_path / "blurred.png"), scene.picture)
    (restoration,) = restorations(path, "GRID", np.inf, None)
    assert restoration.readable and restoration.rectified.shape == restoration.cleaned.shape
    spread, pitch = restoration.solution.spread()
    assert np.ptp(np.argwhere(spread > 0.05 * spread.max()), axis=0).max() / pitch > 5
    assert {"Blur", "Deconvolved"} <= {axes.get_title() for axes in diagnose([restoration]).axes}


@pytest.mark.parametrize("shade", [0, 128, 255])
def test_corners_on_nothing_or_over_the_pictures_edge_give_nothing(shade):
    picture = np.full((200, 200), shade, np.uint8)
    picture[::7, :40] = 255 - shade
    for start in (50, -40):
        corners = np.array([[0, 0], [100, 0], [100, 100], [0, 100]], float) + start
        assert search(Picture(picture), 10, corners, allowance=900).codes == []
