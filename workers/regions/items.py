"""The items: tables under headings, lists of offers and bare grids, alone or as sections of one order."""

from collections.abc import Sequence

from ...models.geometry import Box, px, union
from .anchors import (
    LEADER,
)
from .boxes import area, clusters, gap_across, gap_down, grown, height, same_row, width
from .form import Form
from .headings import table_under
from .price_lists import find_price_lists
from .signatures import Candidate

SECTION_GAP = px(22)  # the most between two tables that follow each other
SURE = 0.45  # a table of this worth is one of items, whatever else is on the page


def find_tables(form: Form, headings: Sequence[Candidate], grids: Sequence[Candidate]) -> list[Candidate]:
    """Each table or list of goods, each run of neighbouring ones, and all the sure ones together."""
    headed = [Candidate(box, row.worth) for row in headings if (box := table_under(form, row.box))]
    headed = [each if _has_room(form, each.box) else Candidate(each.box, 0.3 * each.worth) for each in headed]
    others = find_price_lists(form) + [grid for grid in grids if _has_room(form, grid.box)]
    unheaded = [each for each in others if not any(_mostly_in(each.box, own.box) for own in headed)]
    candidates = []
    for run in clusters(headed + unheaded, _sections):
        best = max(run, key=lambda each: each.worth)
        sure = [each.box for each in run if each.worth >= min(best.worth, 0.4) or _same_sides(each.box, best.box)]
        candidates += [best, Candidate(union(sure), best.worth + 0.1)] if len(sure) > 1 else [best]
    if best := max(candidates, key=lambda each: each.worth, default=None):
        sure = [each.box for each in candidates if each.worth >= (0.4 if _same_sides(each.box, best.box) else SURE)]
        candidates.append(Candidate(union([best.box, *sure]), best.worth))
    return list(dict.fromkeys(candidates))


def cut_tables(form: Form, tables: Sequence[Candidate], sums: Sequence[Box], others: Sequence[Box]) -> list[Candidate]:
    """Each table whole, and cut off above each block that may end it. A table may well run on into its sums, but a cut
    for any other region costs worth, so that a stray word among the items does not take the table away."""
    variants = list(tables)
    for table in tables:
        for ends, cost in ((sums, 0.05), (others, 0.4)):
            for top in sorted({box[1] for box in ends if gap_across(box, table.box) < -px(5)}):
                if table.box[1] + px(7) < top < table.box[3]:
                    lost = (table.box[3] - top) / height(table.box)
                    variants.append(Candidate((*table.box[:3], top), table.worth * (1 - cost * lost)))
    return [Candidate(each.box, each.worth + 0.6 * area(each.box) / area(form.box)) for each in variants]


def _has_room(form: Form, box: Box) -> bool:
    """Whether anything in a table is left to fill in, as nothing is in a chart of sizes or of postage rates."""
    inner = grown(box, -px(1))
    if any(line.handwritten or LEADER.search(line.text) for line in form.lines_at(inner)):
        return True
    slots = form.underlines.touching(inner) + form.cells.touching(inner)
    return any(not any(len(line.text) > 1 for line in form.print_at(grown(slot, -px(1)))) for slot in slots[-200:])


def _mostly_in(box: Box, other: Box) -> bool:
    return max(-gap_across(box, other), 0) * max(-gap_down(box, other), 0) >= 0.7 * area(box)


def _same_sides(first: Box, second: Box) -> bool:
    return abs(first[0] - second[0]) <= px(3) and abs(first[2] - second[2]) <= px(3)


def _sections(first: Candidate, second: Candidate) -> bool:
    """Two tables of one order: one close under the other, or side by side."""
    across, down = gap_across(first.box, second.box), gap_down(first.box, second.box)
    stacked = down <= SECTION_GAP and -across >= 0.6 * min(width(first.box), width(second.box))
    return stacked or (across <= px(15) and same_row(first.box, second.box) and abs(first.worth - second.worth) < 0.3)
