"""Items that have no table: printed offers, each with its price and somewhere to mark or write."""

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
from .boxes import area, clusters, gap_across, gap_down, grown, holds, middle, same_row, shared, width
from .form import Form, Line
from .signatures import Candidate

ROW_GAP = px(22)
MENU_WORTH = 0.38
SIZES = {"XS", "S", "M", "L", "XL", "XXL", "2XL", "SMALL", "MEDIUM", "LARGE"}
COLUMN_GAP = px(70)  # between offers that stand side by side


def find_price_lists(form: Form) -> list[Candidate]:
    offers = [
        box for line in [line for line in form.lines if line.priced][:MOST_ANCHORS] if (box := _offer(form, line))
    ]
    asked = [each for each in find_anchors(form, meanings("quantity")) if each.slot and _stands_alone(form, each)]
    offers += [each.box if each.line.priced else _with_offer_above(form, each.box) for each in asked]

    def linked(first: Box, second: Box) -> bool:
        across = gap_across(first, second)
        return (gap_down(first, second) <= ROW_GAP and across < 0) or (same_row(first, second) and across <= COLUMN_GAP)

    lists = [Candidate(union(boxes), 0.3 + 0.1 * min(len(boxes), 5)) for boxes in clusters(offers, linked)]
    for box in _menus(form):
        worth = max(
            (each.worth + 0.01 for each in lists if shared(each.box, box) > 0.7 and area(each.box) < area(box)),
            default=0,
        )
        lists.append(Candidate(box, max(worth, MENU_WORTH)))
    return lists


def _menus(form: Form) -> list[Box]:
    """Goods or sizes to tick or to number, whose price is given once for them all."""
    choices = []
    for line in [line for line in form.lines if _may_be_goods(line)][: 2 * MOST_ANCHORS]:
        left, _, right, _ = line.box
        y = round(middle(line.box)[1])
        near = (left - px(6), y, right + px(4), y + 1)
        marks = form.ticks.touching(near) + [slot for slot in form.underlines.touching(near) if width(slot) <= px(22)]
        choices += [(line, union([line.box, *marks]))] if marks else []

    def linked(first: tuple[Line, Box], second: tuple[Line, Box]) -> bool:
        return gap_down(first[1], second[1]) <= px(11) and gap_across(first[1], second[1]) <= COLUMN_GAP

    menus = []
    for menu in clusters(choices, linked):
        box = union(box for _, box in menu)
        over = (box[0] - px(25), box[1] - px(8), box[2], box[3])
        heads = [line for line in form.print_at(over) if not line.prose and not foreign(line, HEADINGS)]
        sizes = {line.text.upper().strip(" :") for line, _ in menu} & SIZES
        if len(menu) >= 4 and (len(sizes) >= 3 or any(line.priced for line in heads)):
            menus.append(union([box, *(line.box for line in heads if line.priced or line.box[1] >= box[1])]))
    return menus


def _may_be_goods(line: Line) -> bool:
    return 0 < line.letters <= 30 and not line.handwritten and line.share(CUSTOMER | SUMS | PAYMENT) < 0.3


def with_goods(form: Form, box: Box) -> Box:
    """A price or a slot with the print that leads up to it on its row."""
    y = round(middle(box)[1])
    row = (0, y - px(1), box[0], y + px(1))
    things = [(line.box, line) for line in form.print_at(row)] + [(slot, None) for slot in form.slots_at(row)]
    named = False
    for other, line in sorted(things, key=lambda thing: -thing[0][2]):
        inside = [line] if line else form.print_at(other)
        if box[0] - other[2] > (px(8) if named else px(70)) or any(foreign(each, HEADINGS) for each in inside):
            break
        box = union([box, other])
        named |= bool(line and line.letters > 5)
    return box


def _offer(form: Form, price: Line) -> Box | None:
    """The row of a printed price, if something on it can be filled in and it is not that of a sum or a payment."""
    y, frame = round(middle(price.box)[1]), form.frame(price)
    row = (max(frame[0], price.box[0] - px(120)), y - px(0.5), min(frame[2], price.box[2] + px(70)), y + px(0.5))
    slots = [
        slot
        for slot in form.slots_at(row)
        if width(slot) < px(70)
        and not holds(slot, price.box)
        and not any(each.letters > 2 for each in form.print_at(grown(slot, -px(1))))
    ]
    slots = [slot for slot in slots + form.ticks.touching(row) if price.cell or not form.parted(slot, price.box)]
    words = [line for line in form.print_at(row) if line is price or not form.parted(line.box, price.box)]
    marked = slots or any(LEADER.search(each.text) or TICK_SIGN.search(each.text) for each in words)
    if not marked or any(each.share(SUMS | PAYMENT) >= 0.25 or foreign(each, HEADINGS) for each in words):
        return None
    box = union([price.box, *slots])
    return box if price.letters > 5 else union([box, with_goods(form, price.box)])


def _stands_alone(form: Form, anchor: Anchor) -> bool:
    """An entry such as "Quantity ____", and not the heading of a column."""
    line = anchor.line
    return (
        not line.meanings & SUMS
        and anchor.box[2] > line.box[2] + px(3)
        and (not line.cell or form.frame(line) == line.cell)
    )


def _with_offer_above(form: Form, box: Box) -> Box:
    """An entry for a quantity, with the price and the name of the goods over it or else before it."""
    prices = [
        line.box for line in form.lines_at((box[0], box[1] - px(16), box[2], box[1])) if line.priced and not line.prose
    ]
    if not prices:
        return with_goods(form, box)
    box = union([box, *prices])
    return union(
        [box, *(line.box for line in form.print_at((box[0], box[1] - px(6), box[2], box[3])) if not line.prose)]
    )
