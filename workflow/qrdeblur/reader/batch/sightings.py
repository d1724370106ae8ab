"""Join what several pictures of one page show, so that each code counts once."""

from typing import Any, NamedTuple

import numpy as np

from qrdeblur.reader.geometry import quads


class Sighting(NamedTuple):
    """Something seen at `corners` of the page. `content` tells it from other codes, or is None if it is unread."""

    item: Any
    corners: Any
    content: object = None


def distinct(known: list[Sighting], others: list[Sighting]) -> list[Sighting]:
    """The first of each read code, and the largest of each other, since a tile's edge may have cut the rest.

    Those `known` are distinct already.
    """
    kept = [each for each in known if each.content is not None]
    waiting = [each for each in known if each.content is None] + others
    for new in sorted(
        waiting, key=lambda each: _area(each) if each.content is None else np.inf, reverse=True
    ):
        rivals = (old for old in kept if new.content in (None, old.content))
        if not any(quads.covered(np.array(new.corners), np.array(old.corners)) > 0.5 for old in rivals):
            kept.append(new)
    return kept


def _area(sighting: Sighting) -> float:
    return abs(quads.area(np.array(sighting.corners)))
