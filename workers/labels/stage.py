"""Finds each kind of field in turn, the most distinct first, and numbers them in reading order."""

import numpy as np

from ...models.arrays import Array
from ...models.cell import Layout
from ...models.classes import Classification
from ...models.field import Field
from ...models.geometry import bounds, px
from ...models.grouping import Grouping
from ...models.ink import Ink
from ...models.page import Page
from ...models.reading import Reading
from ...models.rule import Rule
from ..classes.phrases import reading_order
from .blank import Blank
from .cells import cell_blanks
from .combs import comb_blanks
from .grid import Grid
from .kinds import field_kind
from .loose import loose_blanks
from .texts import Texts
from .ticks import tick_blanks
from .underlines import underline_blanks

SIGNED = px(1) * px(4)  # pixels of ink that a short signature has at least
SMALLEST_STROKE = px(2)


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
    blanks = tick_blanks(
        page, grouping, grid, classification, texts, {number for comb in layout.combs for number in comb}
    )
    blanks += comb_blanks(layout, grid, texts)
    blanks += underline_blanks(rules, grid, texts)
    used = {number for blank in blanks for number in blank.cells}
    blanks += cell_blanks(grid, classification, reading, texts, used, _holders(blanks, grid))
    blanks += loose_blanks(texts)
    if not blanks:
        return ()
    boxes = np.array([bounds(blank.polygon) for blank in blanks])
    boxes[:, 3] = np.minimum(boxes[:, 3], boxes[:, 1] + px(6))  # a tall box is read at its top
    order = reading_order(boxes, np.zeros(len(boxes)))
    unprinted = _unprinted(grouping.ink, texts)
    return tuple(_field(number, blanks[place], grouping, unprinted) for number, place in enumerate(order, 1))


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


def _unprinted(ink: Ink, texts: Texts) -> Array:
    """The pieces of some size that are in no legible print. A flourish is often in no phrase at all."""
    chosen = (ink.boxes[:, 2:] - ink.boxes[:, :2]).max(axis=1, initial=0) >= SMALLEST_STROKE
    for said in texts.all:
        if not said.written and (said.confidence >= 0.5 or said in texts.captions):
            chosen[list(said.phrase.pieces)] = False
    return np.flatnonzero(chosen)


def _field(number: int, blank: Blank, grouping: Grouping, unprinted: Array) -> Field:
    kind = "checkbox" if blank.tick_box else field_kind(blank.label, blank.entry.text)
    value, confidence = blank.entry.text, blank.entry.confidence
    if kind == "signature":
        value, confidence = _signature(blank, grouping, unprinted)
    return Field(
        id=number,
        label=blank.label,
        value=value,
        kind=kind,
        confidence=confidence,
        polygon=blank.polygon,
        cells=blank.cells,
    )


def _signature(blank: Blank, grouping: Grouping, unprinted: Array) -> tuple[str, float]:
    """By the amount of ink alone. A small mark, or a name that was typed there, is doubtful."""
    left, top, right, bottom = bounds(blank.polygon)
    x, y = grouping.ink.centres[unprinted].T
    inside = (x >= left) & (x <= right) & (y >= top - px(3) * (not blank.cells)) & (y <= bottom)
    if blank.cells:
        inside = np.isin(grouping.owners[unprinted], blank.cells)
    amount = grouping.ink.masses[unprinted[inside]].sum() / SIGNED
    if amount >= 1:
        return "present", 0.98 if amount >= 2 else 0.7
    return "absent", 0.98 if amount < 0.3 and not blank.entry.text else 0.6
