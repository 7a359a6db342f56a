"""The customer's address: a block of captioned entries for a name, a street and a town."""

from collections.abc import Sequence
from dataclasses import replace

from ...models.geometry import Box, px, union
from .anchors import CUSTOMER, HEADINGS, PAYMENT, SUMS, Anchor, find_anchors, meanings, with_further_lines
from .boxes import gap_across, gap_down, height
from .form import Form
from .groups import (
    NEAR_ROWS,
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
from .signatures import CUSTOMER_SIGNATURES, Candidate, strength

NAME, STREET, TOWN = meanings("name"), meanings("address"), meanings("postcode city")
POSTAL = NAME | STREET | TOWN
BLANK_SPACE = px(45)


def find_customers(form: Form, headings: Sequence[Box]) -> list[Candidate]:
    """`headings` are the heading rows of items, in which "Name" is not the customer's."""
    anchors = [anchor for anchor in find_anchors(form, CUSTOMER, headings) if _asks_for_details(anchor)]
    anchors = [anchor if anchor.slot else _with_blank_space(form, anchor) for anchor in anchors]
    titles = [anchor for anchor in anchors if anchor.meanings == {"customer"} and not anchor.slot]
    candidates = []
    for group in group_anchors(form, [each for each in anchors if each not in titles], CUSTOMER, _completes):
        over = around(hull(group), titles)
        if worth := strength(group + over, CUSTOMER_SIGNATURES):
            box = short_of(_delimit(form, group), headings)
            if len(group + over) == 1 and meanings_of(group) == NAME and height(box) < height(hull(group)) + px(3):
                continue  # a name alone is no address; it is one with further lines, whatever their captions say
            # Of two blocks that are alike, the first is the customer's and the second is for a gift or a friend.
            candidates.append(
                Candidate(box, worth - 0.25 * box[1] / form.box[3] - 0.08 * intruders(form, box, CUSTOMER))
            )
    return candidates


def _asks_for_details(anchor: Anchor) -> bool:
    """A caption to be answered: not the seller's own "Tel. 555 0100", nor a word in a sentence."""
    line = anchor.line
    if line.share(HEADINGS | SUMS | PAYMENT) > line.share(CUSTOMER):
        return False
    leads = line.hits[0].start <= 3 and bool(line.hits[0].meanings & CUSTOMER)
    if sum(character.isdigit() for character in line.text) >= 4 or "@" in line.text:
        return anchor.slot and leads and bool(anchor.meanings & POSTAL)
    return (leads or line.share(CUSTOMER) >= 0.3) if anchor.slot else line.is_caption(CUSTOMER)


def _with_blank_space(form: Form, anchor: Anchor) -> Anchor:
    """Some forms leave nothing but paper after a caption."""
    left, top, right, bottom = anchor.box
    end = min(right + BLANK_SPACE, form.frame(anchor.line)[2])
    following = [line.box[0] for line in form.print_at((right, top + 4, end, bottom - 4)) if line.box[0] > right]
    return replace(anchor, box=(left, top, max(right, min(following, default=end) - px(2)), bottom))


def _completes(first: Group, second: Group) -> bool:
    """Neither is an address by itself, and each has a part of one that the other lacks."""
    one, other = ({part for part in (NAME, STREET, TOWN) if part & meanings_of(group)} for group in (first, second))
    filled = all(any(anchor.slot for anchor in group) for group in (first, second))
    return filled and bool(one - other) and bool(other - one)


def _delimit(form: Form, group: Group) -> Box:
    """The name and the address, with the telephone and the like where they stand close to it."""
    entries = [anchor for anchor in group if anchor.slot]
    postal = [anchor for anchor in group if anchor.meanings & POSTAL]
    postal = postal or [anchor for anchor in group if "customer" in anchor.meanings] or group
    if (
        sum(anchor.slot for anchor in postal) >= 2
    ):  # then a caption with no slot is of the block only if aligned with it
        postal = [each for each in postal if each.slot or gap_across(each.box, hull(entries)) < 0]
    box = union(with_further_lines(form, anchor.box) for anchor in postal)
    named = bool(NAME & meanings_of(group))  # if not, "Ship to" may stand for the name
    further = [each for each in group if (each.slot or not entries) and not (named and each.meanings == {"customer"})]
    close = [each.box for each in further if gap_down(each.box, box) <= NEAR_ROWS]
    box = union([box, *(each for each in close if gap_across(each, box) < 0 or gap_down(each, box) < 0)])
    for part, upwards in ((NAME, True), (STREET, False), (TOWN, False)):
        if not part & meanings_of(group):  # it was probably misread, or has an unusual caption
            box = with_next_row(form, box, CUSTOMER, upwards)
    return _to_the_end_of_its_rules(form, with_unknown_rows(form, box, CUSTOMER))


def _to_the_end_of_its_rules(form: Form, box: Box) -> Box:
    """A rule that starts in a block belongs to it, though no caption claimed it, unless it runs on by other print."""
    left, top, right, bottom = box
    rules = form.underlines.touching((left, top - px(3), right, bottom))
    ends = [rule[2] for rule in rules if left - px(3) <= rule[0] < right and rule[3] <= bottom]
    end = max([right, *ends])
    beyond = [line for line in form.print_at((right, top, end, bottom)) if line.box[0] > right and line.letters > 3]
    return box if beyond else (left, top, end, bottom)
