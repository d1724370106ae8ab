"""Whatever a picture holds, the search ends without an error or a warning."""

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import qrdeblur

sides = st.sampled_from([1, 2, 7, 17, 33, 64, 129, 700])


def drawn(kind, shape, rng):
    y, x = np.indices(shape)
    match kind:
        case "flat":
            return np.full(shape, rng.choice([0, 128, 255]), np.uint8)
        case "stripes":
            return np.uint8(255 * ((x + rng.integers(3) * y) // rng.integers(1, 9) % 2))
        case "colour":
            return cv2.resize(
                rng.integers(0, 256, (9, 9, 3), np.uint8), shape[::-1], interpolation=cv2.INTER_NEAREST
            )
    return cv2.resize(np.uint8(255 * rng.integers(0, 2, (25, 25))), shape[::-1])


@pytest.mark.filterwarnings("error")
@given(
    st.sampled_from(["flat", "stripes", "colour", "modules"]), sides, sides, st.booleans(), st.integers(0, 99)
)
def test_no_code_is_read_and_nothing_breaks(kind, height, width, pointed, seed):
    rng = np.random.default_rng(seed)
    corners = None
    if pointed and min(height, width) > 16:
        corners = (np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) + rng.uniform(-0.1, 0.1, (4, 2))) * (
            width,
            height,
        )
    assert not qrdeblur.read(drawn(kind, (height, width), rng), corners=corners, budget=np.inf)
