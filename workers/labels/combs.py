"""A comb is one field, also where gaps or printed separators part it into groups."""

import math
from collections.abc import Sequence

from ...models.cell import Cell, Layout
from ...models.geometry import Box, outline, px, union
from ...models.reading import Text
from ..classes.tick_boxes import one_size
from .blank import NOTHING, Blank
from .captions import caption_near
from .grid import Grid
from .texts import Texts, has_words, joined

GROUP_GAP = 1.3  # boxes' widths
WIDEST_BOX = px(9)
ROW_REACH = px(120)


def find_combs(layout: Layout, grid: Grid) -> list[list[Cell]]:
    """The layout's combs, and pairs of small boxes that stand alone, as for a day or a month."""
    combs = [[grid.by_id[number] for number in comb] for comb in layout.combs]
    combed = {number for comb in layout.combs for number in comb}
    for first in grid.cells:
        width, height = first.box[2] - first.box[0], first.box[3] - first.box[1]
        if first.id in combed or width > min(WIDEST_BOX, 1.4 * height) or not (second := grid.along_foot(first, 2)):
            continue
        twins = one_size((second.box[2] - second.box[0], second.box[3] - second.box[1]), (width, height))
        if twins and second.id not in combed and not grid.along_foot(first, 0) and not grid.along_foot(second, 2):
            combs.append([first, second])
    return combs


def comb_blanks(combs: list[list[Cell]], texts: Texts) -> list[Blank]:
    rows = _join_groups(combs, texts)
    entries = [_entry(cells, texts) for cells in rows]
    for cells in rows:
        texts.take(said for cell in cells for said in texts.in_cell(cell.id))
    blanks: list[Blank] = []
    for cells, entry in zip(rows, entries, strict=True):
        box = _box(cells)
        caption = caption_near(box, texts) or texts.left_of(box, ROW_REACH)
        blanks.append(Blank(texts.label(caption), entry, outline(box), tuple(cell.id for cell in cells)))
    return blanks


def _box(cells: Sequence[Cell]) -> Box:
    return union(cell.box for cell in cells)


def _join_groups(combs: list[list[Cell]], texts: Texts) -> list[list[Cell]]:
    """Groups on one line with no word between them, such as those of a date or an account number."""
    rows: list[list[Cell]] = []
    for comb in sorted(combs, key=lambda comb: comb[0].box[0]):
        left, top, right, bottom = comb[0].box
        for row in rows:
            _, above, end, below = row[-1].box
            level = abs(above - top) + abs(below - bottom) <= px(2) and -px(1) <= left - end <= GROUP_GAP * (
                right - left
            )
            if level and not any(has_words(said.text) for said in texts.within((end, top, left, bottom))):
                own_caption = texts.above(_box(comb), px(3))
                if not own_caption or own_caption is texts.above(_box(row), px(3)) or len(own_caption.text) <= 5:
                    row += comb
                    break
        else:
            rows.append(list(comb))
    return sorted(rows, key=lambda row: row[0].id)


def _entry(cells: list[Cell], texts: Texts) -> Text:
    """An empty box is a space. Print among handwriting is a hint, such as the D, M and Y of a date."""
    held = [texts.in_cell(cell.id) for cell in cells]
    printed = "".join(said.text for phrases in held for said in phrases if not said.written)
    if printed and set(printed.upper()) <= set("DMYJATH/-.") and len(printed) > len(set(printed)) + 1:
        held = [[said for said in phrases if said.written] for phrases in held]
    parts, confidences = [], []
    for number, (cell, phrases) in enumerate(zip(cells, held, strict=True)):
        gap = (cells[number - 1].box[2], cell.box[1], cell.box[0], cell.box[3])
        if number and gap[2] - gap[0] > px(1) and any(held[:number]) and phrases:
            parts.append("".join(said.text for said in texts.within(gap) if not has_words(said.text)))
        character = joined(phrases)
        parts.append("".join(character.text.split()) or " ")
        confidences.append(character.confidence)
    value = " ".join("".join(parts).split())
    return Text(text=value, confidence=math.prod(confidences)) if any(held) else NOTHING
