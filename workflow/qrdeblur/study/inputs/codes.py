"""A code of the catalogue, and its modules."""

import base64
import hashlib
from itertools import cycle, islice, zip_longest
from typing import NamedTuple

import numpy as np
import qrcode
from qrcode import base, constants, exceptions, util
from reedsolo import RSCodec

from qrdeblur.symbol import QUIET_ZONE, Modules

MARK = 5  # characters, which another payload ends in once in a billion
LEVELS = {
    "L": constants.ERROR_CORRECT_L,
    "M": constants.ERROR_CORRECT_M,
    "Q": constants.ERROR_CORRECT_Q,
    "H": constants.ERROR_CORRECT_H,
}


class Code(NamedTuple):
    payload: str
    version: int
    level: str

    def modules(self) -> Modules:
        """The symbol with its quiet zone. The payload is encoded as UTF-8."""
        maker = _maker(self)
        maker.data_cache = _codewords(self)
        maker.make(fit=False)
        return (1 - 2 * np.array(maker.get_matrix())).astype(np.int8)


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
    maker: qrcode.QRCode = qrcode.QRCode(code.version, LEVELS[code.level], border=QUIET_ZONE)
    maker.add_data(code.payload.encode(), optimize=0)
    return maker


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
