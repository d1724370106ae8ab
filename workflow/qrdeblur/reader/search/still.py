"""Read one picture: zxing-cpp takes the easy codes, and the search looks for the rest."""

import math
from dataclasses import dataclass, field
from time import monotonic
from typing import TYPE_CHECKING

import numpy as np

from qrdeblur.reader.decode import zxing
from qrdeblur.reader.load.pixels import Grey, Picture
from qrdeblur.reader.results import Code

if TYPE_CHECKING:
    from qrdeblur.forms.hint import Hint
    from qrdeblur.reader.geometry.quads import Quad
    from qrdeblur.reader.solution import Solution

FAINTEST_INK = 3  # grey levels
LARGE = 2.5e6  # pixels


@dataclass
class SearchResult:
    """What a search found.

    Attributes:
        solutions: Those of the codes that zxing-cpp did not read, which come last among `codes`.
        unread: Those of the codes that were found but not read.
        work, seconds: What it took, in the agenda's units and of the budget.
    """

    codes: list[Code] = field(default_factory=list)
    solutions: list["Solution"] = field(default_factory=list)
    unread: list["Solution"] = field(default_factory=list)
    timed_out: bool = False
    work: float = 0.0
    seconds: float = 0.0


def search(
    picture: Picture,
    budget: float,
    corners: "Quad | None" = None,
    *,
    max_codes: int | None = None,
    fit_all: bool = False,
    allowance: float = math.inf,
    hint: "Hint | None" = None,
) -> SearchResult:
    """Read what can be read within `budget` seconds: everywhere, or only the code at `corners`.

    It may stop once it has `max_codes` codes. With `fit_all`, zxing-cpp only points to codes, and GRID reads
    even the easy ones. An `allowance` of work can only lower the usual one.
    """
    start = monotonic()
    easy, flawless = zxing.scan(picture.grey)
    if corners is None and not fit_all and max_codes and len(easy) >= max_codes:
        return SearchResult(easy)  # before OpenCV is loaded
    from qrdeblur.reader.geometry import quads

    pointed = []
    if corners is not None:
        easy = [code for code in easy if quads.overlap(np.array(code.corners), corners) > 0.3]
        pointed = [corners]
    if fit_all:
        pointed += [np.array(code.corners) for code in easy]
        easy = []
    # A code with wrong modules may have another printed inside it.
    filled = [np.array(code.corners) for code in easy if code.corners in flawless]
    if not pointed and _is_blank_outside(picture.grey, filled) and not _has_colour_outside(picture, filled):
        return SearchResult(easy)
    from qrdeblur.reader.search.route import explore
    from qrdeblur.reader.search.small_micro import small_micro_codes
    from qrdeblur.reader.search.state import Search

    # Once a large picture has given an ordinary code, the rest of it is searched less finely.
    is_wanted = picture.grey.size < LARGE or not easy or any(isinstance(code.version, str) for code in easy)
    if is_wanted and not fit_all and monotonic() - start < budget:
        easy += small_micro_codes(picture.grey, easy, corners)
    state = Search(picture, budget - (monotonic() - start), max_codes, allowance, hint)
    for code in easy:
        state.take(code, flawless=code.corners in flawless)
    explore(state, pointed, [], everywhere=corners is None)
    return SearchResult(
        state.codes,
        state.solutions,
        state.unread(),
        state.agenda.timed_out,
        state.agenda.work,
        state.agenda.seconds_spent,
    )


def _is_blank_outside(plane: Grey, taken: list["Quad"]) -> bool:
    """Whether all but the `taken` places is one flat shade, as in a generated image, and so holds no code."""
    import cv2

    from qrdeblur.reader.geometry.quads import grown

    rest = np.ones(plane.shape, np.uint8)
    for quad in taken:
        cv2.fillConvexPoly(rest, np.rint(grown(quad, 1.1)).astype(np.int32), 0)
    darkest, lightest, *_ = cv2.minMaxLoc(plane, rest if taken else None)
    return lightest - darkest < FAINTEST_INK


def _has_colour_outside(picture: Picture, taken: list["Quad"]) -> bool:
    if (chroma := picture.chroma) is None:
        return False
    shrunk: list[Quad] = [quad * len(chroma) / len(picture.grey) for quad in taken]
    return not all(_is_blank_outside(np.ascontiguousarray(chroma[..., i]), shrunk) for i in (0, 1))
