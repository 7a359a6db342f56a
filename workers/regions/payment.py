"""The payment: ways of paying to tick, and the entries for a card or an account."""

from collections.abc import Sequence

from ...models.geometry import Box, px, union
from .anchors import CUSTOMER, METHODS, PAYMENT, TICK_SIGN, Anchor, find_anchors, foreign
from .boxes import gap_across, gap_down, middle, same_row
from .form import Form
from .groups import (
    Group,
    around,
    group_anchors,
    hull,
    intruders,
    meanings_of,
    short_of,
    with_next_row,
    with_unknown_rows,
)
from .signatures import PAYMENT_SIGNATURES, Candidate, strength

MENTION_GAP = px(7)
CHOICE_STEP = px(45)  # from one check box to the next on a row
CARD_PARTS = frozenset({"card_number", "card_detail"})  # if one has no term, the next entries are taken for it


def find_payments(form: Form, headings: Sequence[Box]) -> list[Candidate]:
    """Words about paying stand all over a form. Those with a slot or a box make the region; the rest vouch for it."""
    anchors = [anchor for anchor in find_anchors(form, PAYMENT, headings) if _speaks_of_paying(anchor)]
    entries = [anchor for anchor in anchors if _is_entry(anchor)]
    mentions = [anchor for anchor in anchors if anchor not in entries]
    bare = [anchor for anchor in mentions if anchor.line.share(PAYMENT) >= 0.5]  # ways to ring or to strike out
    candidates = []
    for group in group_anchors(form, entries, PAYMENT, _completes) + group_anchors(
        form, bare, PAYMENT, lambda *_: False
    ):
        near = [anchor for anchor in around(hull(group), mentions) if anchor not in group]
        if worth := strength(group + near, PAYMENT_SIGNATURES):
            box = short_of(
                with_unknown_rows(
                    form, _with_lead_in(form, _with_mentions(_with_choices(form, hull(group)), mentions)), PAYMENT
                ),
                headings,
            )
            if meanings_of(group) & {"card", "card_number"} and not meanings_of(group) >= CARD_PARTS:
                box = with_next_row(form, with_next_row(form, box, PAYMENT), PAYMENT)
            box = _with_whole_lines(form, _to_the_end_of_its_table(form, box))
            candidates.append(Candidate(box, worth + 0.01 * min(len(group), 10) - 0.05 * intruders(form, box, PAYMENT)))
    return candidates


def _speaks_of_paying(anchor: Anchor) -> bool:
    line = anchor.line
    if anchor.meanings == {"account"}:
        return anchor.slot
    if line.prose and line.share(PAYMENT) < 0.08:
        return False
    return anchor.slot or anchor.tick or line.share(PAYMENT) >= 0.15 or not line.prose


def _is_entry(anchor: Anchor) -> bool:
    line = anchor.line
    if line.share(CUSTOMER) > line.share(PAYMENT) or (
        anchor.meanings == {"payment"} and line.meanings & {"total", "line_total"}
    ):
        return False
    if anchor.meanings & {"card_number", "card_detail", "security_code"} and line.share(PAYMENT) >= 0.5:
        return True  # its slot may be a row of dashes that was not found
    return anchor.tick or (anchor.slot and anchor.meanings != {"payment"}) or (anchor.slot and not line.prose)


def _completes(first: Group, second: Group) -> bool:
    """An account number alone is as likely the customer's with the seller."""
    return all(meanings_of(group) - {"account", "payment", "payable"} for group in (first, second))


def _with_choices(form: Form, box: Box) -> Box:
    """With the check boxes that carry on a column or a row of its own, whatever they offer."""
    own = form.ticks.touching(box)
    column = form.ticks.touching((box[0], box[1] - 3 * MENTION_GAP, box[2], box[3] + 3 * MENTION_GAP))
    row = form.ticks.touching((box[0] - CHOICE_STEP, box[1], box[2] + CHOICE_STEP // 2, box[3]))
    for tick in sorted(column + row, key=lambda tick: gap_down(tick, box)):
        labels = form.print_at((tick[2], tick[1] + 4, tick[2] + px(5), tick[3] - 4))
        in_line = any(abs(tick[0] - each[0]) <= px(1) for each in own) and gap_down(tick, box) <= px(4)
        level = [each for each in own if same_row(tick, each) and not form.parted(tick, each)]
        if (in_line or (len(level) >= 2 and labels)) and not any(
            line.prose or line.priced or foreign(line, PAYMENT) for line in labels
        ):
            box = union([box, tick, *(line.box for line in labels)])
    typed = form.print_at((box[0], box[3], box[0] + px(3), box[3] + 3 * MENTION_GAP))
    for line in typed:  # their check boxes were read as text
        if TICK_SIGN.match(line.text) and gap_down(line.box, box) <= px(4) and not foreign(line, PAYMENT):
            box = union([box, line.box])
    return box


def _with_mentions(box: Box, mentions: Sequence[Anchor]) -> Box:
    """With the heading and the ways of paying that adjoin a box: their check boxes may be print that was not found."""
    for _ in range(3):
        for anchor in mentions:
            line, down = anchor.line.box, gap_down(box, anchor.line.box)
            listed = bool(anchor.meanings & METHODS) and (not anchor.line.prose or anchor.line.share(PAYMENT) >= 0.35)
            within = line[0] >= box[0] - px(6) and line[2] <= box[2] + px(6)
            beside = down < 0 and gap_across(box, line) <= px(14) and anchor.line.share(METHODS) >= 0.7
            if beside or (
                down <= MENTION_GAP and gap_across(box, line) < 0 and (listed or (within and line[1] < box[1]))
            ):
                box = union([box, line])
    return box


def _to_the_end_of_its_table(form: Form, box: Box) -> Box:
    """With the last few rows of a table that it heads: "Name" and "Amount" there are the card's."""
    whole = box
    for _ in range(6):
        row = form.cells.touching((box[0] + px(2), whole[3] + px(1), box[2] - px(2), whole[3] + px(2)))
        if not row:
            asked = {meaning for line in form.print_at(whole) if line.box[1] > box[3] for meaning in line.meanings}
            return box if asked & {"address", "city", "quantity", "postage"} else whole
        left, top, right, bottom = union(row)
        if max(abs(left - box[0]), abs(right - box[2]), abs(top - whole[3])) > px(2):
            break
        whole = (*whole[:3], bottom)
    return box


def _with_whole_lines(form: Form, box: Box) -> Box:
    """With the rest of the notes that start inside it."""
    cut = [line.box for line in form.print_at(box) if line.box[0] >= box[0] and box[1] < middle(line.box)[1] < box[3]]
    return union([box, *(line for line in cut if line[2] <= box[2] + px(45) and line[0] < box[2] - px(3))])


def _with_lead_in(form: Form, box: Box) -> Box:
    """With a short caption to the left of the first row, which introduces the ways of paying in any words."""
    left, top, _, _ = box
    before = form.print_at((left - px(14), top + px(1), left, top + px(2)))
    return union([box, *(line.box for line in before if line.text.endswith(":") and not foreign(line, PAYMENT))])
