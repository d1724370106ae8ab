"""Where each Reed-Solomon block's bits lie in a symbol, and how the mask has flipped them."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader.decode.segments import MASKS, byte_owners, data_path
from qrdeblur.symbol import size_of


class Layout(NamedTuple):
    """One block. `rows` and `columns` are (bytes, 8), highest bit first, and the last `checks` bytes check it."""

    rows: NDArray[np.intp]
    columns: NDArray[np.intp]
    checks: int


@cache
def layouts(version: int, level: int) -> tuple[Layout, ...]:
    """The blocks in the payload's order. `level` is its two bits in the format word."""
    owners, checks = byte_owners(version, level)
    rows, columns = np.array(data_path(version)[: 8 * len(owners)]).T.reshape(2, -1, 8)
    chosen = (np.equal(owners, block) for block in range(max(owners) + 1))
    return tuple(Layout(rows[at], columns[at], checks) for at in chosen)


@cache
def zeros(version: int, mask: int) -> NDArray[np.int8]:
    """(size, size): the colour, -1 or +1, that a 0 has at each module."""
    return np.where(MASKS[mask](*np.indices((size_of(version),) * 2)), 1, -1).astype(np.int8)
