"""A tick may lie mostly outside its box, and right beside the box's caption."""

import numpy as np

from ...models.cell import Layout
from ...models.geometry import px
from ...models.grouping import Grouping

CHECK_BOX = px(7)  # the longest side of one
TICK_SIZE = 3.0  # in sides of its box
INSIDE_SHARE = 0.25  # of a tick's ink


def claim_ticks(grouping: Grouping, layout: Layout) -> Grouping:
    """A check box takes the small pieces that pass well into it, unless another cell has them."""
    joined = {cell.id for table in layout.tables for cell in table.cells} | {n for comb in layout.combs for n in comb}
    ink, owners = grouping.ink, grouping.owners.copy()
    for cell in layout.cells:
        left, top, right, bottom = box = cell.box
        if cell.id in joined or (side := max(right - left, bottom - top)) > CHECK_BOX:
            continue
        starts, stops = ink.boxes[:, :2], ink.boxes[:, 2:]
        near = (owners == 0) & (starts < box[2:]).all(axis=1) & (stops > box[:2]).all(axis=1)
        for piece in np.flatnonzero(near).tolist():
            small = (stops[piece] - starts[piece]).max() <= TICK_SIZE * side
            if small and ink.select([piece]).mask(box).sum() >= INSIDE_SHARE * ink.masses[piece]:
                owners[piece] = cell.id
    return Grouping(ink, owners)
