"""How boxes lie to each other."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from ...models.geometry import Box

T = TypeVar("T")


def width(box: Box) -> int:
    return box[2] - box[0]


def height(box: Box) -> int:
    return box[3] - box[1]


def area(box: Box) -> int:
    return width(box) * height(box)


def middle(box: Box) -> tuple[float, float]:
    return (box[0] + box[2]) / 2, (box[1] + box[3]) / 2


def gap_across(first: Box, second: Box) -> int:
    """The space between two boxes from left to right; negative by as much as they overlap."""
    return max(first[0], second[0]) - min(first[2], second[2])


def gap_down(first: Box, second: Box) -> int:
    return max(first[1], second[1]) - min(first[3], second[3])


def shared(first: Box, second: Box) -> float:
    """How much of the smaller box lies in the other."""
    common = max(-gap_across(first, second), 0) * max(-gap_down(first, second), 0)
    return common / max(min(area(first), area(second)), 1)


def holds(box: Box, other: Box) -> bool:
    """Whether the middle of the other lies in the box."""
    x, y = middle(other)
    return box[0] <= x <= box[2] and box[1] <= y <= box[3]


def same_row(first: Box, second: Box) -> bool:
    return -gap_down(first, second) >= 0.5 * min(height(first), height(second))


def grown(box: Box, margin: int) -> Box:
    return box[0] - margin, box[1] - margin, box[2] + margin, box[3] + margin


def clusters(things: Sequence[T], linked: Callable[[T, T], bool]) -> list[list[T]]:
    """The sets that links join, each in the order given. Every pair may be tried, so the things must be few."""
    found, left = [], list(range(len(things)))
    while left:
        members = [left.pop(0)]
        for member in members:
            joined = {other for other in left if linked(things[member], things[other])}
            members += sorted(joined)
            left = [other for other in left if other not in joined]
        found.append([things[member] for member in sorted(members)])
    return found
