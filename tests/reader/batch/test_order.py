import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from qrdeblur.reader.batch.order import in_reading_order

SQUARE = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])


def order_of(quads, rng):
    return in_reading_order(rng.permutation(len(quads)).tolist(), quads.__getitem__)


@given(st.integers(1, 5), st.integers(1, 12), st.floats(-0.2, 0.2), st.integers(0, 99))
def test_a_sheet_is_read_row_by_row_even_if_it_is_tilted(rows, columns, angle, seed):
    rng = np.random.default_rng(seed)
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    places = [
        1.3 * np.array([x, y]) + rng.uniform(-0.05, 0.05, 2) for y in range(rows) for x in range(columns)
    ]
    assert order_of([(SQUARE + place) @ turn for place in places], rng) == list(range(rows * columns))


def test_codes_of_different_sizes_share_a_row():
    quads = [SQUARE + (0, 3), 4 * SQUARE + (2, 0), SQUARE + (7.01, 0), SQUARE + (7, 2), SQUARE + (0, 5)]  # noqa: RUF005
    assert order_of(quads, np.random.default_rng(0)) == [0, 1, 2, 3, 4]
