"""Finds each kind of field in turn, the most distinct first, and numbers them in reading order."""

import numpy as np

from ...models.cell import Layout
from ...models.classes import Classification
from ...models.field import Field
from ...models.geometry import bounds, px
from ...models.grouping import Grouping
from ...models.page import Page
from ...models.reading import Reading
from ...models.rule import Rule
from ..classes.phrases import reading_order
from .blank import Blank
from .cells import cell_blanks
from .combs import comb_blanks, find_combs
from .grid import Grid
from .kinds import field_kind
from .loose import loose_blanks
from .signatures import judge_signature
from .texts import Texts
from .ticks import tick_blanks
from .underlines import underline_blanks


def label_fields(
    page: Page,
    rules: tuple[Rule, ...],
    layout: Layout,
    grouping: Grouping,
    classification: Classification,
    reading: Reading,
) -> tuple[Field, ...]:
    """The page's fields, each with its label and its value. A caption that was printed is never part of a value."""
    texts, grid = Texts(classification, reading), Grid(layout, page.tone.shape)
    combs = find_combs(layout, grid, texts)
    blanks = tick_blanks(page, grouping, grid, classification, texts, {cell.id for comb in combs for cell in comb})
    blanks += comb_blanks(combs, texts)
    blanks += underline_blanks(rules, grid, texts)
    used = {number for blank in blanks for number in blank.cells}
    blanks += cell_blanks(grid, classification, reading, texts, used, _holders(blanks, grid))
    blanks += loose_blanks(texts)
    if not blanks:
        return ()
    boxes = np.array([bounds(blank.polygon) for blank in blanks])
    boxes[:, 3] = np.minimum(boxes[:, 3], boxes[:, 1] + px(6))  # a tall box is read at its top
    order = reading_order(boxes, np.zeros(len(boxes)))
    return tuple(_field(number, blanks[place], grouping, texts) for number, place in enumerate(order, 1))


def _holders(blanks: list[Blank], grid: Grid) -> set[int]:
    """The cells that have a check box, a comb or an underline inside them."""
    holders = set()
    for blank in blanks:
        left, top, right, bottom = bounds(blank.polygon)
        y = (top + bottom) // 2
        around = (grid.at(x, y) for x in (left - px(0.7), (left + right) // 2, right + px(0.7)))
        holders |= {
            cell.id
            for cell in around
            if cell and cell.id not in blank.cells and cell.box[0] < left < cell.box[2] - px(2)
        }
    return holders


def _field(number: int, blank: Blank, grouping: Grouping, texts: Texts) -> Field:
    kind = "checkbox" if blank.tick_box else field_kind(blank.label, blank.entry.text)
    entry = judge_signature(blank, grouping, texts) if kind == "signature" else blank.entry
    return Field(
        id=number,
        label=blank.label,
        value=entry.text,
        kind=kind,
        confidence=entry.confidence,
        polygon=blank.polygon,
        cells=blank.cells,
    )
