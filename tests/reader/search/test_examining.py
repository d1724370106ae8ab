from types import SimpleNamespace

import numpy as np
import pytest

from qrdeblur.reader.geometry.quads import UNIT_SQUARE
from qrdeblur.reader.search.examining import foreshortened


def search_with(read, unread):
    grey = object()
    candidates = [SimpleNamespace(view=grey, quad=unread)]
    return SimpleNamespace(grey=grey, codes=[SimpleNamespace(corners=read)], candidates=candidates)


def test_an_unread_place_takes_the_shape_of_a_steep_code_and_keeps_its_middle_and_area():
    (proposal,) = foreshortened(search_with(UNIT_SQUARE * [80, 20], 100 + (UNIT_SQUARE - 0.5) * 30))
    assert proposal.quad == pytest.approx(100 + (UNIT_SQUARE - 0.5) * np.array([60, 15]))


def test_a_code_that_faces_the_camera_proposes_nothing():
    assert not foreshortened(search_with(UNIT_SQUARE * [50, 40], UNIT_SQUARE * 30))
