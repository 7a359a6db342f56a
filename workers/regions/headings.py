"""Tables of items that are known by their row of headings, ruled or not."""

from itertools import pairwise

from ...models.geometry import Box, px, union
from .anchors import (
    CUSTOMER,
    HEADINGS,
    LEADER,
    MOST_ANCHORS,
    PAYMENT,
    SUMS,
    Anchor,
    foreign,
    vacant,
)
from .boxes import clusters, gap_across, gap_down, height, holds, middle, same_row, width
from .form import ROW_HEIGHT, Form, Line, is_tick_box
from .price_lists import with_goods
from .signatures import ITEMS_SIGNATURES, Candidate, strength

RULED_GAP = px(3.5)  # the most between two rows of cells
OPEN_GAP = px(13)  # and between two rows that have no rules
CAPTION_GAP = px(22)  # between two captions of the block that follows a table
TOUCH = px(1.5)


def find_headings(form: Form) -> list[Candidate]:
    """The rows that head a table of items."""
    lines = [line for line in form.lines if line.meanings & HEADINGS and _may_head(form, line)][: 2 * MOST_ANCHORS]
    rows = []
    for row in clusters(lines, lambda first, second: _level(first, second) and _one_table(form, first, second)):
        anchors = [Anchor(hit.meanings & HEADINGS, line, line.box) for line in row for hit in line.hits]
        if worth := strength(anchors, ITEMS_SIGNATURES):
            alone = len(row) == 1 and (row[0].share(HEADINGS) < 0.9 or row[0].priced)
            rows.append(Candidate(whole_row(form, _with_unknown_headings(form, row)), worth / 2 if alone else worth))
    return [row for row in rows if row.worth >= 0.2]


def _with_unknown_headings(form: Form, row: list[Line]) -> list[Line]:
    """With the short words next in an unruled row that have a line to write on beneath them."""
    box = union(line.box for line in row)
    level = [line for line in form.print_at((0, box[1], form.box[2], box[3])) if line not in row and not line.cell]
    for line in sorted(level, key=lambda line: gap_across(line.box, box)):
        left, _, right, bottom = line.box
        slots = [slot for slot in form.underlines.touching((left, bottom, right, bottom + px(5))) if vacant(form, slot)]
        short = line.letters <= 15 and _may_head(form, line) and not foreign(line, HEADINGS)
        if short and gap_across(line.box, box) <= px(25) and any(width(slot) <= px(40) for slot in slots):
            row, box = [*row, line], union([box, line.box, *((slot[0], box[1], slot[2], box[3]) for slot in slots)])
    return row


