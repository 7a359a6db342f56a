"""Anchors: printed captions that mark a region, each with the room that is left beside it for an entry."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ...models.geometry import Box, px, union
from .boxes import grown, height, holds, middle, width
from .form import ROW_HEIGHT, Form, Line, is_tick_box


def meanings(names: str) -> frozenset[str]:
    return frozenset(names.split())


CUSTOMER = meanings("customer name address postcode city state country phone email")
HEADINGS = meanings("reference description variant quantity unit_price line_total")
SUMS = meanings("subtotal postage discount tax donation total")
METHODS = meanings("card cheque transfer cash paypal")
PAYMENT = METHODS | meanings("payment card_number card_detail security_code account payable")
FAMILIES = (CUSTOMER, HEADINGS, SUMS, PAYMENT)

FIRST_GAP = px(55)  # from a caption to its slot
SUM_GAP = px(170)  # a sum's slot stays in the last column, wherever its caption is
NEXT_GAP = px(9)  # from one slot to the next caption or slot of the same block
MOST_ANCHORS = 80  # of one family
LEADER = re.compile(r"[._…·]{3}|[$€£] ?(?:_|$)")
TICK_SIGN = re.compile(r"[□☐☑☒❑❏■○◯〇◻▢口]|[(\[] *[xX]? *[)\]]|(?:^[oO0] |\ufffd ?)[A-Z]")


@dataclass(frozen=True, eq=False)
class Anchor:
    meanings: frozenset[str]
    line: Line
    box: Box  # of the caption and its slots
    slot: bool = False  # whether it has one
    tick: bool = False  # whether a check box goes with it
    term: str = ""


def find_anchors(form: Form, family: frozenset[str], headings: Sequence[Box] = ()) -> list[Anchor]:
    """One anchor for each term of a family on the page, but for those that are part of a table of items."""
    anchors = []
    for line in [line for line in form.lines if line.meanings & family][:MOST_ANCHORS]:
        maybe_goods = family != SUMS or ("total" not in line.meanings and not _named_alone(form, line))
        if any(holds(row, line.box) or (maybe_goods and _in_column(form, line, row)) for row in headings):
            continue
        box, slot = entry(form, line, family)
        ticks = form.ticks.touching(_beside(line.box, px(7))) if family == PAYMENT else []
        tick = bool(ticks or TICK_SIGN.search(line.text))
        hits = [hit for hit in line.hits if hit.meanings & family][:6]
        anchors += [Anchor(hit.meanings & family, line, union([box, *ticks]), slot, tick, hit.term) for hit in hits]
    return anchors


def foreign(line: Line, family: frozenset[str]) -> bool:
    """Whether a line is plainly a caption of another region."""
    return not line.meanings & family and any(line.share(other) >= 0.5 for other in FAMILIES)


def entry(form: Form, line: Line, family: frozenset[str] = frozenset()) -> tuple[Box, bool]:
    """A caption with its slots, and whether it has any: its own cell, what follows on its row, or else what lies just
    over or under it."""
    box, slot, reach = line.box, bool(LEADER.search(line.text)), SUM_GAP if family == SUMS else FIRST_GAP
    if line.cell and height(line.cell) <= ROW_HEIGHT:
        own = [other.box for other in form.print_at(line.cell) if holds(line.cell, other.box) and len(other.text) != 1]
        own = own or [line.box]  # a lone currency sign or speck leaves the room free
        left, top, right, bottom = union(own)
        beside, beneath = line.cell[2] - right, line.cell[3] - bottom  # a centred heading has room, and no slot
        slot |= beside >= px(14) + left - line.cell[0] or beneath >= px(2.5) + top - line.cell[1]
        if len(own) <= 4:
            box, reach = union([box, line.cell]), px(3) if slot and family != SUMS else reach
    elif line.cell and _heads_empty_box(form, line, line.cell):
        return line.cell, True
    short = not slot and (line.letters <= 20 or line.share(family) >= 0.3) and line.meanings != {"payment"}
    short &= family != SUMS or (line.is_caption(SUMS) and len(line.hits) == 1)
    over = _slots_over(form, line) if short else []
    if family == SUMS:  # what lies over a sum's caption is the last item, unless it is a line that starts with it
        over = [box for box in over if box in form.underlines.boxes and abs(box[0] - line.box[0]) <= px(2)]
    if family != SUMS and any(rule[0] <= line.box[0] + px(2) for rule in over):
        reach = min(reach, px(8))  # a caption under its line has nothing far to its right
    if along := _along_row(form, line, box, family, reach):
        return union([box, *along]), True
    under = (
        [each for each in _slots_under(form, line) if not _claimed_from_beneath(form, each, family)] if short else []
    )
    if stacked := over + under:
        return union([box, *stacked]), True
    return box, slot


def _heads_empty_box(form: Form, line: Line, cell: Box) -> bool:
    """Whether a caption stands at the top of a box that is left free for several lines."""
    inner = grown(cell, -px(1))
    at_top = line.box[1] - cell[1] <= px(5) and height(cell) <= 2.5 * ROW_HEIGHT
    return at_top and len(form.print_at(inner)) <= 3 and not form.underlines.touching(inner)


def _along_row(form: Form, line: Line, start: Box, family: frozenset[str], reach: int) -> list[Box]:
    """The slots to the right, across small words between them, as far as a wide gap or another region's words."""
    y = round(middle(line.box)[1])
    row = (start[2] - px(1), y - px(0.4), form.frame(line)[2], y + px(0.4))
    slots = [(box, None) for box in form.slots_at(row) if box != line.cell and box[0] > line.box[0] - px(25)]
    words = [(other.box, other) for other in form.lines_at(row) if other is not line]
    found, reached = [], start[2]
    for box, other in sorted(slots + words, key=lambda thing: thing[0][0]):
        gap = box[0] - reached
        if box[2] <= reached + px(1):
            continue
        if gap > (NEXT_GAP if found else reach) or (found and form.parted(found[-1], box)):
            break
        if not (other and other.handwritten) and _bars_the_way(form, box, other, family, gap, bool(found)):
            break
        if not other or other.handwritten or LEADER.search(other.text) or (family == SUMS and _is_amount(other)):
            found.append((box[0], max(box[1], line.box[1]), box[2], box[3]) if box in form.underlines.boxes else box)
        reached = box[2]
    return found


