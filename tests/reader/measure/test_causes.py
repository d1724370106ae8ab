import pytest

import qrdeblur
from causes import CAUSES, drawn, named

pytestmark = pytest.mark.usefixtures("stopped_clock")


@pytest.mark.parametrize("cause", CAUSES)
def test_each_cause_is_named_from_the_corners(cause):
    answers = [named(*drawn(cause, seed)) for seed in range(3)]
    assert set(answers) <= {cause, "read", "unknown"} and answers.count(cause) >= 2


@pytest.mark.parametrize("seed", [3, 4, 5])
def test_a_wide_glare_with_a_hard_edge_is_no_cover(seed):
    assert named(*drawn("glare", seed)) == "glare"


def test_corners_alone_do_not_make_a_code():
    assert [named(*drawn("none", seed)) for seed in range(6)] == ["none"] * 6


def test_a_torn_code_is_found_unaided_and_its_advice_has_the_figure(camera):
    reading = qrdeblur.read(camera.torn())
    (diagnosis,) = reading.diagnoses
    assert (diagnosis.cause, (diagnosis.corners,)) == ("covered", reading.unrecovered)
    assert "% of it shows no modules" in diagnosis.advice