def _may_head(form: Form, line: Line) -> bool:
    """A short line that has no underline right after it, as a caption would."""
    _, top, right, bottom = line.box
    after = form.underlines.touching((right, (top + bottom) // 2, right + px(4), bottom))
    if any(rule[0] > right - px(2) and rule[3] <= bottom + px(1.5) for rule in after):
        return False
    short = line.letters <= 24 and len(line.text.split()) <= (5 if line.cell else 3)
    return line.share(HEADINGS) >= 0.4 or (short and not line.priced)


def _level(first: Line, second: Line) -> bool:
    if first.cell and second.cell and max(height(first.cell), height(second.cell)) <= ROW_HEIGHT:
        return same_row(first.cell, second.cell)
    return gap_down(first.box, second.box) <= (px(1) if gap_across(first.box, second.box) > 0 else -1)


def _one_table(form: Form, first: Line, second: Line) -> bool:
    left, right = sorted((first.box, second.box))
    between = form.print_at((left[2], left[1], right[0], left[3])) if left[2] < right[0] else []
    return not any(line.prose for line in between)


def whole_row(form: Form, lines: list[Line]) -> Box:
    """Headings with their cells and the cells that adjoin those, or with the rule beneath them."""
    box = union(line.cell if line.cell and height(line.cell) <= ROW_HEIGHT else line.box for line in lines)
    y = round(middle(union(line.box for line in lines))[1])
    row = sorted(form.cells.touching((0, y, form.box[2], y + 1)))
    tall = max((height(line.cell) for line in lines if line.cell), default=0)
    for cell in row + row[::-1]:
        if (
            gap_across(cell, box) <= TOUCH
            and height(cell) <= max(1.2 * tall, ROW_HEIGHT)
            and width(cell) < form.box[2] * 0.95
        ):
            box = union([box, cell if height(cell) <= ROW_HEIGHT else (cell[0], box[1], cell[2], box[3])])
    ends = [cell[3] for cell in row if holds(box, cell) and cell[3] >= max(line.box[3] for line in lines) - TOUCH]
    box = (*box[:3], min([box[3], *ends]))  # a cell that lost its lower rule runs on into the first row of items
    rules = form.underlines.touching((box[0], box[3] - px(1), box[2], box[3]))
    over = [rule for rule in form.underlines.touching((box[0], box[1] - px(2), box[2], box[1])) if rule[3] < box[3]]
    top = min([box[1], *(rule[1] if vacant(form, rule) else rule[3] - px(1) for rule in over)])
    return union([box, *((rule[0], top, rule[2], box[3]) for rule in rules + over)])


def table_under(form: Form, heading: Box) -> Box | None:
    left, _, right, start = heading
    beneath = (left + TOUCH, start + TOUCH, right - TOUCH, form.box[3])
    strangers = [line for line in form.print_at(beneath) if line.box[1] > start and _ends_table(line)]
    pairs = (first for first, second in pairwise(strangers) if gap_down(first.box, second.box) <= CAPTION_GAP)
    end = next(map(_row_top, pairs), form.box[3])  # one such word alone may be the name of goods
    beneath = (*beneath[:3], end - TOUCH)
    cells = [cell for cell in form.cells.touching(beneath) if cell[1] > heading[1] - TOUCH and cell[3] <= end + TOUCH]
    first_row = [cell for cell in cells if cell[1] <= start + px(9) and not is_tick_box(cell)]
    if len(first_row) >= 2 and sum(map(width, first_row)) >= 0.8 * width(heading):
        uprights = [
            (rule[0], max(rule[1], start), rule[2], min(rule[3], end)) for rule in form.uprights.touching(beneath)
        ]
        rows = _chained(start, [cell for cell in cells if not is_tick_box(cell)] + uprights, RULED_GAP)
        columns = [box for box in rows if width(box) < 0.9 * width(heading)]
        return union([heading, *columns]) if columns else None
    lines = [
        line for line in form.lines_at(beneath) if line.box[1] > start - TOUCH and not foreign(line, HEADINGS | SUMS)
    ]
    slots = [box for box in cells + form.underlines.touching(beneath) if box[3] <= end + TOUCH]
    reached = _chained(start, slots + [line.box for line in lines if not line.prose or line.priced], OPEN_GAP)
    first = [box for box in slots if box[3] > start + px(3)]
    first = [box for box in first if box[3] <= min(each[3] for each in first) + px(16)]
    in_columns = [
        box for box in slots if any(min(abs(box[0] - each[0]), abs(box[2] - each[2])) <= px(4) for each in first)
    ]
    across = [box for box in in_columns if box in reached and width(box) > max(0.9 * width(heading), px(100))]
    if len(across) < min(3, len(in_columns)):  # they part the page's sections, and are no rows
        in_columns = [box for box in in_columns if box not in across]
    marks = {*in_columns, *(line.box for line in lines if (line.priced and not line.prose) or LEADER.search(line.text))}
    body = [box for box in reached if box in marks and box[3] > start + px(3)]
    if not body:  # nothing but paper is left for the items
        below = min((box[1] for box in [*slots, *(line.box for line in lines if not line.handwritten)]), default=end)
        return (*heading[:3], min(below, start + px(80)) - TOUCH) if below - start > OPEN_GAP else None
    bottom = max(box[3] for box in body)
    named = any("description" in line.meanings for line in form.print_at(heading))  # or else names may be to the left
    starts = [] if named else [with_goods(form, box) for box in body[:8]]
    return union([heading, *starts, *(box for box in reached if box[3] <= bottom)])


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
