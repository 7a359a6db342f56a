"""A tick may lie mostly outside its box, and right beside the box's caption."""

import cv2
import numpy as np

from ...models.cell import Layout
from ...models.geometry import px
from ...models.grouping import Grouping

CHECK_BOX = px(7)  # the longest side of one
TICK_SIZE = 2.0  # in sides of its box


def claim_ticks(grouping: Grouping, layout: Layout) -> Grouping:
    """A check box takes back the ends of its tick, which were cut off at its sides and are nobody's."""
    joined = {cell.id for table in layout.tables for cell in table.cells} | {n for comb in layout.combs for n in comb}
    ink, owners = grouping.ink, grouping.owners.copy()
    for cell in layout.cells:
        left, top, right, bottom = cell.box
        if cell.id in joined or (side := max(right - left, bottom - top)) > CHECK_BOX:
            continue
        around = left - side, top - side, right + side, bottom + side
        own = ink.select(np.flatnonzero(owners == cell.id))
        if not len(own):
            continue
        touching = cv2.dilate(own.mask(around).view(np.uint8), np.ones((3, 3), np.uint8)) > 0
        starts, stops = ink.boxes[:, :2], ink.boxes[:, 2:]
        near = (owners == 0) & (starts <= around[2:]).all(axis=1) & (stops >= around[:2]).all(axis=1)
        for piece in np.flatnonzero(near & ((stops - starts).max(axis=1) <= TICK_SIZE * side)).tolist():
            if (ink.select([piece]).mask(around) & touching).any():
                owners[piece] = cell.id
    return Grouping(ink, owners)
