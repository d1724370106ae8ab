"""Read one picture: zxing-cpp takes the easy codes, and the exploration looks for the rest."""

from dataclasses import dataclass, field
from time import monotonic
from typing import TYPE_CHECKING

import numpy as np

from qrdeblur.reader.decode import zxing
from qrdeblur.reader.load.pixels import Grey, Picture
from qrdeblur.reader.results import Code

if TYPE_CHECKING:
    from qrdeblur.reader.fit.fitting import Fit
    from qrdeblur.reader.locate.guesses import Guess
    from qrdeblur.reader.quads import Quad
    from qrdeblur.symbol import Modules

FAINTEST_INK = 3  # grey levels


@dataclass
class Findings:
    """What a search found. `fits` has GRID's best fit at each place, and its corrected symbol if any."""

    codes: list[Code] = field(default_factory=list)
    unrecovered: list["Guess"] = field(default_factory=list)
    fits: list[tuple["Fit", "Modules | None"]] = field(default_factory=list)
    timed_out: bool = False


def search(
    picture: Picture,
    budget: float,
    corners: "Quad | None" = None,
    *,
    max_codes: int | None = None,
    fit_all: bool = False,
) -> Findings:
    """Read what can be read within `budget` seconds: everywhere, or only the code at `corners`.

    It may stop once it has `max_codes` codes. With `fit_all`, zxing-cpp only points to codes, and GRID reads
    even the easy ones.
    """
    start = monotonic()
    easy, relatives, failed = zxing.scan(picture.grey)
    if corners is None and not fit_all and max_codes and len(easy) >= max_codes:
        return Findings(easy)  # before OpenCV is loaded
    from qrdeblur.reader import quads

    pointed = []
    if corners is not None:
        easy, relatives = (
            [code for code in codes if quads.overlap(np.array(code.corners), corners) > 0.3]
            for codes in (easy, relatives)
        )
        pointed, failed = [corners], []
    if fit_all:
        pointed += [np.array(code.corners) for code in easy]
        easy = relatives = []
    taken = [np.array(code.corners) for code in easy + relatives]
    if not pointed and _is_blank_outside(picture.grey, taken) and not _has_colour_outside(picture, taken):
        return Findings(easy + relatives)
    from qrdeblur.reader.exploration import Exploration

    exploration = Exploration(picture, easy, budget - (monotonic() - start), max_codes)
    exploration.run(pointed, failed, everywhere=corners is None)
    unread = exploration.unread()
    # A Micro QR code is most often imagined from one finder of an ordinary code.
    ordinary = [np.array(code.corners) for code in exploration.codes] + [guess.corners for guess, _ in unread]
    relatives = [
        c for c in relatives if not any(quads.covered(np.array(c.corners), q) > 0.3 for q in ordinary)
    ]
    return Findings(
        exploration.codes + relatives,
        [guess for guess, _ in unread],
        [*exploration.fits, *((fit, None) for _, fit in unread)],
        exploration.agenda.timed_out,
    )


def _is_blank_outside(plane: Grey, taken: list["Quad"]) -> bool:
    """Whether all but the `taken` places is one flat shade, as in a generated image, and so holds no code."""
    import cv2

    from qrdeblur.reader.quads import grown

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
