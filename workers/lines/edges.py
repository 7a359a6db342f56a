"""The straight edges of tinted and black areas, which bound cells as rules do."""

import cv2
import numpy as np

from ...models.arrays import Array, Grey
from ...models.geometry import px
from ...models.page import BLACK_LEVEL, SHADE_STEP, TINT_LEVEL
from ..tracks import Pair, Track, straight

MIN_SIDE = px(2.2)
MIN_AREA_LENGTH = px(4)
CORNER_PX = 1.8  # of the reduced image: how far an outline may stray from its polygon
MAX_SLOPE = 0.03
STRAIGHT_SHARE = 0.85  # of an outline that must be level or upright; photographs and logos have less
SOLID_SHARE = 0.85  # of its box that a small black area must fill; a large letter fills less
LETTER_SIZE = px(45)


def trace_edges(shade: Grey) -> Pair[list[Track]]:
    edges: Pair[list[Track]] = ([], [])
    if not shade.size or shade.min() >= TINT_LEVEL:
        return edges
    for low, high in ((0, BLACK_LEVEL - 1), (BLACK_LEVEL, TINT_LEVEL - 1)):
        area = cv2.inRange(shade, np.array(low), np.array(high))
        area = cv2.morphologyEx(area, cv2.MORPH_OPEN, np.ones((5, 5), np.uint8))
        outlines = cv2.findContours(area, cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)[0]
        for outline in outlines:
            if _is_panel(outline, black=low == 0):
                for way, side in _sides(outline[:, 0]):
                    edges[way].append(side)
    return edges


def _is_panel(outline: Array, black: bool) -> bool:
    _, _, width, height = cv2.boundingRect(outline)
    if min(width, height) * SHADE_STEP < MIN_SIDE or max(width, height) * SHADE_STEP < MIN_AREA_LENGTH:
        return False
    solid = cv2.contourArea(outline) >= SOLID_SHARE * (width - 1) * (height - 1)
    return solid or not black or max(width, height) * SHADE_STEP > LETTER_SIZE


def _sides(outline: Array) -> list[tuple[int, Track]]:
    """The level and upright sides of an outline, or none if it is not made of such."""
    corners = cv2.approxPolyDP(outline, CORNER_PX, True)[:, 0]
    place = {point: n for n, point in enumerate(map(tuple, outline.tolist()))}
    stops = sorted(place[corner] for corner in map(tuple, corners.tolist()))
    twice = np.concatenate([outline, outline])
    sides, length = [], 0
    for first, last in zip(stops, [*stops[1:], stops[0] + len(outline)], strict=True):
        points = twice[first : last + 1]
        move = points[-1] - points[0]
        way = int(abs(move[1]) > abs(move[0]))
        if abs(move[1 - way]) > MAX_SLOPE * abs(move[way]) + 2 * CORNER_PX or abs(move[way]) < 3:
            continue
        length += len(points)
        # The area lies to the left of its outline, whose pixels are the area's own.
        outward = 0.5 * np.sign(move[way]) * (-1 if way else 1)
        half = len(points) // 2
        levels = [np.median(part[:, 1 - way]) + outward for part in (points[: half + 1], points[half:])]
        ends = sorted(zip(points[[0, -1], way].tolist(), levels, strict=True))
        (start, first_level), (end, last_level) = (np.array(ends) + 0.5) * SHADE_STEP - 0.5
        sides.append((way, straight(start - SHADE_STEP / 2, end + SHADE_STEP / 2, first_level, last_level)))
    return sides if length >= STRAIGHT_SHARE * len(outline) else []