def _bars_the_way(form: Form, box: Box, print_: Line | None, family: frozenset[str], gap: int, past_slot: bool) -> bool:
    """Whether some print, or a slot with the print in it, is no part of the entry on whose row it stands."""
    inside = [print_] if print_ else [each for each in form.print_at(box) if each.cell == box]
    if any(each.prose or foreign(each, family) for each in inside):
        return True
    letters = sum(each.letters for each in inside)
    if not print_ and gap > px(1.5) and letters > 2:
        return True  # a box that stands apart and has its own caption
    if not print_ and is_tick_box(box) and gap > NEXT_GAP:
        return len(form.cells.touching(grown(box, px(1.5)))) < 2  # a check box far off, and no comb
    captioned = any(each.share(family) >= 0.7 for each in inside) or (letters > 12 and gap > NEXT_GAP)
    return not past_slot and gap > px(4) and captioned  # the slots further on are that caption's


def _is_amount(line: Line) -> bool:
    return line.letters <= 3 and line.priced


def _slots_over(form: Form, line: Line) -> list[Box]:
    left, top, right, _ = line.box
    over = [box for box in form.slots_at((left, top - px(2.2), right, top)) if box[3] < top + px(1)]
    return [box for box in over if width(box) >= px(8) and vacant(form, box)]


def _slots_under(form: Form, line: Line) -> list[Box]:
    """Those in line with a caption that have no caption of their own before them."""
    left, top, right, bottom = line.box
    under, beneath = [], (left, bottom, right, bottom + px(5))
    tall = [cell for cell in form.cells.touching(beneath) if ROW_HEIGHT < height(cell) <= 2.5 * ROW_HEIGHT]
    for box in form.slots_at(beneath) + tall:
        in_line = -px(6) <= box[0] - left <= px(14) or abs(middle(box)[0] - middle(line.box)[0]) <= px(6)
        before = form.print_at((box[0] - px(5), max(box[3] - px(2.5), bottom), box[0], box[3] - px(0.5)))
        if (
            box[1] > top - px(1)
            and width(box) >= px(8)
            and in_line
            and not before
            and (vacant(form, box) or (box in tall and len(form.print_at(box)) == 1))
        ):
            under.append(box)
    return under


def _claimed_from_beneath(form: Form, slot: Box, family: frozenset[str]) -> bool:
    """Whether a line has another region's caption set close under it."""
    under = form.print_at((slot[0], slot[3], slot[0] + px(5), slot[3] + px(1.8)))
    return any(foreign(line, family) for line in under) and slot in form.underlines.boxes


def _named_alone(form: Form, line: Line) -> bool:
    """Whether a charge is little but its term, with at most its amount beside it: goods have a reference too."""
    return line.share(SUMS) >= 0.5 and len(form.print_at(_beside(line.box, form.box[2]))) <= 2


def _in_column(form: Form, line: Line, heading: Box) -> bool:
    """Whether a line fills one column of the table under a heading row, as the name of goods does."""
    if not (cell := line.cell) or cell[1] < heading[1]:
        return False
    y = round(middle(heading)[1])
    heads = form.cells.touching((heading[0], y, heading[2], y + 1))
    same = any(abs(head[0] - cell[0]) <= px(1.5) and abs(head[2] - cell[2]) <= px(1.5) for head in heads)
    sides = form.uprights.touching(grown(cell, px(1)))
    return same and len(heads) >= 3 and any(side[1] < heading[3] + px(2) for side in sides)


def vacant(form: Form, slot: Box) -> bool:
    """Whether a slot is free of print."""
    inner = grown(slot, -px(0.5))
    return not any(line.letters > 3 or not line.text for line in form.print_at(inner) if holds(inner, line.box))


def with_further_lines(form: Form, box: Box) -> Box:
    """With the slots beneath that have no caption of their own, as an address has for its second and third lines."""
    for _ in range(6):
        left, top, right, bottom = box
        beneath = [
            slot
            for slot in form.slots_at((left, bottom, right, bottom + px(6.5)))
            if slot[3] > bottom + px(2.5) and slot[0] > left - px(8) and slot[2] < right + px(12)
        ]
        if not beneath:
            break
        first = min(slot[3] for slot in beneath)
        row = union(slot for slot in beneath if slot[3] < first + px(1.5))
        lead_in = (min(left, row[0] - px(12)), bottom, row[2], row[3])
        captions = [line for line in form.print_at(lead_in) if middle(line.box)[1] > bottom]
        captions = [line for line in captions if line.box[0] < row[0] + px(12) or foreign(line, CUSTOMER) or line.cell]
        if captions or width(row) < px(25) or _claimed_from_beneath(form, row, CUSTOMER):
            break
        box = union([box, (row[0], top, row[2], row[3])])
    return box


def _beside(box: Box, reach: int) -> Box:
    y = round(middle(box)[1])
    return box[0] - reach, y - px(0.5), box[2] + reach, y + px(0.5)
