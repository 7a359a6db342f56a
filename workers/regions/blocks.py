"""The regions that are blocks of captioned entries: the customer's address, the sums and the payment."""

from collections.abc import Sequence

from ...models.geometry import Box, px, union
from .anchors import (
    CUSTOMER,
    HEADINGS,
    PAYMENT,
    SUMS,
    Anchor,
    entry,
    find_anchors,
    foreign,
    meanings,
    with_further_lines,
)
from .boxes import clusters, gap_across, gap_down, holds, middle, same_row
from .form import Form, Line
from .signatures import AMOUNTS_SIGNATURES, CUSTOMER_SIGNATURES, PAYMENT_SIGNATURES, Candidate, strength

NEAR_ROWS = px(13)  # entries this close belong together
FAR_ROWS = px(34)  # and these too, if nothing of another region lies between them
ROW_STEP = px(8)
POSTAL = meanings("name address postcode city")


def find_customers(form: Form, headings: Sequence[Box]) -> list[Candidate]:
    """`headings` are the heading rows of items, in which "Name" is not the customer's."""
    anchors = [anchor for anchor in _outside(headings, find_anchors(form, CUSTOMER)) if _asks_for_details(anchor)]
    candidates = []
    for group in _groups(form, anchors, CUSTOMER):
        if worth := strength(group, CUSTOMER_SIGNATURES):
            boxes = [
                with_further_lines(form, each.box) if each.meanings & POSTAL else each.box
                for each in _postal_part(group)
            ]
            box = union(boxes)
            # Of two blocks that are alike, the first is the customer's and the second is for a gift or a friend.
            candidates.append(Candidate(box, worth - 0.1 * box[1] / form.box[3]))
    return candidates


def find_amounts(form: Form, headings: Sequence[Box]) -> list[Candidate]:
    """`headings` are the heading rows of items, in which "Total" is no sum."""
    anchors = [
        anchor
        for anchor in _outside(headings, find_anchors(form, SUMS))
        if (anchor.slot or _is_caption(anchor.line, SUMS))
        and anchor.line.share(CUSTOMER | PAYMENT) <= anchor.line.share(SUMS)
    ]
    candidates = []
    for group in _groups(form, anchors, SUMS):
        if worth := strength(group, AMOUNTS_SIGNATURES):
            box = _with_unknown_sums(form, union(anchor.box for anchor in _to_the_total(group)))
            candidates.append(Candidate(box, worth + 0.05 * box[3] / form.box[3]))
    return candidates


def find_payments(form: Form) -> list[Candidate]:
    anchors = [anchor for anchor in find_anchors(form, PAYMENT) if _offers_payment(anchor)]
    return [
        Candidate(_with_rows_between(form, union(anchor.box for anchor in group), PAYMENT), worth)
        for group in _groups(form, anchors, PAYMENT)
        if (worth := strength(group, PAYMENT_SIGNATURES))
    ]


def _outside(rows: Sequence[Box], anchors: list[Anchor]) -> list[Anchor]:
    return [anchor for anchor in anchors if not any(holds(row, anchor.line.box) for row in rows)]


def _is_caption(line: Line, family: frozenset[str]) -> bool:
    return line.share(family) >= 0.5 or (not line.prose and line.text.rstrip().endswith((":", "：")))


def _asks_for_details(anchor: Anchor) -> bool:
    """A caption to be answered: not the seller's own "Tel. 555 0100", nor a word in a sentence."""
    line = anchor.line
    if line.meanings & {"card", "card_number", "card_detail"} or line.share(HEADINGS | SUMS) > line.share(CUSTOMER):
        return False
    if sum(character.isdigit() for character in line.text) >= 4 or "@" in line.text:
        return anchor.slot and line.hits[0].start <= 2 and bool(anchor.meanings & POSTAL)
    if anchor.slot:
        return not line.prose or line.hits[0].start <= 2 or line.share(CUSTOMER) >= 0.25
    return _is_caption(line, CUSTOMER)


def _offers_payment(anchor: Anchor) -> bool:
    line = anchor.line
    if anchor.meanings == {"account"}:
        return anchor.slot
    return anchor.slot or anchor.tick or line.share(PAYMENT) >= 0.3 or not line.prose


def _groups(form: Form, anchors: list[Anchor], family: frozenset[str]) -> list[list[Anchor]]:
    """The paper's sets of groups: anchors that are aligned and close, with no other region between them."""

    def linked(first: Anchor, second: Anchor) -> bool:
        across, down = gap_across(first.box, second.box), gap_down(first.box, second.box)
        if same_row(first.line.box, second.line.box):
            return across <= px(30)
        if across > px(6) or down > FAR_ROWS:
            return False
        upper, lower = sorted((first.box, second.box), key=lambda box: box[1])
        gap = (max(upper[0], lower[0]), upper[3], min(upper[2], lower[2]), lower[1])
        between = [line for line in form.print_at(gap) if holds(gap, line.box)] if down > 0 else []
        if any(foreign(line, family) and not line.meanings & {"line_total"} for line in between):
            return False
        if down <= NEAR_ROWS:
            return True
        return first.slot and second.slot and sum(line.prose for line in between) <= (3 if family is SUMS else 1)

    return clusters(anchors, linked)


def _postal_part(group: list[Anchor]) -> list[Anchor]:
    """Without the telephone numbers and the like that stand well apart from the name and the address."""
    postal = [anchor.box for anchor in group if anchor.meanings & POSTAL]
    box = union(postal)
    return [anchor for anchor in group if gap_down(anchor.box, box) <= NEAR_ROWS]


def _to_the_total(group: list[Anchor]) -> list[Anchor]:
    """The sums that have a slot, as far as the last total; notes about postage and discounts stand around them."""
    entries = [anchor for anchor in group if anchor.slot] or group
    totals = [anchor for anchor in entries if "total" in anchor.meanings] or entries
    last = max(totals, key=lambda anchor: anchor.box[3]).box
    return [anchor for anchor in entries if anchor.box[1] < last[3] and anchor.box[2] > last[0]]


def _with_unknown_sums(form: Form, box: Box) -> Box:
    """With the rows among and just above the sums whose captions are no known term, but are set like the others."""

    def slots_on_row(line: Line) -> int:
        y = round(middle(line.box)[1])
        return len(form.slots_at((0, y, box[2], y + 1)))

    known = [line for line in form.print_at(box) if line.meanings & SUMS]
    above = form.print_at((box[0], box[1] - 3 * ROW_STEP, box[2], box[3]))
    for line in sorted(above, key=lambda line: -line.box[3]) if known else []:
        first = known[0]
        aligned = abs(line.box[2] - first.box[2]) <= px(1.5) or abs(line.box[0] - first.box[0]) <= px(1.5)
        near = line.box[3] > box[1] - ROW_STEP and (line.box[0] > 0.3 * form.box[2] or line.box[3] > box[1])
        if aligned and near and line.letters > 3 and slots_on_row(line) <= slots_on_row(first):
            found, slot = entry(form, line, SUMS)
            box = union([box, found]) if slot and abs(found[2] - box[2]) <= px(4) else box
    return box


def _with_rows_between(form: Form, box: Box, family: frozenset[str]) -> Box:
    """With the slots of the captions inside a box that are no known term."""
    unknown = [line for line in form.print_at(box) if holds(box, line.box) and not line.meanings and not line.prose]
    return union([box, *(found for line in unknown[:20] for found, slot in [entry(form, line, family)] if slot)])
