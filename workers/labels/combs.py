"""A comb is one field, also where gaps, printed separators or walls too pale to be found part it into groups."""

import math
from collections.abc import Sequence

from ...models.cell import Cell, Layout
from ...models.geometry import Box, outline, px, union
from ...models.reading import Text
from ..classes.tick_boxes import one_size
from .blank import NOTHING, Blank
from .captions import caption_near
from .grid import Grid
from .texts import Said, Texts, has_words

GROUP_GAP, LOST_WALLS = 1.3, 6.3  # boxes' widths
WIDEST_BOX = px(9)
LEVEL = px(1.2)
ROW_REACH = px(120)
_HINTS = frozenset("DMYJATH/-.")  # printed in the boxes of a date or a time


def find_combs(layout: Layout, grid: Grid, texts: Texts) -> list[list[Cell]]:
    """Each comb's cells from the left: the layout's own, and pairs of small boxes that stand alone."""
    groups = [[grid.by_id[number] for number in comb] for comb in layout.combs]
    combed = {number for comb in layout.combs for number in comb}
    for first in grid.cells:
        if first.id in combed or _width(first) > min(WIDEST_BOX, 1.4 * (first.box[3] - first.box[1])):
            continue
        second = grid.along_foot(first, 2)
        if not second or second.id in combed or grid.along_foot(first, 0) or grid.along_foot(second, 2):
            continue
        if one_size(*((_width(cell), cell.box[3] - cell.box[1]) for cell in (first, second))):
            groups.append([first, second])
    combs: list[list[Cell]] = []
    for group in sorted(groups, key=lambda group: group[0].box[0]):
        for comb in combs:
            if (between := _link(comb, group, grid, texts)) is not None:
                comb += between + group
                break
        else:
            combs.append(group)
    return sorted(combs, key=lambda comb: comb[0].id)


def comb_blanks(combs: list[list[Cell]], texts: Texts) -> list[Blank]:
    entries = []
    for cells in combs:
        unowned = [said for said in texts.within(_box(cells)) if said.phrase.cell not in {cell.id for cell in cells}]
        phrases = [said for cell in cells for said in texts.in_cell(cell.id)]
        phrases += [said for said in unowned if said.written or not has_words(said.text)]
        texts.take(phrases)
        entries.append(_entry(cells, sorted(phrases, key=lambda said: said.box[0])))
    blanks: list[Blank] = []
    for cells, entry in zip(combs, entries, strict=True):
        box = _box(cells)
        caption = caption_near(box, texts) or texts.left_of(box, ROW_REACH)
        blanks.append(Blank(texts.label(caption), entry, outline(box), tuple(cell.id for cell in cells)))
    return blanks


def _box(cells: Sequence[Cell]) -> Box:
    return union(cell.box for cell in cells)


def _width(cell: Cell) -> int:
    return cell.box[2] - cell.box[0]


def _link(comb: list[Cell], group: list[Cell], grid: Grid, texts: Texts) -> list[Cell] | None:
    """The cells between a comb and a group that goes on with it; None if the group is a comb of its own."""
    (_, above, end, below), (left, top, _, bottom) = comb[-1].box, group[0].box
    steps = (left - end) / max(_width(group[0]), 1)
    if max(abs(above - top), abs(below - bottom)) > LEVEL or not -0.3 <= steps <= LOST_WALLS:
        return None
    inside = texts.within((end, top, left, bottom))
    if any(len(said.text) > 1 and has_words(said.text) and not said.written for said in inside):
        return None
    caption = texts.above(_box(group), px(3))
    if caption and caption is not texts.above(_box(comb), px(3)) and len(caption.text) > 5:
        return None
    between = [comb[-1]]
    while (after := grid.along_foot(between[-1], 2)) and between[-1].box[0] < after.box[0] < left - LEVEL:
        between.append(after)
    bridged = len(between) > 1 or any(said.written for said in inside)
    return between[1:] if steps <= GROUP_GAP or (bridged and abs(steps - round(steps)) <= 0.25) else None


def _entry(cells: list[Cell], phrases: list[Said]) -> Text:
    """An empty box is a space. Printed hints, such as the D, M and Y of a date, are left out."""
    ids = {cell.id for cell in cells}
    printed = "".join(said.text for said in phrases if not said.written and said.phrase.cell in ids)
    if set(printed.upper()) <= _HINTS and len(printed) > len(set(printed)) + 1:
        phrases = [said for said in phrases if said.written or said.phrase.cell not in ids]
    entered = [said for said in phrases if said.phrase.cell in ids or has_words(said.text)]
    if not entered:
        return NOTHING
    phrases = phrases[phrases.index(entered[0]) : phrases.index(entered[-1]) + 1]
    owners = {said.phrase.cell for said in phrases}
    parts = [(said.box[0], "".join(said.text.split())) for said in phrases]
    parts += [(cell.box[0], " ") for cell in cells if cell.id not in owners]
    value = " ".join("".join(text for _, text in sorted(parts)).split())
    return Text(text=value, confidence=math.prod(said.confidence for said in entered))
