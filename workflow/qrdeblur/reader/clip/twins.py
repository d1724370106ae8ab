"""Tell labels apart that look nearly alike, such as two serial numbers that pass the same spot."""

from typing import TYPE_CHECKING

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from qrdeblur.reader import quads
from qrdeblur.reader.decode.correction import check_modules
from qrdeblur.symbol import Modules

if TYPE_CHECKING:
    from qrdeblur.reader.fit.fitting import Fit

SIDE, BLUR = 32, 4  # of a look at a code, and the reach of the blur that it may have, in its pixels
LEAST_SUPPORT = 0.75


class Likeness:
    """Says how much of a look at a code is not a known code under some blur and lighting."""

    def __init__(self, known: NDArray) -> None:
        """`known` is a look at the code, with BLUR more pixels around it."""
        shifts = sliding_window_view((known - known.mean()) / (known.std() + 1e-9), (SIDE, SIDE))
        shifts = shifts.reshape(-1, SIDE**2)
        x, y = quads.lattice(np.linspace(-1, 1, SIDE)).reshape(-1, 2).T
        plain = shifts[len(shifts) // 2]
        self._basis = np.linalg.qr(np.vstack([np.ones_like(x), x, y, x * plain, y * plain, shifts]).T)[0]

    @classmethod
    def of_modules(cls, modules: NDArray) -> "Likeness":
        look = cv2.resize(modules.astype(np.float32), (SIDE, SIDE), interpolation=cv2.INTER_AREA)
        return cls(np.pad(look, BLUR, constant_values=1))

    def unexplained(self, look: NDArray) -> float:
        """The share of the variance of a look, which is SIDE pixels wide."""
        seen = look.ravel().astype(float)
        explained = (seen @ self._basis) ** 2
        return float((seen @ seen - explained.sum()) / (seen @ seen - explained[:3].sum() + 1e-12))


def is_mirrored(fit: "Fit", symbol: Modules) -> bool:
    return bool(((symbol.T - symbol) * np.tanh(fit.evidence)).sum() > 0)


def is_one_label(fit: "Fit", symbol: Modules) -> bool:
    """Whether every Reed-Solomon block of a symbol that was read from an average is of the same label.

    Blocks are corrected one by one, so an average of two labels could give some blocks of each. But where two
    labels' blocks differ at all, their check bytes are unrelated. The contrast of a block's check bytes is
    therefore the share of the frames that hold that block, and two different labels cannot both have most.
    """
    from qrdeblur.grid.model import to_cells

    blocks, margin, pitch = check_modules(symbol), fit.warp.margin, fit.joint.blur.pitch
    if len(blocks) == 1:
        return True
    if is_mirrored(fit, symbol):
        symbol, blocks = symbol.T, [(columns, rows) for rows, columns in blocks]
    joint, cells = fit.joint, to_cells(fit.observe()[0], pitch)
    modules = joint.beliefs.means.copy()
    modules[margin:-margin, margin:-margin] = symbol
    whole = joint.predict(joint.levels(modules))
    terms = [np.ones_like(whole), whole]
    for rows, columns in blocks:
        without = modules.copy()
        without[rows + margin, columns + margin] = 0
        terms.append(whole - joint.predict(joint.levels(without)))
    root = np.sqrt(to_cells(fit.weights, pitch)).ravel()
    design = np.reshape(terms, (len(terms), -1)) * root
    _, contrast, *excess = np.linalg.lstsq(design.T, cells.ravel() * root)[0]
    return bool(contrast + min(excess) > LEAST_SUPPORT * contrast)
