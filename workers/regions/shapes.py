"""Candidates for a page that was not read: the same regions, known by the shapes of their print and slots alone."""

from dataclasses import dataclass

from ...models.geometry import Box, px, union
from ...models.region import RegionKind
from .anchors import MOST_ANCHORS, entry, with_further_lines
from .boxes import area, clusters, gap_across, gap_down, grown, height, holds, middle, same_row, shared, width
from .form import Form, Shelf
from .grids import find_grids
from .groups import short_of
from .rows import find_rows, item_rows, split_sums
from .signatures import Candidate

CAPTION_WIDTHS = px(4), px(65)
LONG_SLOT = px(36)  # room for a name or a street
SUM_SLOT = px(55)  # more than any sum needs


@dataclass(frozen=True)
class Entry:
    caption: Box
    box: Box

    @property
    def room(self) -> int:
        return self.box[2] - self.caption[2]


def shape_candidates(form: Form) -> dict[RegionKind, list[Candidate]]:
    items, sums = _table(form)
    entries = _entries(form, items)
    sums = sums or (items and _sums_near(items, entries))
    taken = [box for box in (items, sums) if box]
    entries = [each for each in entries if not any(holds(box, each.caption) for box in taken)]
    customers = _customers(form, entries, taken)
    best = max(customers, key=lambda each: each.worth, default=None)
    blocks = clusters([each for each in entries if not (best and holds(best.box, each.caption))], _one_block)
    return {
        "items": [Candidate(items, 0.6)] if items else [],
        "amounts": [Candidate(sums, 0.5)] if sums else [],
        "customer_address": customers,
        "payment": [found for block in blocks if (found := _as_payment(form, block, items))],
        "return_address": _address_blocks(form, taken + [each.box for each in entries]),
    }


def _table(form: Form) -> tuple[Box | None, Box | None]:
    """A ruled table, or else the largest grid of separate boxes or of underlines side by side."""
    rows = find_rows(form)
    if items := item_rows(rows):
        return split_sums(form, rows, items)
    return max([grid.box for grid in find_grids(form)] + _underlined_grids(form), key=area, default=None), None


def _underlined_grids(form: Form) -> list[Box]:
    """Three or more columns of underlines with no captions between them."""

    def one_column(first: Box, second: Box) -> bool:
        return abs(first[0] - second[0]) + abs(first[2] - second[2]) <= px(3) and gap_down(first, second) <= px(7)

    columns = [
        union(column) for column in clusters(form.underlines.boxes[: 3 * MOST_ANCHORS], one_column) if len(column) >= 2
    ]
    grids = clusters(columns, lambda first, second: same_row(first, second) and gap_across(first, second) <= px(7))
    return [union(grid) for grid in grids if len(grid) >= 3]


def _entries(form: Form, items: Box | None) -> list[Entry]:
    least, most = CAPTION_WIDTHS
    captions = [
        line
        for line in form.lines
        if not line.handwritten and least <= width(line.box) <= most and height(line.box) <= px(6.5)
        if not (items and holds(items, line.box))
    ]
    return [Entry(line.box, box) for line in captions[: 3 * MOST_ANCHORS] for box, slot in [entry(form, line)] if slot]


def _sums_near(items: Box, entries: list[Entry]) -> Box | None:
    """Captions with short slots that carry the last column on downwards, or stand at the foot of its right side."""
    short = [each for each in entries if each.box[1] > items[1] and each.caption[0] > items[0] + 0.25 * width(items)]
    stacks = clusters(
        short,
        lambda first, second: abs(first.box[2] - second.box[2]) <= px(3) and gap_down(first.box, second.box) <= px(9),
    )
    for box in sorted(
        (union(each.box for each in stack) for stack in stacks if min(each.room for each in stack) <= SUM_SLOT),
        key=lambda box: box[1],
    ):
        under = abs(box[2] - items[2]) <= px(12) and -px(1) <= box[1] - items[3] <= px(18)
        if under or (box[0] >= items[2] and abs(box[3] - items[3]) <= px(12)):
            return box
    return None


