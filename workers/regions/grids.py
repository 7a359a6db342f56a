"""Tables of items that are known by their shape alone."""

from collections import defaultdict
from itertools import pairwise

from ...models.geometry import px, union
from .anchors import (
    CUSTOMER,
    HEADINGS,
    MOST_ANCHORS,
    PAYMENT,
)
from .boxes import area, clusters, gap_across, grown, height, same_row, width
from .form import ROW_HEIGHT, Form, Line, is_tick_box
from .headings import OPEN_GAP, TOUCH, whole_row
from .signatures import Candidate


def find_grids(form: Form) -> list[Candidate]:
    """Tables known by their shape: at least three rows, one under the other, with the same columns."""
    columns = defaultdict(list)
    for cell in form.cells.boxes:
        if px(3) <= height(cell) <= ROW_HEIGHT and not is_tick_box(cell):
            columns[round(cell[0] / px(3)), round(cell[2] / px(3))].append(cell)
    stacks = []
    for cells in columns.values():
        cells.sort(key=lambda cell: cell[1])
        starts = [0, *(at for at in range(1, len(cells)) if cells[at][1] - cells[at - 1][3] > OPEN_GAP), len(cells)]
        stacks += [cells[start:stop] for start, stop in pairwise(starts) if stop - start >= 3]
    grids = []
    boxes = sorted((union(stack) for stack in stacks), key=area, reverse=True)[:MOST_ANCHORS]
    for grid in clusters(boxes, lambda first, second: gap_across(first, second) <= px(12) and same_row(first, second)):
        box = union(grid)
        top = whole_row(form, [Line((box[0], box[1], box[2], box[1] + px(3)))])
        box = union([box, (top[0], box[1], top[2], box[3])])
        lines = form.print_at(grown(box, px(4)))
        solid = sum(
            area(cell) for cell in form.cells.touching(grown(box, -TOUCH)) if height(cell) <= ROW_HEIGHT
        ) >= 0.5 * area(box)
        if (
            len(grid) >= 2
            and solid
            and height(box) >= px(11)
            and width(box) >= px(60)
            and sum(line.share(CUSTOMER | PAYMENT) >= 0.5 for line in lines) < 2
        ):
            signs = any(line.share(HEADINGS) >= 0.5 for line in lines) + any(line.priced for line in lines)
            grids.append(Candidate(box, 0.15 + 0.15 * signs + 0.03 * min(len(grid), 5)))
    return grids
