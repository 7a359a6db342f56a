"""The items: a table under a row of headings, a list of priced goods, or a bare grid."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from ...models.geometry import Box, px, union
from .anchors import (
    CUSTOMER,
    HEADINGS,
    LEADER,
    MOST_ANCHORS,
    PAYMENT,
    SUMS,
    TICK_SIGN,
    Anchor,
    find_anchors,
    foreign,
    meanings,
)
from .boxes import area, clusters, gap_across, gap_down, grown, height, holds, middle, same_row, width
from .form import ROW_HEIGHT, Form, Line, is_tick_box
from .signatures import ITEMS_SIGNATURES, Candidate, strength

RULED_GAP = px(3.5)  # the most between two rows of cells
OPEN_GAP = px(13)  # and between two rows that have no rules
SECTION_GAP = px(22)  # and between two tables of one order
TOUCH = px(1.5)


def find_headings(form: Form) -> list[Candidate]:
    """The rows that head a table of items."""
    lines = [line for line in form.lines if line.meanings & HEADINGS and _may_head(line)][: 2 * MOST_ANCHORS]
    rows = []
    for row in clusters(lines, lambda first, second: _level(first, second) and _one_table(form, first, second)):
        anchors = [Anchor(hit.meanings & HEADINGS, line, line.box) for line in row for hit in line.hits]
        if worth := strength(anchors, ITEMS_SIGNATURES):
            alone = len(row) == 1 and row[0].share(HEADINGS) < 0.9
            rows.append(Candidate(_whole_row(form, row), worth / 2 if alone else worth))
    return rows


def find_tables(form: Form, headings: Sequence[Candidate]) -> list[Candidate]:
    """Each table or list of goods, and each run of neighbouring ones."""
    headed = [Candidate(box, row.worth) for row in headings if (box := _table_under(form, row.box))]
    others = _price_lists(form) + find_grids(form)
    unheaded = [each for each in others if not any(_mostly_in(each.box, own.box) for own in headed)]
    candidates = []
    for run in clusters(headed + unheaded, _sections):
        best = max(run, key=lambda each: each.worth)
        sure = [each.box for each in run if each.worth >= min(best.worth, 0.4) or _same_sides(each.box, best.box)]
        candidates += [best, Candidate(union(sure), best.worth + 0.1)] if len(sure) > 1 else [best]
    return candidates


def cut_tables(form: Form, tables: Sequence[Candidate], ends: Sequence[Box]) -> list[Candidate]:
    """Each table whole, and cut off above each block that may end it. The more of it is left, the better."""
    cut = [
        Candidate((*table.box[:3], top), table.worth)
        for table in tables
        for top in {box[1] for box in ends if gap_across(box, table.box) < -px(5)}
        if table.box[1] + px(7) < top < table.box[3]
    ]
    return [Candidate(each.box, each.worth + 0.6 * area(each.box) / area(form.box)) for each in [*tables, *cut]]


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
        top = _whole_row(form, [Line(box, cell=(box[0], box[1], box[2], box[1] + px(4)))])
        box = union([box, (top[0], box[1], top[2], box[3])])
        lines = form.print_at(grown(box, px(4)))
        if len(grid) >= 2 and width(box) >= px(60) and sum(line.share(CUSTOMER | PAYMENT) >= 0.5 for line in lines) < 2:
            signs = any(line.share(HEADINGS) >= 0.5 for line in lines) + any(line.priced for line in lines)
            grids.append(Candidate(box, 0.15 + 0.15 * signs + 0.03 * min(len(grid), 5)))
    return grids


def _may_head(line: Line) -> bool:
    return line.share(HEADINGS) >= 0.4 or (line.letters <= 24 and not line.priced)


def _level(first: Line, second: Line) -> bool:
    if first.cell and second.cell and max(height(first.cell), height(second.cell)) <= ROW_HEIGHT:
        return same_row(first.cell, second.cell)
    return gap_down(first.box, second.box) <= (px(1) if gap_across(first.box, second.box) > 0 else -1)


def _one_table(form: Form, first: Line, second: Line) -> bool:
    left, right = sorted((first.box, second.box))
    between = form.print_at((left[2], left[1], right[0], left[3])) if left[2] < right[0] else []
    return not any(line.prose for line in between)


def _whole_row(form: Form, lines: list[Line]) -> Box:
    """Headings with their cells and the cells that adjoin those, or with the rule beneath them."""
    box = union(line.cell if line.cell and height(line.cell) <= ROW_HEIGHT else line.box for line in lines)
    y = round(middle(box)[1])
    row = sorted(form.cells.touching((0, y, form.box[2], y + 1)))
    tall = max((height(line.cell) for line in lines if line.cell), default=0)
    for cell in row + row[::-1]:
        if (
            gap_across(cell, box) <= TOUCH
            and height(cell) <= max(1.2 * tall, ROW_HEIGHT)
            and width(cell) < form.box[2] * 0.95
        ):
            box = union([box, cell if height(cell) <= ROW_HEIGHT else (cell[0], box[1], cell[2], box[3])])
    rules = form.underlines.touching((box[0], box[3] - px(1), box[2], box[3]))
    return union([box, *((rule[0], box[1], rule[2], box[3]) for rule in rules)])


def _table_under(form: Form, heading: Box) -> Box | None:
    left, _, right, start = heading
    beneath = (left + TOUCH, start + TOUCH, right - TOUCH, form.box[3])
    strangers = [line for line in form.print_at(beneath) if line.box[1] > start and _ends_table(line)]
    pairs = (first for first, second in pairwise(strangers) if gap_down(first.box, second.box) <= SECTION_GAP)
    end = next(map(_row_top, pairs), form.box[3])  # one such word alone may be the name of goods
    beneath = (*beneath[:3], end - TOUCH)
    cells = [cell for cell in form.cells.touching(beneath) if cell[1] > heading[1] - TOUCH and cell[3] <= end + TOUCH]
    first_row = [cell for cell in cells if cell[1] <= start + px(9) and not is_tick_box(cell)]
    if len(first_row) >= 2 and sum(map(width, first_row)) >= 0.8 * width(heading):
        uprights = [(*rule[:3], min(rule[3], end)) for rule in form.uprights.touching(beneath)]
        rows = _chained(start, cells + uprights, RULED_GAP)
        columns = [box for box in rows if width(box) < 0.9 * width(heading)]
        return union([heading, *columns]) if columns else None
    lines = [line for line in form.lines_at(beneath) if line.box[1] > start - TOUCH]
    slots = [box for box in cells + form.underlines.touching(beneath) if box[3] <= end + TOUCH]
    reached = _chained(start, slots + [line.box for line in lines if not line.prose or line.priced], OPEN_GAP)
    marks = {*slots, *(line.box for line in lines if (line.priced and not line.prose) or LEADER.search(line.text))}
    body = [box for box in reached if box in marks and box[3] > start + px(3)]
    if not body:
        return None
    bottom = max(box[3] for box in body)
    return union(
        [heading, *(_with_goods(form, box) for box in body[:60]), *(box for box in reached if box[3] <= bottom)]
    )


def _ends_table(line: Line) -> bool:
    return (
        line.share(PAYMENT | CUSTOMER - {"state", "country"}) >= 0.6
        and not line.meanings & HEADINGS
        and not line.priced
    )


def _row_top(line: Line) -> int:
    return line.cell[1] if line.cell and line.box[1] - line.cell[1] < px(6) else line.box[1]


def _chained(start: int, boxes: list[Box], gap: int) -> list[Box]:
    """The boxes that follow each other down the page from a height, until a gap."""
    chain = []
    for box in sorted(boxes, key=lambda box: box[1]):
        if box[1] - start > gap:
            break
        chain.append(box)
        start = max(start, box[3])
    return chain


def _with_goods(form: Form, box: Box) -> Box:
    """A price or a slot with the print that leads up to it on its row."""
    y = round(middle(box)[1])
    row = (0, y - px(1), box[0], y + px(1))
    things = [(line.box, line) for line in form.print_at(row)] + [(slot, None) for slot in form.slots_at(row)]
    named = False
    for other, line in sorted(things, key=lambda thing: -thing[0][2]):
        if box[0] - other[2] > (px(8) if named else px(70)) or (line and foreign(line, HEADINGS)):
            break
        box = union([box, other])
        named |= bool(line and line.letters > 5)
    return box


def _price_lists(form: Form) -> list[Candidate]:
    """Printed prices, each on a row with somewhere to mark or write, and entries for a quantity or a size."""
    rows = []
    for line in [line for line in form.lines if line.priced][:MOST_ANCHORS]:
        y, frame = round(middle(line.box)[1]), form.frame(line)
        row = (max(frame[0], line.box[0] - px(120)), y - px(0.5), min(frame[2], line.box[2] + px(70)), y + px(0.5))
        slots = [slot for slot in form.slots_at(row) if not holds(slot, line.box) and width(slot) < px(70)]
        slots += form.ticks.touching(row)
        words = form.print_at(row)
        marked = slots or any(LEADER.search(each.text) or TICK_SIGN.search(each.text) for each in words)
        if marked and not any(each.share(SUMS | PAYMENT) >= 0.25 for each in words):
            box = union([line.box, *slots])
            rows.append(box if line.letters > 5 else union([box, _with_goods(form, line.box)]))
    asked = find_anchors(form, meanings("quantity variant"))
    rows += [
        _with_goods(form, each.box)
        for each in asked
        if each.slot and not each.line.cell and not each.line.meanings & SUMS
    ]
    lists = clusters(
        rows, lambda first, second: gap_down(first, second) <= SECTION_GAP and gap_across(first, second) < 0
    )
    return [Candidate(union(boxes), 0.3 + 0.1 * min(len(boxes), 5)) for boxes in lists]


def _mostly_in(box: Box, other: Box) -> bool:
    return max(-gap_across(box, other), 0) * max(-gap_down(box, other), 0) >= 0.7 * area(box)


def _same_sides(first: Box, second: Box) -> bool:
    return abs(first[0] - second[0]) <= px(3) and abs(first[2] - second[2]) <= px(3)


def _sections(first: Candidate, second: Candidate) -> bool:
    """Two tables of one order: one close under the other, or side by side."""
    across, down = gap_across(first.box, second.box), gap_down(first.box, second.box)
    stacked = down <= SECTION_GAP and -across >= 0.6 * min(width(first.box), width(second.box))
    return stacked or (across <= px(15) and same_row(first.box, second.box) and abs(first.worth - second.worth) < 0.3)
