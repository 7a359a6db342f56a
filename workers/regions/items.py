"""The items: tables under headings, lists of offers and bare grids, alone or as sections of one order."""

from collections.abc import Sequence
from dataclasses import replace

from ...models.geometry import Box, px, union
from .anchors import HEADINGS, LEADER, SUMS, foreign
from .boxes import area, clusters, gap_across, gap_down, grown, height, same_row, width
from .form import Form
from .grids import find_ruled_lists
from .headings import table_under
from .price_lists import find_price_lists, rows_over
from .signatures import Candidate

SECTION_GAP = px(22)  # the most between two tables that follow each other
SURE = 0.45  # a table of this worth is one of items, whatever else is on the page


def find_tables(
    form: Form, headings: Sequence[Candidate], grids: Sequence[Candidate], sums: Sequence[Candidate]
) -> list[Candidate]:
    """Each table or list of goods, each run of neighbouring ones, and all the sure ones together."""
    headed = [Candidate(box, row.worth) for row in headings if (box := table_under(form, row.box))]
    headed = [each if _has_room(form, each.box) else Candidate(each.box, 0.3 * each.worth) for each in headed]
    others = find_price_lists(form) + [grid for grid in grids if _has_room(form, grid.box)]
    unheaded = [each for each in others if _covered(each, headed) < 0.6]
    summed = [rows for each in sums for rows in rows_over(form, each.box)]
    for last_resort in summed + find_ruled_lists(form):
        better = [each for each in headed + unheaded if each.worth >= min(last_resort.worth, 0.3)]
        unheaded += [last_resort] if _covered(last_resort, better) < 0.4 else []
    candidates = []
    for run in clusters(headed + unheaded, _sections):
        best = max(run, key=lambda each: each.worth)
        sure = [each.box for each in run if each.worth >= min(best.worth, 0.4) or _alike(each.box, best.box)]
        candidates += [best, Candidate(union(sure), best.worth + 0.1, tuple(sure))] if len(sure) > 1 else [best]
    if best := max(candidates, key=lambda each: each.worth, default=None):
        sure = [each.box for each in candidates if each.worth >= (0.4 if _same_sides(each.box, best.box) else SURE)]
        whole = union([best.box, *sure])
        candidates += [Candidate(whole, best.worth)] if whole != best.box else []
    return [replace(each, box=_with_row_labels(form, each.box)) for each in dict.fromkeys(candidates)]


def cut_tables(form: Form, tables: Sequence[Candidate], sums: Sequence[Box], others: Sequence[Box]) -> list[Candidate]:
    """Each table whole, and cut off above each block that may end it. A table may well run on into its sums, but a cut
    for any other region costs worth, so that a stray word among the items does not take the table away."""
    variants = [*tables, *(longer for table in tables for box in sums if (longer := _down_to(form, table, box)))]
    for table in tables:
        for ends, cost in ((sums, 0.05), (others, 0.4)):
            for top in sorted({box[1] for box in ends if gap_across(box, table.box) < -px(5)}):
                if table.box[1] + px(4) < top < table.box[3]:
                    lost = (table.box[3] - top) / height(table.box)
                    variants.append(Candidate((*table.box[:3], top), table.worth * (1 - cost * lost)))
    return [replace(each, worth=each.worth + 0.6 * area(each.box) / area(form.box)) for each in variants]


def _down_to(form: Form, table: Candidate, sums: Box) -> Candidate | None:
    """A table that broke off at a lost rule or a subheading, carried on by the slots between it and its sums."""
    left, top, right, bottom = table.box
    if sums[1] - bottom < px(4) or abs(sums[2] - right) > px(6):
        return None
    gap = (left, bottom + px(1), right, sums[1] - px(1))
    slots = [slot for slot in form.slots_at(gap) if abs(slot[2] - right) <= px(3) and width(slot) <= px(45)]
    if not slots or any(foreign(line, HEADINGS | SUMS) for line in form.print_at(gap)):
        return None
    return Candidate((left, top, right, min(max(slot[3] for slot in slots), sums[1])), table.worth)


def _has_room(form: Form, box: Box) -> bool:
    """Whether anything in a table is left to fill in, as nothing is in a chart of sizes or of postage rates."""
    inner = grown(box, -px(1))
    if any(line.handwritten or LEADER.search(line.text) for line in form.lines_at(inner)):
        return True
    slots = form.underlines.touching(inner) + form.cells.touching(inner)
    return any(not any(len(line.text) > 1 for line in form.print_at(grown(slot, -px(1)))) for slot in slots[-200:])


def _covered(table: Candidate, others: Sequence[Candidate]) -> float:
    boxes = {other.box for other in others}
    common = sum(max(-gap_across(table.box, box), 0) * max(-gap_down(table.box, box), 0) for box in boxes)
    return common / max(area(table.box), 1)


def _same_sides(first: Box, second: Box) -> bool:
    return abs(first[0] - second[0]) <= px(3) and abs(first[2] - second[2]) <= px(3)


def _alike(first: Box, second: Box) -> bool:
    """One under the other with the same sides, or of one width and starting level, as the halves of a long list do."""
    abreast = abs(first[1] - second[1]) <= px(15) and abs(width(first) - width(second)) <= 0.15 * width(first)
    return abreast or _same_sides(first, second)


def _with_row_labels(form: Form, table: Box) -> Box:
    """With the names that stand to the left of a table's rows, if nothing else does."""
    margin = (0, table[1] + px(1), table[0] - px(1), table[3] - px(1))
    labels = [line for line in form.print_at(margin) if line.letters > 2 and line.box[0] < margin[2]]
    if not labels or form.slots_at(grown(margin, -px(1))):
        return table
    plain = all(len(line.text.split()) <= 4 and not foreign(line, HEADINGS) for line in labels)
    close = gap_across(union(line.box for line in labels), table) <= px(15)
    return (min(line.box[0] for line in labels), *table[1:]) if plain and close else table


def _sections(first: Candidate, second: Candidate) -> bool:
    """Two tables of one order: one close under the other, or side by side."""
    across, down = gap_across(first.box, second.box), gap_down(first.box, second.box)
    stacked = down <= SECTION_GAP and -across >= 0.6 * min(width(first.box), width(second.box))
    return stacked or (across <= px(25) and same_row(first.box, second.box) and abs(first.worth - second.worth) < 0.3)
