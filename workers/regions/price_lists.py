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
)
from .boxes import area, clusters, gap_across, gap_down, grown, height, holds, middle, same_row, shared, width
from .form import Form, Line, is_tick_box
from .signatures import Candidate

ROW_GAP = px(22)
MENU_WORTH = 0.38
SIZES = {"XS", "S", "M", "L", "XL", "XXL", "2XL", "SMALL", "MEDIUM", "LARGE"}
COLUMN_GAP = px(70)  # between offers that stand side by side


def find_price_lists(form: Form) -> list[Candidate]:
    prices = [line for line in form.lines if line.priced][:MOST_ANCHORS]
    offers = [box for line in prices if (box := _offer(form, line))] + _asked_for(form)

    def linked(first: Box, second: Box) -> bool:
        across = gap_across(first, second)
        return (gap_down(first, second) <= ROW_GAP and across < 0) or (same_row(first, second) and across <= COLUMN_GAP)

    lists = [Candidate(union(boxes), 0.3 + 0.1 * min(len(boxes), 5)) for boxes in clusters(offers, linked)]
    for menu in _menus(form):
        within = [each.worth + 0.01 for each in lists if shared(each.box, menu) > 0.7 and area(each.box) < area(menu)]
        lists.append(Candidate(menu, max([MENU_WORTH, *within])))
    return lists


def rows_over(form: Form, sums: Box) -> list[Candidate]:
    """The rows whose last slots are the column that the sums add up, whatever heads them."""
    column = (sums[2] - px(8), 0, sums[2], sums[1] + px(1))
    slots = form.slots_at(column) + [line.box for line in form.print_at(column) if LEADER.search(line.text)]
    rows, top = [], sums[1]
    for slot in sorted(slots, key=lambda slot: -slot[3]):
        if middle(slot)[1] > top:
            continue
        in_column = width(slot) <= px(45) and abs(slot[2] - sums[2]) <= px(3) and top - slot[3] <= ROW_GAP
        if not in_column or any(foreign(line, HEADINGS) for line in form.print_at((0, slot[1], *slot[2:]))):
            break
        rows.append(with_goods(form, slot))
        top = slot[1]
    return [Candidate(union(rows), 0.35)] if len(rows) >= 2 else []


def _asked_for(form: Form) -> list[Box]:
    """Each entry for a quantity, with its card or its offer, and with the entries for a title or a price around it."""
    entries = [each for each in find_anchors(form, HEADINGS) if each.slot and _stands_alone(form, each)]
    boxes = []
    for quantity in (each for each in entries if "quantity" in each.meanings):
        box = quantity.box if quantity.line.priced else _with_offer_above(form, quantity.box)
        frame = form.frame(quantity.line)
        near = [each.box for each in entries if gap_down(each.box, box) <= px(5) and gap_across(each.box, box) <= px(9)]
        boxes.append(frame if max(width(frame), height(frame)) <= COLUMN_GAP else union([box, *near]))
    return boxes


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


def with_goods(form: Form, box: Box, named: bool = False) -> Box:
    """A price or a slot with the print that leads up to it on its row; once the goods are `named`, only close print."""
    y = round(middle(box)[1])
    row = (0, y - px(1), box[0], y + px(1))
    things = [(line.box, line) for line in form.print_at(row)] + [(slot, None) for slot in form.slots_at(row)]
    for other, line in sorted(things, key=lambda thing: -thing[0][2]):
        inside = [line] if line else form.print_at(other)
        if box[0] - other[2] > (px(8) if named else px(70)) or any(foreign(each, HEADINGS) for each in inside):
            break
        box = union([box, other])
        named |= bool(line and line.letters > 5)
    return box


def _offer(form: Form, price: Line) -> Box | None:
    """The row of a printed price, if something on it can be filled in and it is not that of a sum or a payment."""
    start = _paragraph_start(form, price)
    marks = _marks_on_row(form, price) or _marks_on_row(form, start)
    if not marks:
        return None
    box = union([price.box, start.box, *marks] if start.prose and start is not price else [price.box, *marks])
    box = union([box, with_goods(form, price.box, named=price.letters > 12)])
    words = [line for line in form.print_at(box) if same_row(line.box, price.box)]
    other = any(each.share(SUMS | PAYMENT) >= 0.25 or foreign(each, HEADINGS) for each in words)
    each_piece = price.meanings & {"unit_price", "quantity"} and price.share(SUMS | PAYMENT) < 0.25
    return box if each_piece or not other else None


def _paragraph_start(form: Form, line: Line) -> Line:
    """A long description may end in its price a line or two below its slot."""
    for _ in range(2):
        left, top, _, bottom = line.box
        above = form.print_at((left - px(1), 2 * top - bottom, left + px(1), top))
        line = next((each for each in above if each.prose and not each.priced and each.box[1] < top), line)
    return line


def _marks_on_row(form: Form, line: Line) -> list[Box]:
    """The short empty slots, check boxes and typed leaders on a line's row that no other region's caption claims."""
    y, frame = round(middle(line.box)[1]), form.frame(line)
    row = (max(frame[0], line.box[0] - px(140)), y - px(0.5), min(frame[2], line.box[2] + px(100)), y + px(0.5))

    def free(slot: Box) -> bool:
        printed = any(each.letters > 2 for each in form.print_at(grown(slot, -px(1))))
        claimed = any(each.share(CUSTOMER) >= 0.5 for each in form.print_at((slot[0] - px(6), row[1], slot[0], row[3])))
        return width(slot) < px(70) and not (holds(slot, line.box) or printed or claimed)

    typed = [each.box for each in form.print_at(row) if LEADER.search(each.text) or TICK_SIGN.search(each.text)]
    marks = [*filter(free, form.slots_at(row)), *form.ticks.touching(row), *typed]
    marks = [box for box in marks if not (is_tick_box(box) and _offers_payment(form, box))]
    return [box for box in marks if line.cell or not form.parted(box, line.box)]


def _offers_payment(form: Form, tick: Box) -> bool:
    return any(line.share(PAYMENT) >= 0.5 for line in form.print_at((tick[2], tick[1], tick[2] + px(4), tick[3])))


def _stands_alone(form: Form, anchor: Anchor) -> bool:
    """An entry such as "Quantity ____", and not the heading of a column."""
    line = anchor.line
    return (
        not line.meanings & (SUMS | {"line_total"})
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
