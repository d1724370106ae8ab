"""The views through which a place is seen: its best colour, and without stripes or blur."""

import numpy as np
import pytest

from qrdeblur.reader.geometry import quads
from qrdeblur.reader.geometry.pyramid import Pyramid
from qrdeblur.reader.load.files import load_pages
from qrdeblur.reader.views import colour, interference

QUAD = quads.UNIT_SQUARE * 150 + 59.5


@pytest.fixture
def light(camera):
    """A code at QUAD, 0 for ink and 1 for paper."""
    return np.pad(np.kron(camera.modules("views", 2) > 0, np.ones((6, 6))), 60, constant_values=1)


def likeness(view, light):
    return np.corrcoef(view.square(QUAD, 25, 0).ravel(), light[63:210:6, 63:210:6].ravel())[0, 1]


@pytest.mark.parametrize(("period", "curve"), [(17, 0), (24, 0), (14, 2e-4)])
def test_stripes_are_divided_out_and_a_plain_code_is_left_alone(light, period, curve):
    y, x = np.indices(light.shape)
    stripes = 0.6 + 0.35 * np.sin(2 * np.pi * (0.8 * x + 0.6 * y) / period + curve * y**2)
    plain = 90 + 120 * light
    striped = Pyramid(plain * stripes)
    assert 1 - likeness(interference.without_waves(striped, QUAD), light) < (1 - likeness(striped, light)) / 3
    assert interference.without_waves(Pyramid(plain), QUAD) is None


@pytest.mark.parametrize(
    ("ink", "paper", "hidden"),
    [
        ((215, 60, 60), (40, 147, 80), True),
        ((120, 120, 250), (150, 150, 20), True),
        ((20, 20, 90), (250, 240, 200), False),
    ],
)
def test_colour_is_used_where_grey_hides_the_code(light, ink, paper, hidden):
    (picture,) = load_pages(np.where(light[..., None], paper, ink).astype(np.uint8))
    view = colour.best_contrast(Pyramid(picture.grey), Pyramid(picture.chroma), QUAD)
    assert (view is not None) == (colour.hidden_detail(picture.grey, picture.chroma) is not None) == hidden
    assert not hidden or abs(likeness(view, light)) > 0.95


@pytest.mark.parametrize("stamp", [(0.9, 0.1, 0.1), (0.1, 0.3, 0.05), (0.1, 0.1, 0.1), None])
def test_other_inks_are_taken_out_and_a_clean_print_is_left_alone(light, stamp):
    linear = np.where(light[..., None], 0.85, (0.15, 0.2, 0.7))
    if stamp:
        y, x = np.indices(light.shape)
        linear[((x + y) % 40 < 14) & (x > 115) & (y > 115)] *= stamp
    (picture,) = load_pages((255 * linear ** (1 / 2.2)).astype(np.uint8))
    grey, mesh = Pyramid(picture.grey), quads.lattice(62.5 + 6 * np.arange(25))
    view = colour.own_ink(grey, Pyramid(picture.chroma), QUAD, mesh, 2)
    assert (view is None) == (stamp is None)
    assert not stamp or 1 - likeness(view, light) < (1 - likeness(grey, light)) / 4
