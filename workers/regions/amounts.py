"""The amounts: captioned sums, one under another, that end in a total."""

from collections.abc import Sequence

from ...models.geometry import Box, px, union
from .anchors import CUSTOMER, HEADINGS, PAYMENT, SUMS, Anchor, entry, find_anchors
from .boxes import holds, middle
from .form import Form, Line
from .groups import Group, group_anchors, hull
from .signatures import AMOUNTS_SIGNATURES, Candidate, strength

ROW_STEP = px(8)
COLUMN_SLACK = px(12)


def find_amounts(form: Form, headings: Sequence[Box]) -> list[Candidate]:
    """`headings` are the heading rows of items, in which "Total" is no sum."""
    anchors = [anchor for anchor in find_anchors(form, SUMS, headings) if _asks_for_a_sum(anchor)]
    candidates = []
    for group in group_anchors(form, anchors, SUMS, _completes):
        if worth := strength(group, AMOUNTS_SIGNATURES):
            box = _with_unknown_sums(form, hull(_to_the_total(group)))
            candidates.append(Candidate(box, worth + 0.02 * min(len(group), 5) + 0.05 * box[3] / form.box[3]))
    return candidates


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


def _to_the_total(group: list[Anchor]) -> list[Anchor]:
    """The sums that have a slot, as far as the last total; notes about postage and discounts stand around them."""
    entries = [anchor for anchor in group if anchor.slot]
    entries = [each for each in entries if each.box[2] > each.line.box[2] + px(8)] or entries or group
    totals = [anchor for anchor in entries if "total" in anchor.meanings] or entries
    last = max(totals, key=lambda anchor: anchor.box[3]).box
    above = [anchor for anchor in entries if anchor.box[1] < last[3] and anchor.box[2] > last[0]]
    return [anchor for anchor in above if anchor.box[2] >= last[2] - px(40) or anchor.line.share(SUMS) >= 0.5]


def _with_unknown_sums(form: Form, box: Box) -> Box:
    """With the rows among and just above the sums whose captions are no known term, but are set like the others."""

    def slots_on_row(line: Line) -> int:
        y = round(middle(line.box)[1])
        return len(form.slots_at((0, y, box[2], y + 1)))

    known = [line for line in form.print_at(box) if line.meanings & SUMS and holds(box, line.box)]
    above = form.print_at((box[0], box[1] - 3 * ROW_STEP, box[2], box[3]))
    for line in sorted(above, key=lambda line: -line.box[3]) if known else []:
        first = known[0]
        aligned = abs(line.box[2] - first.box[2]) <= px(1.5) or abs(line.box[0] - first.box[0]) <= px(1.5)
        near = line.box[3] > box[1] - ROW_STEP and (line.box[0] > 0.3 * form.box[2] or line.box[3] > box[1])
        if aligned and near and line.letters > 3 and slots_on_row(line) <= slots_on_row(first):
            found, slot = entry(form, line, SUMS)
            box = union([box, found]) if slot and abs(found[2] - box[2]) <= px(4) else box
    return box
