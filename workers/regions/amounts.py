"""The amounts: captioned sums, one under another, that end in a total."""

from collections.abc import Sequence

from ...models.geometry import Box, px, union
from .anchors import CUSTOMER, HEADINGS, PAYMENT, SUMS, Anchor, entry, find_anchors
from .boxes import gap_down, holds, middle, same_row, shared
from .form import Form, Line
from .groups import Group, group_anchors, hull, meanings_of
from .signatures import AMOUNTS_SIGNATURES, Candidate, strength

ROW_STEP = px(8)
COLUMN_SLACK = px(12)
NO_SUMS = CUSTOMER | PAYMENT | {"signature", "other"}


def find_amounts(form: Form, headings: Sequence[Box]) -> list[Candidate]:
    """`headings` are the heading rows of items, in which "Total" is no sum."""
    anchors = [anchor for anchor in find_anchors(form, SUMS, headings) if _asks_for_a_sum(anchor)]
    candidates = []
    for group in group_anchors(form, anchors, SUMS, _completes):
        if worth := strength(group, AMOUNTS_SIGNATURES):
            box = _with_unknown_sums(form, hull(_to_the_total(group)), "total" in meanings_of(group))
            rows = len({anchor.line for anchor in group if anchor.slot})
            candidates.append(Candidate(box, worth + 0.04 * min(rows, 5) + 0.05 * box[3] / form.box[3]))
    return candidates


def unnamed_total(form: Form, table: Box) -> Box | None:
    """A caption in unknown words, with a short slot that carries on the last column of the items."""
    left, _, right, bottom = table
    for line in form.print_at((left + (right - left) // 4, bottom - ROW_STEP, right, bottom + 2 * ROW_STEP)):
        box, slot = entry(form, line, SUMS)
        unknown = line.letters > 3 and not (line.prose or line.priced or line.cell or line.meanings)
        in_column = abs(box[2] - right) <= px(3) and px(8) <= box[2] - line.box[2] <= px(50)
        alone = not form.lines_at((left, line.box[1], line.box[0], line.box[3]))
        if unknown and slot and in_column and alone and line.box[0] > left + (right - left) // 4:
            return box
    return None


def _asks_for_a_sum(anchor: Anchor) -> bool:
    line = anchor.line
    if line.share(CUSTOMER | PAYMENT) > line.share(SUMS) and not (anchor.slot and "total" in anchor.meanings):
        return False
    if anchor.slot:
        return line.share(SUMS) >= 0.12 or line.hits[0].start <= 12
    return line.is_caption(SUMS) and line.share(HEADINGS - {"line_total"}) < 0.3


def _completes(first: Group, second: Group) -> bool:
    """Both have slots in one column, though notes on postage rates may stand between them."""
    ends = [[anchor.box[2] for anchor in group if anchor.slot] for group in (first, second)]
    return all(ends) and abs(max(ends[0]) - max(ends[1])) <= COLUMN_SLACK


def _stands_between(nearer: Anchor, note: Anchor) -> bool:
    """Whether a slot that a note far to its left would claim has a caption of its own."""
    return note.line.priced and nearer.line.box[0] > note.line.box[2] + px(20) and shared(nearer.box, note.box) > 0.4


def _set_like(anchor: Anchor, entries: list[Anchor]) -> bool:
    """A bare term in line with the captions of sums is one too, though its slot was not found."""
    box = anchor.line.box
    lined_up = any(abs(box[side] - each.line.box[side]) <= px(1) for each in entries for side in (0, 2))
    return lined_up and not anchor.slot and anchor.line.share(SUMS) >= 0.7


def _to_the_total(group: list[Anchor]) -> list[Anchor]:
    """The sums that have a slot, as far as the last total; notes about postage and discounts stand around them."""
    entries = [anchor for anchor in group if anchor.slot]
    entries = [each for each in entries if each.box[2] > each.line.box[2] + px(8)] or entries or group
    entries += [each for each in group if each not in entries and _set_like(each, entries)]
    entries = [each for each in entries if not any(_stands_between(other, each) for other in entries)]
    totals = [anchor for anchor in entries if "total" in anchor.meanings] or entries
    last = max(totals, key=lambda anchor: anchor.box[3]).box
    above = [anchor for anchor in entries if anchor.box[1] < last[3] and anchor.box[2] > last[0]]
    stacked = [anchor for anchor in above if anchor.box[2] >= last[2] - px(40) or anchor.line.share(SUMS) >= 0.5]
    return stacked + [anchor for anchor in entries if same_row(anchor.box, last) and not anchor.line.priced]


def _with_unknown_sums(form: Form, box: Box, has_total: bool) -> Box:
    """With the rows whose captions are no known term but are set like the others: among the sums, or just above or
    beneath them."""
    known = [line for line in form.print_at(box) if line.meanings & SUMS and holds(box, line.box)]
    if not known:
        return box
    first = known[0]
    near = form.print_at((box[0], box[1] - 3 * ROW_STEP, box[2], box[3] + 2 * ROW_STEP))
    strangers = [each for each in near if each.prose or each.meanings & NO_SUMS or (each.cell and not first.cell)]
    near = [line for line in near if line.box[1] < box[3] or line not in strangers]
    for line in sorted(near, key=lambda line: gap_down(line.box, box)):
        aligned = min(abs(line.box[side] - first.box[side]) for side in (0, 2)) <= px(1.5)
        aligned |= line.box[1] > first.box[3] and (line.priced or not has_total)
        if aligned and gap_down(line.box, box) < ROW_STEP and line.letters > 3 and not _may_be_item(form, line, first):
            found, slot = entry(form, line, SUMS)
            box = union([box, found]) if slot and abs(found[2] - box[2]) <= px(4) else box
    return box


def _may_be_item(form: Form, line: Line, a_sum: Line) -> bool:
    """Goods have more slots on their row than a sum has, or start at the left of a table or beside a price."""

    def row(of: Line) -> Box:
        y = round(middle(of.box)[1])
        return 0, y, form.box[2], y + 1

    at_left = line.box[0] < 0.3 * form.box[2] and line.box[3] < a_sum.box[1]
    like_goods = bool(line.cell) or any(each.priced for each in form.print_at(row(line)))
    return len(form.slots_at(row(line))) > max(len(form.slots_at(row(a_sum))), 1) or (at_left and like_goods)
