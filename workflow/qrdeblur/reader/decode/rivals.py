"""Find a second label's codeword in a block, and test whether two blocks have sided with the same label.

docs/accepting.md has the reasoning. *Support* is half the log odds in favour of a bit as its block's codeword has it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qrdeblur.reader.decode.nearest import nearest

# Laws for the bits in which a rival differs. The search uses the middle one of each row.
_SLOPES = np.array([3.0, 6.0, 12.0])  # the log odds between the least and the best supported check bit
_ODDS = np.array(
    [[0.003, 0.01], [0.003, 0.15], [0.05, 0.5]]
)  # for any data bit, and for one in a form's field
SEARCHED, CANDIDATES = 160, 4  # the most doubtful data bits, and the nearest codewords


class Rival(NamedTuple):
    """`differs` marks (check bytes, 8) bits. A lone label shows so clear a rival with at most this `chance`."""

    differs: NDArray[np.bool_]
    chance: float


def rival(support: NDArray, checks: int, varies: NDArray[np.bool_]) -> Rival:
    """The other codeword that best explains which of a block's (bytes, 8) bits have little support.

    Two codewords differ by a third, so this decodes the doubt itself, and needs no form. One only tells which data
    bits are likelier to differ, since it `varies` there. Ranks make it blind to how sure a fit has grown.
    """
    ranked, data = np.sort(support[-checks:], axis=None), len(varies)
    ranks = sum(np.searchsorted(ranked, support.ravel(), side) for side in ("left", "right"))
    before = np.pad(np.log(_ODDS)[:, varies.astype(int)], ((0, 0), (0, len(ranked))))
    laws = (_SLOPES[:, None, None] * (1 - ranks / len(ranked)) / 2 + before).reshape(-1, support.size)
    middle = laws[len(laws) // 2]
    searched = np.argsort(np.argsort(-middle[:data])) < SEARCHED
    weights = np.r_[np.where(searched, middle[:data], -1), middle[data:]] / 2
    words = nearest(weights, searched, CANDIDATES)
    words = words[words.any(axis=1)]
    # Each word's chance under the laws, against the 2 ** -bits with which check bits fit by luck.
    by_law = words @ laws.T - np.logaddexp(0, laws).sum(axis=1) + len(ranked) * np.log(2)
    gains = np.logaddexp.reduce(by_law, axis=1) - np.log(len(laws))
    differs = words[gains.argmax(), data:].reshape(-1, 8).astype(bool)
    return Rival(differs, float(np.exp(min(-gains.max(), 0))))


def concord(votes: NDArray, near: NDArray) -> float:
    """In standard deviations, how far two blocks' codewords beat their rivals in the same spots.

    `votes` is (2, check bytes, 8): the support of the bits in which each rival differs, and 0 elsewhere. `near` is
    (2, check bytes, 2, check bytes): how near two bytes lie. If the codewords are of
    different labels, one gains at each spot what the other loses, so the lean that they share is nil.
    """
    sums, counts = votes.sum(axis=2), np.count_nonzero(votes, axis=2)
    near = near * (1 - np.eye(sums.size)).reshape(near.shape)  # No byte vouches for itself.
    first, second = np.moveaxis((near * sums).sum(axis=3) / ((near * counts).sum(axis=3) + 1e-30), 2, 0)
    # What one block gains from the other is taken out, since it would count as luck wherever `lean` errs.
    lean, shared = first + second, sums - counts * (first - second) / 2 * np.array([[1], [-1]])
    return float((lean * shared).sum() / np.sqrt((lean**2 * (votes**2).sum(axis=2)).sum() + 1e-9))
