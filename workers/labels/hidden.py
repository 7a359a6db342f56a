"""Check boxes and bubbles that their own mark hides: filled in, scribbled over, or under a large tick."""

from collections.abc import Iterator

import cv2
import numpy as np

from ...models.arrays import Array, Mask
from ...models.classes import TickBox
from ...models.geometry import Box, px
from ...models.page import SHADE_STEP, Page
from ..classes.tick_boxes import twin_in, usual_shapes
from .texts import Texts

LARGEST_MARK = px(16)
BLOT_LEVEL = 150  # of the shade; a scribble lets some paper through
TRACED = 0.92  # of the outline; a written 0 or 8 follows it less well
IN_LINE = 0.4  # of a box's side
COLUMN_REACH = px(60)


def hidden_boxes(page: Page, texts: Texts, known: list[TickBox]) -> list[TickBox]:
    """Blots and short writing that cover the outline of a known box, in line with such a box."""
    if not known:
        return []
    shapes, boxes, found = usual_shapes(known), np.array([box.box for box in known]), []
    written = (said.box for said in texts.where() if said.written)
    for left, top, right, bottom in (*_blots(page), *written):
        if max(right - left, bottom - top) > LARGEST_MARK:
            continue
        place = (left - SHADE_STEP, top - SHADE_STEP, right + SHADE_STEP, bottom + SHADE_STEP)
        dark = darkness(page, place)
        twin = next(filter(None, (twin_in(dark, place, *shape, TRACED) for shape in shapes)), None)
        if twin is None:
            continue
        across, down = np.abs((boxes[:, :2] + boxes[:, 2:] - twin.box[:2] - twin.box[2:]) / 2).T
        width, height = twin.sides
        in_line = (down <= IN_LINE * height) | ((across <= IN_LINE * width) & (down <= COLUMN_REACH))
        if in_line.any() and not ((across < width) & (down < height)).any():
            found.append(twin)
            boxes = np.vstack([boxes, twin.box])
    return found


def darkness(page: Page, box: Box) -> Mask:
    """Ink, and any blot that preprocessing took for a black area and lifted off. Beyond the page is paper."""
    rows, columns = np.arange(box[1], box[3]), np.arange(box[0], box[2])
    y, x = rows.clip(0, page.ink.shape[0] - 1), columns.clip(0, page.ink.shape[1] - 1)
    dark = page.ink[np.ix_(y, x)]
    sides = np.array([box[0] - LARGEST_MARK // 4, box[2] + LARGEST_MARK // 4])
    if not _black(page, y[len(y) // 2 :][:1], sides).all():  # or else it is a printed band
        dark |= _black(page, y, x)
    return dark & (y == rows)[:, None] & (x == columns)


def _black(page: Page, *places: Array) -> Mask:
    coarse = ((each // SHADE_STEP).clip(0, size - 1) for each, size in zip(places, page.shade.shape, strict=True))
    return page.shade[np.ix_(*coarse)] < BLOT_LEVEL


def _blots(page: Page) -> Iterator[Box]:
    """Each black area, with room for the strokes around it."""
    stats = cv2.connectedComponentsWithStats((page.shade < BLOT_LEVEL).view(np.uint8))[2]
    for left, top, width, height in (stats[1:, :4] * SHADE_STEP).tolist():
        yield left - px(0.5), top - px(0.5), left + width + px(0.5), top + height + px(0.5)
