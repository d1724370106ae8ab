"""Each part of the model, from a guess at the true corners."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qrdeblur.reader.fit import fitting
from qrdeblur.reader.fit.lighting import level_light
from qrdeblur.reader.fit.symptoms import Extension
from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.pyramid import Pyramid
from qrdeblur.reader.locate.guesses import Guess
from qrdeblur.reader.search.fitting import agreement, corrected_guess
from qrdeblur.simulate.families import Family

SOFT = {"extent": 2, "noise": 0.005}


def fitted(family, rounds, version=None):
    scene = family.draw(np.random.default_rng(31))
    (code,) = scene.codes
    fit = fitting.Fit(
        Pyramid(scene.picture), Guess(code.corners, version or (code.label.size - 17) // 4, False, 0.9)
    )
    fit.align()
    for _ in range(rounds):
        fit.step()
    shown = (code.label.modules, code.label.modules.T)  # A misprint may be laid either way round.
    return fit, None if version else min(int((np.sign(fit.evidence) != each).sum()) for each in shown)


@given(st.integers(0, 10_000))
def test_a_slope_of_light_is_divided_out(seed):
    rng = np.random.default_rng(seed)
    code = rng.uniform(-1, 1, (30, 30))
    lighting = 1 + quads.lattice(np.linspace(-1, 1, 30)) @ rng.uniform(-0.25, 0.25, 2)
    levelled = level_light(lighting * (0.5 + 0.4 * code), code, np.ones_like(code), tone=True)
    assert np.allclose(levelled.image, code, atol=0.01)


def test_a_plain_code_switches_nothing_on():
    fit, wrong = fitted(Family(pose={"tilt": 0}, exposure={"extent": 2, "noise": 0.06}), 4)
    assert (wrong, fit.extensions, fit.print.density, fit.print.trust.min()) == (0, set(), 1, 1)


@pytest.mark.parametrize("gamma", [1.2, 2.2])
def test_the_gamma_is_found(gamma):
    fit, _ = fitted(Family(exposure=SOFT | {"gamma": gamma}), 8)
    assert fit.gamma == pytest.approx(gamma, abs=0.35)


@pytest.mark.parametrize("fill", [0.55, 0.85])
def test_dots_are_modules_with_the_ink_of_their_area(fill):
    fit, wrong = fitted(Family({"shape": "round", "fill": fill}, exposure=SOFT), 3)
    assert wrong == 0
    assert fit.print.density == pytest.approx(np.pi / 4 * fill**2, abs=0.08)


def test_a_missing_finder_is_not_trusted():
    fit, wrong = fitted(Family({"missing_finder": True}, exposure=SOFT), 4)
    assert (wrong, (fit.print.trust < 1).sum()) == (0, 49)


@pytest.mark.parametrize(
    ("family", "extension"),
    [
        (Family(exposure={"spin": 4}), Extension.VARYING_BLUR),
        (Family({"dead_lines": 4, "line_width": 0.45}, exposure=SOFT), Extension.LINES),
        (Family(pose={"creases": ((40, 0.1, 0.06, 0.03),)}, exposure=SOFT), Extension.WRINKLES),
    ],
)
def test_the_residual_calls_for_the_extension_that_mends_it(monkeypatch, family, extension):
    fit, wrong = fitted(family, 7)
    assert extension in fit.extensions
    monkeypatch.setitem(fitting.symptoms.LEAST_SHARES, extension, np.inf)
    plain, wrong_without = fitted(family, 7)
    assert wrong <= wrong_without
    assert np.subtract(*fit._relight()).std() < np.subtract(*plain._relight()).std()


def test_the_rows_along_a_seam_are_solved_again():
    family = Family({"slips": 1, "line_width": 0.75}, exposure=SOFT)
    assert fitted(family, 6)[1] <= 2 < fitted(family, 5)[1]


def test_a_valid_format_word_does_not_promote_a_wrong_version():
    family = Family({"version": 14}, {"tilt": 0}, SOFT, pitch=(3.5, 3.5))
    (right, _), (wrong, _) = fitted(family, 2), fitted(family, 2, version=15)
    assert corrected_guess(right) is None
    assert agreement(wrong) < 0.75 < agreement(right)
    assert corrected_guess(wrong).version == 14
