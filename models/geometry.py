"""Units and shapes.

Preprocessing brings every page upright and to one resolution. The stages work in those pixels, x to the right and
y down; only the finished result is in the pixels of the source page.
"""

from collections.abc import Iterable

PAGE_DPI = 300
MM = PAGE_DPI / 25.4  # pixels of the upright page in a millimetre

Point = tuple[float, float]
Polygon = tuple[Point, ...]
Box = tuple[int, int, int, int]  # left, top, right, bottom; the last two lie just outside


def px(millimetres: float) -> int:
    """A length as whole pixels of the upright page."""
    return round(millimetres * MM)


def outline(box: Box) -> Polygon:
    """The corners of a box, clockwise from the top left."""
    left, top, right, bottom = box
    return ((left, top), (right, top), (right, bottom), (left, bottom))


def bounds(points: Iterable[Point]) -> Box:
    xs, ys = zip(*points, strict=True)
    return round(min(xs)), round(min(ys)), round(max(xs)), round(max(ys))


def union(boxes: Iterable[Box]) -> Box:
    lefts, tops, rights, bottoms = zip(*boxes, strict=True)
    return min(lefts), min(tops), max(rights), max(bottoms)
