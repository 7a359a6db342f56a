"""The straight edges of tinted and black areas, which bound cells as rules do."""

from itertools import pairwise

import cv2
import numpy as np

from ...models.arrays import Array, Grey
from ...models.geometry import px
from ...models.page import BLACK_LEVEL, SHADE_STEP, TINT_LEVEL
from ..tracks import Pair, Track, straight

MIN_SIDE = px(2.2)
MIN_AREA_LENGTH = px(4)
TINT_STEP = 24  # grey levels between tints that read as two
MIN_TINT_AREA = (px(10) // SHADE_STEP) ** 2
INSET = 2  # px of the reduced image
CORNER_PX = 1.8  # of the reduced image: how far an outline may stray from its polygon
MAX_SLOPE = 0.03
STRAIGHT_SHARE = 0.85  # of an outline that must be level or upright; photographs and logos have less
SOLID_SHARE = 0.85  # of its box that a small area must fill; a large letter fills less
SMALL_PANEL = px(8)
BLOT_SIZE = px(20)
LETTER_SIZE = px(45)


def trace_edges(shade: Grey) -> Pair[list[Track]]:
    edges: Pair[list[Track]] = ([], [])
    if not shade.size or shade.min() >= TINT_LEVEL:
        return edges
    tints = _tints(shade)
    bands = [(0, BLACK_LEVEL), (BLACK_LEVEL, TINT_LEVEL), *(pairwise(tints) if len(tints) > 2 else ())]
    for number, (low, high) in enumerate(bands):
        # Shrunk, so that panels which meet at a corner come apart, and a blurred edge is no panel.
        area = cv2.erode(cv2.inRange(shade, np.array(low), np.array(high - 1)), np.ones((2 * INSET + 1,) * 2, np.uint8))
        for outline in cv2.findContours(area, cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)[0] if area.any() else ():
            if _is_panel(outline, black=number == 0, faint=number > 1):
                for way, side in _sides(outline[:, 0]):
                    edges[way].append(side)
    return edges


def _tints(shade: Grey) -> list[int]:
    """The shades that part the tints which the page has much of, from the darkest to the palest."""
    counts = cv2.calcHist([shade], [0], None, [256], [0, 256]).ravel()
    near = np.convolve(counts, np.ones(TINT_STEP // 2), "same")
    tints: list[int] = []
    for level in (BLACK_LEVEL + np.argsort(-near[BLACK_LEVEL:TINT_LEVEL], kind="stable")).tolist():
        if (
            near[level] >= MIN_TINT_AREA
            and near[level] >= near[level - TINT_STEP : min(level + TINT_STEP, TINT_LEVEL)].max()
        ):
            tints += [level] if all(abs(level - other) >= TINT_STEP for other in tints) else []
    tints.sort()
    return [BLACK_LEVEL, *((dark + light) // 2 for dark, light in pairwise(tints)), TINT_LEVEL]


def _is_panel(outline: Array, black: bool, faint: bool) -> bool:
    """One tint on another is `faint`. That, and a hole in a tint, may be blotches, and must be plain rectangles."""
    _, _, width, height = cv2.boundingRect(outline)
    area = cv2.contourArea(outline, oriented=True)
    hole = area > 0
    narrow, wide = sorted((side + (-2 * INSET - 2 if hole else 2 * INSET)) * SHADE_STEP for side in (width, height))
    solid = abs(area) >= SOLID_SHARE * (width - 1) * (height - 1)
    if faint or hole:
        return solid and not (faint and hole) and narrow >= 1.5 * MIN_SIDE and wide >= 3 * MIN_AREA_LENGTH
    return narrow >= MIN_SIDE and wide >= MIN_AREA_LENGTH and (solid or wide > (LETTER_SIZE if black else BLOT_SIZE))


def _sides(outline: Array) -> list[tuple[int, Track]]:
    """The level and upright sides of an outline, or none if it is not made of such."""
    left, top, width, height = cv2.boundingRect(outline)
    if max(width, height) * SHADE_STEP <= SMALL_PANEL:  # too small to bend, and its outline is rough
        box = (
            np.array([left - INSET, top - INSET, left + width + INSET, top + height + INSET]) * SHADE_STEP - 0.5
        ).tolist()
        return [(way, straight(box[way], box[way + 2], level, level)) for way in (0, 1) for level in box[1 - way :: 2]]
    corners = cv2.approxPolyDP(outline, CORNER_PX, True)[:, 0]
    place = {point: n for n, point in enumerate(map(tuple, outline.tolist()))}
    stops = sorted(place[corner] for corner in map(tuple, corners.tolist()))
    twice = np.concatenate([outline, outline])
    sides, length, margin = [], 0, (INSET + 0.5) * SHADE_STEP
    for first, last in zip(stops, [*stops[1:], stops[0] + len(outline)], strict=True):
        points = twice[first : last + 1]
        move = points[-1] - points[0]
        way = int(abs(move[1]) > abs(move[0]))
        if abs(move[1 - way]) > MAX_SLOPE * abs(move[way]) + 2 * CORNER_PX or abs(move[way]) < 2:
            continue
        length += len(points)
        if abs(move[way]) * SHADE_STEP < MIN_AREA_LENGTH and len(stops) > 6:
            continue  # a nick in the outline
        # The area lies to the left of its outline, whose pixels are the area's own.
        outward = (INSET + 0.5) * np.sign(move[way]) * (-1 if way else 1)
        half = len(points) // 2
        levels = [np.median(part[:, 1 - way]) + outward for part in (points[: half + 1], points[half:])]
        ends = sorted(zip(points[[0, -1], way].tolist(), levels, strict=True))
        (start, first_level), (end, last_level) = (np.array(ends) + 0.5) * SHADE_STEP - 0.5
        sides.append((way, straight(start - margin, end + margin, first_level, last_level)))
    return sides if length >= STRAIGHT_SHARE * len(outline) else []
