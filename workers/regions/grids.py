"""Tables of items that are known by their shape alone."""

from collections import defaultdict
from itertools import pairwise

from ...models.geometry import Box, px, union
from .anchors import CUSTOMER, HEADINGS, MOST_ANCHORS, PAYMENT, foreign
from .boxes import area, clusters, gap_across, gap_down, grown, height, same_row, width
from .form import ROW_HEIGHT, Form, Line, is_tick_box
from .headings import OPEN_GAP, TOUCH, whole_row
from .signatures import Candidate

LEAST_SIZE = px(60), px(11)
LIST_ROW = px(12)
LEAST_LISTED = 7  # fewer rows may be the captions of an address


def find_grids(form: Form) -> list[Candidate]:
    """Two or more columns of at least three cells, side by side, that are not the captioned rows of an address."""
    grids = []
    for columns in clusters(
        _columns(form), lambda one, other: gap_across(one, other) <= px(12) and same_row(one, other)
    ):
        box = union(columns)
        left, _, right, _ = first_row(form, box)
        box = union([box, (left, box[1], right, box[3])])
        if len(columns) < 2 or width(box) < LEAST_SIZE[0] or height(box) < LEAST_SIZE[1]:
            continue
        ruled = sum(area(cell) for cell in form.cells.touching(grown(box, -TOUCH)) if height(cell) <= ROW_HEIGHT)
        lines = form.print_at(grown(box, px(4)))
        captioned_rows = {line.box[1] // px(5) for line in lines if line.share(CUSTOMER | PAYMENT) >= 0.7}
        if ruled >= area(box) / 2 and len(captioned_rows) < 2:
            signs = any(line.share(HEADINGS) >= 0.5 for line in lines) + any(line.priced for line in lines)
            grids.append(Candidate(box, 0.15 + 0.15 * signs + 0.03 * min(len(columns), 5)))
    return grids


def find_ruled_lists(form: Form) -> list[Candidate]:
    """Names of goods, one to a ruled row with room beside it. The rule before that room may be faint or left out."""
    rows = [
        line.cell
        for line in form.lines
        if line.cell and height(line.cell) <= LIST_ROW and line.cell[2] - line.box[2] >= px(20)
        if line.letters >= 3 and not (line.handwritten or line.prose or foreign(line, HEADINGS) or ":" in line.text)
    ]
    stacks = clusters(
        list(dict.fromkeys(rows))[: 2 * MOST_ANCHORS],
        lambda one, other: abs(one[0] - other[0]) <= TOUCH and gap_down(one, other) <= OPEN_GAP,
    )
    return [Candidate(union(stack), 0.25) for stack in stacks if len(stack) >= LEAST_LISTED]


def first_row(form: Form, grid: Box) -> Box:
    """A grid's first row of cells, which heads it whatever it says."""
    left, top, right, _ = grid
    return whole_row(form, [Line((left, top + px(1), right, top + px(3)))])


def _columns(form: Form) -> list[Box]:
    """The largest stacks of cells that have the same two sides."""
    cells = [cell for cell in form.cells.boxes if px(3) <= height(cell) <= ROW_HEIGHT and not is_tick_box(cell)]
    sides = sorted({side for cell in cells for side in cell[::2]})
    upright = dict.fromkeys(sides[:1], 0)  # sides that all but coincide are one upright
    for before, side in pairwise(sides):
        upright[side] = upright[before] + (side - before > px(1))
    by_sides = defaultdict(list)
    for cell in sorted(cells, key=lambda cell: cell[1]):
        by_sides[upright[cell[0]], upright[cell[2]]].append(cell)
    stacks = []
    for column in by_sides.values():
        breaks = [at for at in range(1, len(column)) if column[at][1] - column[at - 1][3] > OPEN_GAP]
        stacks += [
            union(column[start:stop]) for start, stop in pairwise([0, *breaks, len(column)]) if stop - start >= 3
        ]
    return sorted(stacks, key=area, reverse=True)[:MOST_ANCHORS]