def _one_block(first: Entry, second: Entry) -> bool:
    if same_row(first.caption, second.caption):
        return gap_across(first.box, second.box) <= px(7)
    return (
        gap_down(first.box, second.box) <= px(9)
        and abs(first.caption[0] - second.caption[0]) <= px(25)
        and gap_across(first.box, second.box) < 0
    )


def _ticks(form: Form, box: Box) -> list[Box]:
    return form.ticks.touching((box[0] - px(3), box[1] - px(12), box[2], box[3] + px(3)))


def _customers(form: Form, entries: list[Entry], taken: list[Box]) -> list[Candidate]:
    """Stacks of aligned captions with long slots: the more of them, and the higher on the page, the likelier."""

    def stacked(first: Entry, second: Entry) -> bool:
        one, other = first.caption, second.caption
        aligned = min(abs(one[0] - other[0]), abs(one[2] - other[2])) <= px(1.5)
        close = aligned and gap_down(first.box, second.box) <= px(16)
        return close and not any(shared(union([first.box, second.box]), box) > 0.3 for box in taken)

    candidates = []
    for stack in clusters([each for each in entries if each.room >= LONG_SLOT], stacked):
        rows = {each.caption[1] // px(3) for each in stack}
        if len(rows) >= 2:
            box = short_of(union(with_further_lines(form, each.box) for each in stack), taken)
            worth = 0.3 + 0.05 * min(len(rows), 5) - 0.1 * (len(_ticks(form, box)) >= 2)
            candidates.append(Candidate(box, worth - 0.1 * (box[1] / form.box[3] + box[0] / form.box[2])))
    return candidates


def _as_payment(form: Form, block: list[Entry], items: Box | None) -> Candidate | None:
    """Check boxes or a comb, or else a second block of entries under the items, one of them as short as a date."""
    box = union(each.box for each in block)
    ticks, below = _ticks(form, box), bool(items and box[1] > items[3])
    dated = len(block) >= 3 and below and any(each.room < LONG_SLOT for each in block)
    if len(ticks) < 2 and not dated:
        return None
    labels = [line.box for tick in ticks for line in form.print_at((tick[2], tick[1], tick[2] + px(4), tick[3]))]
    return Candidate(
        union([box, *ticks, *labels]), 0.2 + 0.1 * (len(ticks) >= 2) + 0.08 * below + 0.01 * min(len(block), 6)
    )


def _address_blocks(form: Form, taken: list[Box]) -> list[Candidate]:
    """Three to seven short lines of one size, set close and aligned, with nothing to fill in or to tick."""
    lines = [line.box for line in form.lines if not line.handwritten and px(9) <= width(line.box) <= px(75)]
    shelf = Shelf(taken)
    lines = [box for box in lines if px(1.5) <= height(box) <= px(5.5)]
    lines = [box for box in lines if not any(shared(box, each) > 0.5 for each in shelf.touching(box))]

    def stacked(first: Box, second: Box) -> bool:
        if same_row(first, second) or gap_down(first, second) > 1.1 * max(height(first), height(second)):
            return False
        sides = abs(first[0] - second[0]), abs(first[2] - second[2]), abs(middle(first)[0] - middle(second)[0])
        return min(sides) <= px(1.2)

    candidates = []
    for block in clusters(lines[: 3 * MOST_ANCHORS], stacked):
        box, widths = union(block), sorted(map(width, block))
        ragged = widths[-2:][0] < 0.97 * widths[-1] or len(block) == 3  # a paragraph's lines are equally long
        if 3 <= len(block) <= 7 and ragged and not form.ticks.touching(grown(box, px(4))):
            place = middle(box)[1] / form.box[3]
            candidates.append(Candidate(box, 0.3 + 0.2 * abs(place - 0.6) - 0.1 * widths[-1] / px(75)))
    return candidates
