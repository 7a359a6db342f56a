"""Whether a check box or a bubble was ticked, from the ink inside its outline."""

import cv2
import numpy as np

from ...models.arrays import Array, Mask
from ...models.classes import TickBox
from ...models.geometry import px
from ...models.page import Page
from ...models.reading import Text
from ..classes.tick_boxes import is_blot
from .hidden import darkness

CLEAN = 0.02  # share of the inside that dust may cover
STROKE = 0.45  # of the inside's width: the shortest mark that is surely meant
FILLED = 0.78
SPILT = 0.12  # share of a bubble's surroundings
SCRIBBLE_STROKES = 2.4  # met by a line across the inside, on average; a cross has under two
SURE, DOUBTFUL = 0.99, 0.5


def judge_mark(page: Page, box: TickBox) -> Text:
    """A square that is filled in or scribbled over was ticked and taken back, or ticked with zeal: it is doubtful.

    Filling is how a bubble is ticked, so only one that is filled and also scrawled over far outside is doubtful.
    """
    drawn, depth = _surroundings(page, box)
    inside = depth > _outline_depth(drawn, depth)
    mark = _without_walls(drawn & inside, inside)
    cover = mark.sum() / max(inside.sum(), 1)
    around = (depth < -px(0.3)) & (depth > -0.5 * depth.max())
    if box.lettered:
        return _said(cover >= 0.6, SURE if cover >= FILLED or cover <= 0.45 else DOUBTFUL)
    if cover < CLEAN or mark.sum() < 6:
        return _said(False, SURE)
    _, _, stats, _ = cv2.connectedComponentsWithStats(mark.view(np.uint8))
    span = stats[1:, 2:4].max() / inside.any(axis=1).sum()
    grazed = depth[mark].max() < depth[inside].min() + 0.25 * np.ptp(depth[inside])
    if span < STROKE or grazed:
        return _said(False, DOUBTFUL if cover >= 2 * CLEAN else 0.95)
    scribbled = max(_strokes_met(mark), _strokes_met(mark.T)) >= SCRIBBLE_STROKES
    if box.round:
        spilt = drawn[around].sum() > SPILT * around.sum()
        return _said(True, DOUBTFUL if (scribbled and cover < FILLED) or (spilt and cover > 0.5) else SURE)
    return _said(True, DOUBTFUL if scribbled or is_blot(mark, inside.any(axis=1).sum()) else SURE)


def _said(ticked: bool, confidence: float) -> Text:
    return Text(text="ticked" if ticked else "unticked", confidence=confidence)


def _surroundings(page: Page, box: TickBox) -> tuple[Mask, Array]:
    """The ink in and around the box, and how many pixels inside its outline each place lies."""
    (left, top, right, bottom), (width, height) = box.box, box.sides
    around = (left - width // 3, top - height // 3, right + width // 3, bottom + height // 3)
    rows, columns = np.arange(around[1], around[3]), np.arange(around[0], around[2])
    down, across = np.abs(rows + 0.5 - (top + bottom) / 2)[:, None], np.abs(columns + 0.5 - (left + right) / 2)
    if box.round:
        depth = (1 - np.hypot(2 * down / height, 2 * across / width)) * min(width, height) / 2
    else:
        depth = np.minimum(height / 2 - down, width / 2 - across)
    return darkness(page, around), depth


def _outline_depth(drawn: Mask, depth: Array) -> float:
    """How far in the printed outline reaches, with a margin for its ragged edge and rounded corners."""
    most = float(depth.max())
    reach = 1.0
    while reach < 0.35 * most and drawn[(depth > reach) & (depth <= reach + 1)].mean() > 0.45:
        reach += 1
    return min(reach + max(1.5, 0.1 * most), 0.55 * most)


def _without_walls(mark: Mask, inside: Mask) -> Mask:
    """A thin, dead straight line from side to side was printed, as between the two halves of a double box."""
    for axis in (0, 1):
        lengths = inside.sum(axis=axis, keepdims=True)
        walls = (lengths > 0) & (mark.sum(axis=axis, keepdims=True) == lengths)
        if walls.sum() <= 0.3 * (lengths > 0).sum() and (mark & walls).sum() >= 0.65 * mark.sum():
            return mark & False
    return mark


def _strokes_met(mark: Mask) -> float:
    starts = (mark & ~np.roll(mark, 1, axis=1)).sum(axis=1)
    return float(starts[starts > 0].mean()) if starts.any() else 0.0
