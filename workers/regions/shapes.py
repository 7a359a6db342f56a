"""Candidates for a page that was not read: the same regions, known by the shapes of their print and slots alone."""

from ...models.geometry import Box, px, union
from ...models.region import RegionKind
from .anchors import MOST_ANCHORS, entry, with_further_lines
from .boxes import area, clusters, gap_across, gap_down, grown, height, holds, middle, same_row, width
from .form import ROW_HEIGHT, Form, Line, is_tick_box
from .items import find_grids
from .signatures import Candidate

CAPTION_WIDTH = px(60)
LONG_SLOT = px(38)  # room for a name or a street


def shape_candidates(form: Form) -> dict[RegionKind, list[Candidate]]:
    """Nothing but a table tells an order form without its words, so a page with no table gets no candidates."""
    grids = [grid for grid in find_grids(form) if _mostly_vacant(form, grid.box)]
    if not grids:
        return {}
    table = max(grids, key=lambda grid: grid.worth * area(grid.box)).box
    items, sums = _split_table(form, table)
    captions = [line for line in form.lines if not line.handwritten and px(4) <= width(line.box) <= CAPTION_WIDTH]
    outside = [line for line in captions if not holds(items, line.box) and height(line.box) <= px(6)]
    entries = [(line, box) for line in outside[: 2 * MOST_ANCHORS] for box, slot in [entry(form, line)] if slot]
    sums = sums or _sums_under(items, entries)
    entries = [(line, box) for line, box in entries if not (sums and holds(sums, line.box))]
    customers, payments = _blocks(form, entries)
    return {
        "items": [Candidate(items, 0.6)],
        "amounts": [Candidate(sums, 0.5)] if sums else [],
        "customer_address": customers,
        "payment": payments,
        "return_address": _address_blocks(form, [box for _, box in entries]),
    }


def sums_of_table(form: Form, table: Box) -> Box | None:
    """The last rows of a table, if they are shaped like sums and have a short caption, though it is no known term."""
    sums = _split_table(form, table)[1]
    lines = form.print_at(grown(sums, -px(1))) if sums else []
    return sums if lines and not any(line.prose or line.priced for line in lines) else None


def _mostly_vacant(form: Form, box: Box) -> bool:
    """Has more than a column of captions and a column of entries."""
    y = round(middle(box)[1])
    return max(len(form.cells.touching((box[0], at, box[2], at + 1))) for at in (y, box[1] + px(2), y - px(5))) >= 3


def _split_table(form: Form, table: Box) -> tuple[Box, Box | None]:
    """The rows that have all the columns, and the rows beneath them that have fewer and reach the last column."""
    left, top, right, bottom = table
    x = right - px(5)
    last_column = sorted(form.cells.touching((x, top + px(1), x + 1, form.box[3])), key=lambda cell: cell[1])
    rows: list[list[Box]] = []
    for cell in (cell for cell in last_column if height(cell) <= 2 * ROW_HEIGHT):
        if cell[1] > bottom + px(2):
            break
        y = round(middle(cell)[1])
        rows.append(form.cells.touching((left + px(1), y, right - px(1), y + 1)))
        bottom = max(bottom, cell[3])
    counts = [len(row) for row in rows]
    full = max(counts, key=counts.count, default=0)
    while rows and len(rows) > 2 and (len(rows[-1]) < full or _captioned_alone(form, rows)):
        rows.pop()
    if not rows or (end := max(cell[3] for cell in rows[-1])) >= bottom - px(2):
        return table, None
    return (left, top, right, end), union(
        form.cells.touching((left + px(1), end + px(1), right - px(1), bottom - px(1))) or [table]
    )


def _captioned_alone(form: Form, rows: list[list[Box]]) -> bool:
    """Whether the last row has print where the rows for items have none."""

    def printed(row: list[Box]) -> bool:
        return any(width(line.box) > px(7) for line in form.print_at(grown(union(row), -px(1))))

    return printed(rows[-1]) and sum(map(printed, rows)) <= len(rows) / 2


def _sums_under(items: Box, entries: list[tuple[Line, Box]]) -> Box | None:
    """Captions with short slots that carry the last column on downwards."""
    found, bottom = [], items[3]
    for line, box in entries:
        in_column = abs(box[2] - items[2]) <= px(10) and line.box[0] > items[0] + 0.3 * width(items)
        if in_column and items[3] - px(1) <= box[1] <= bottom + px(14):
            found.append(box)
            bottom = max(bottom, box[3])
    return union(found) if found else None


def _blocks(form: Form, entries: list[tuple[Line, Box]]) -> tuple[list[Candidate], list[Candidate]]:
    """Stacks of entries. Long slots are for an address; check boxes and combs are for a payment."""
    boxes = [with_further_lines(form, box) for _, box in entries]
    customers, payments = [], []
    for block in clusters(
        boxes, lambda first, second: gap_down(first, second) <= px(9) and gap_across(first, second) <= px(5)
    ):
        box = union(block)
        long = sum(width(each) >= LONG_SLOT + px(12) for each in block)
        around = grown(box, px(8))
        small = [cell for cell in form.cells.touching(around) if is_tick_box(cell)]
        if long >= 2:
            customers.append(
                Candidate(box, 0.3 + 0.04 * min(long, 6) - 0.1 * (len(small) >= 2) - 0.1 * box[1] / form.box[3])
            )
        if len(small) >= 2 and len(block) >= 2:
            payments.append(
                Candidate(union([box, *small]), 0.3 + 0.01 * min(len(small), 12) + 0.1 * box[1] / form.box[3])
            )
    return customers, payments


def _address_blocks(form: Form, entries: list[Box]) -> list[Candidate]:
    """Two to six short lines of one size, set close and aligned, with nothing to fill in."""
    lines = [
        line.box
        for line in form.lines
        if not line.handwritten and px(12) <= width(line.box) <= px(70) and px(1.6) <= height(line.box) <= px(5)
    ]
    lines = [box for box in lines if not any(holds(each, box) for each in entries)][: 2 * MOST_ANCHORS]

    def stacked(first: Box, second: Box) -> bool:
        if same_row(first, second) or gap_down(first, second) > max(height(first), height(second)):
            return False
        return min(
            abs(first[0] - second[0]), abs(first[2] - second[2]), abs(middle(first)[0] - middle(second)[0])
        ) <= px(1)

    blocks = [union(block) for block in clusters(lines, stacked) if 3 <= len(block) <= 6]
    return [Candidate(box, 0.3 + 0.2 * abs(middle(box)[1] / form.box[3] - 0.55)) for box in blocks]
