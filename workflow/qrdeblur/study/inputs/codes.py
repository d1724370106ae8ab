"""A code of the catalogue, and its modules."""

import base64
import hashlib
import re
from itertools import cycle, islice, zip_longest
from typing import NamedTuple

import numpy as np
import qrcode
from numpy.lib.stride_tricks import sliding_window_view
from qrcode import base, constants, exceptions, util
from reedsolo import RSCodec

from qrdeblur.symbol import QUIET_ZONE, Modules, RequiredPatterns

MASKS = 8
MARK = 5  # characters, which another payload ends in once in a billion
LEVELS = {
    "L": constants.ERROR_CORRECT_L,
    "M": constants.ERROR_CORRECT_M,
    "Q": constants.ERROR_CORRECT_Q,
    "H": constants.ERROR_CORRECT_H,
}
_LIKE_A_FINDER = bytes([1, 0, 1, 1, 1, 0, 1, 0, 0, 0, 0])


class Code(NamedTuple):
    payload: str
    version: int
    level: str
    mask: int | None = None

    def modules(self) -> Modules:
        """The symbol with its quiet zone. The payload is encoded as UTF-8."""
        maker = _maker(self.masked())
        maker.data_cache = _codewords(self)
        maker.make(fit=False)
        return (1 - 2 * np.array(maker.get_matrix())).astype(np.int8)

    def masked(self) -> "Code":
        """With a mask of least penalty, if it has none. qrcode's own choice differs between its versions."""
        if self.mask is not None:
            return self
        return min((self._replace(mask=mask) for mask in range(MASKS)), key=_penalty)


def for_training(text: str) -> str:
    """`text` with the mark that a training pair's payload ends in, and that the catalogue refuses."""
    return text + base64.urlsafe_b64encode(hashlib.sha256(text.encode()).digest()).decode()[:MARK]


def is_for_training(payload: str) -> bool:
    return for_training(payload[:-MARK]) == payload


def smallest_version(code: Code) -> int | None:
    try:
        return _maker(code).best_fit()
    except (exceptions.DataOverflowError, ValueError):
        return None


def _maker(code: Code) -> qrcode.QRCode:
    maker: qrcode.QRCode = qrcode.QRCode(
        code.version, LEVELS[code.level], border=QUIET_ZONE, mask_pattern=code.mask
    )
    maker.add_data(code.payload.encode(), optimize=0)
    return maker


def _penalty(code: Code) -> int:
    """The standard's four penalties. As in qrcode 8.2, the format and version words and the dark module are light."""
    dark = code.modules() < 0
    dark[RequiredPatterns(code.version).format_positions()] = False
    dark = dark[QUIET_ZONE:-QUIET_ZONE, QUIET_ZONE:-QUIET_ZONE]
    dark[-8, 8] = False
    if code.version >= 7:
        dark[:6, -11:-8] = dark[-11:-8, :6] = False
    lines = b" ".join(line.tobytes() for line in (*dark, *dark.T))
    runs = sum(len(run) - 2 for run in re.findall(rb"\x00{5,}|\x01{5,}", lines))
    blocks = np.count_nonzero(sliding_window_view(dark, (2, 2)).sum(axis=(2, 3)) % 4 == 0)
    finders = lines.count(_LIKE_A_FINDER) + lines.count(_LIKE_A_FINDER[::-1])
    imbalance = int(abs(100 * dark.mean() - 50) / 5)
    return runs + 3 * int(blocks) + 40 * finders + 10 * imbalance


def _codewords(code: Code) -> list[int]:
    """The data and their error correction, interleaved. qrcode's own fail on a block that is all zeros."""
    segment, bits = util.QRData(code.payload.encode()), util.BitBuffer()
    bits.put(segment.mode, 4)
    bits.put(len(segment), util.length_in_bits(segment.mode, code.version))
    segment.write(bits)
    blocks = base.rs_blocks(code.version, LEVELS[code.level])
    room = 8 * sum(block.data_count for block in blocks) - len(bits)
    if room < 0:
        raise exceptions.DataOverflowError(f"the payload is too long for version {code.version}")
    bits.put(0, min(4, room))  # The terminator.

    stream = iter([*bits.buffer, *islice(cycle((util.PAD0, util.PAD1)), room // 8)])
    data = [bytes(islice(stream, block.data_count)) for block in blocks]
    codec = RSCodec(blocks[0].total_count - blocks[0].data_count)
    checks = [codec.encode(block)[len(block) :] for block in data]
    return [
        word
        for part in (data, checks)
        for column in zip_longest(*part)
        for word in column
        if word is not None
    ]
