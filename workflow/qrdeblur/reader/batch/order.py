"""Reading order: rows from top to bottom, and each row from left to right."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeVar

Item = TypeVar("Item")


class _Box(NamedTuple):
    top: float
    bottom: float
    left: float
    right: float
    place: int  # among the items


def in_reading_order(items: Iterable[Item], corners: Callable[[Item], Any]) -> list[Item]:
    """A row grows from its highest code, neighbour by neighbour, so that it may slope as on a tilted sheet."""
    items = list(items)
    waiting = sorted(_box(corners(item), place) for place, item in enumerate(items))
    ordered = []
    while waiting:
        row = [waiting.pop(0)]
        for end, direction in ((-1, 1), (0, -1)):
            while (box := _neighbour(row[end], waiting, direction)) is not None:
                waiting.remove(box)
                row.insert(len(row) if direction > 0 else 0, box)
        ordered += [items[box.place] for box in row]
    return ordered


def _box(corners: Any, place: int) -> _Box:
    x, y = zip(*corners, strict=True)
    return _Box(min(y), max(y), min(x), max(x), place)


def _neighbour(box: _Box, others: list[_Box], direction: int) -> _Box | None:
    """The next code to the right (1) or left (-1). Of several stacked beside a large one, it is the highest."""

    def distance(other: _Box) -> float:
        return direction * (other.left + other.right - box.left - box.right)

    beside = [
        other for other in others if distance(other) > 0 and _level(box, other) and not _stacked(box, other)
    ]
    if not beside:
        return None
    nearest = min(beside, key=distance)
    return min(other for other in beside if _stacked(nearest, other))


def _level(a: _Box, b: _Box) -> bool:
    return _overlap(a.top, a.bottom, b.top, b.bottom)


def _stacked(a: _Box, b: _Box) -> bool:
    return _overlap(a.left, a.right, b.left, b.right)


def _overlap(start: float, end: float, other_start: float, other_end: float) -> bool:
    """Whether two stretches share at least half of the shorter."""
    return min(end, other_end) - max(start, other_start) >= min(end - start, other_end - other_start) / 2
