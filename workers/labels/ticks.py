"""Check boxes and bubbles, with their labels."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...models.arrays import Array
from ...models.cell import Cell
from ...models.classes import Classification, TickBox
from ...models.geometry import Box, outline, px
from ...models.grouping import Grouping
from ...models.page import BLACK_LEVEL, SHADE_STEP, Page
from ...models.reading import Text
from ..classes.tick_boxes import one_size
from .blank import Blank
from .grid import Grid
from .hidden import darkness, hidden_boxes
from .marks import DOUBTFUL, judge_mark
from .texts import Said, Texts, has_words, tidy

SMALLEST, LARGEST = px(1.5), px(8)
MARK_REACH = px(2.5)  # of the middle of a large tick, outside its box
CAPTION_GAP = px(9)
HEADING_GAP = px(12)
ROW_REACH = px(160)
COLUMN_STEP = px(14)  # the widest gap between two boxes of one column
PASSING_SHARE = 0.2  # of a stroke: with less than this inside a box, it was meant for something else
_TICKS = frozenset("xXvV✓✔√✗✘×/\\")


@dataclass(frozen=True)
class _Choice:
    shape: TickBox
    cell: Cell | None = None

    @property
    def box(self) -> Box:
        return self.shape.box


def tick_blanks(
    page: Page, grouping: Grouping, grid: Grid, classification: Classification, texts: Texts, combed: set[int]
) -> list[Blank]:
    choices = [_in_its_cell(box, grid) for box in classification.tick_boxes]
    choices += _check_cells(page, grid, texts, combed | {choice.cell.id for choice in choices if choice.cell})
    choices += [_in_its_cell(box, grid) for box in hidden_boxes(page, texts, [choice.shape for choice in choices])]
    choices = [choice for choice in choices if not (choice.cell and choice.cell.id in combed)]
    for choice in choices:
        left, top, right, bottom = choice.box
        around = (left - MARK_REACH, top - MARK_REACH, right + MARK_REACH, bottom + MARK_REACH)
        texts.take(said for said in texts.within(around) if _is_a_mark(said, choice.box))
        if choice.cell:
            texts.take(said for said in texts.in_cell(choice.cell.id) if _is_a_mark(said, choice.box))
    boxes = np.array([choice.box for choice in choices])
    return [
        Blank(
            label,
            _judge(page, grouping, texts, choice),
            choice.cell.polygon if choice.cell else outline(choice.box),
            (choice.cell.id,) if choice.cell else (),
            tick_box=True,
        )
        for row in _rows(choices)
        for choice, label in zip(row, _labels(row, boxes, texts), strict=True)
        if label or len(row) > 1 or sum(one_size(choice.shape.sides, other.shape.sides) for other in choices) > 2
    ]


def _judge(page: Page, grouping: Grouping, texts: Texts, choice: _Choice) -> Text:
    """Ink in a box is no tick if it only passes through, as a neighbour's long tick or a line of writing does."""
    mark = judge_mark(page, choice.shape)
    if mark.text == "unticked" or darkness(page, choice.box).mean() > 0.7:
        return mark
    (left, top, right, bottom), (width, height) = choice.box, choice.shape.sides
    boxes = grouping.ink.boxes
    touching = np.flatnonzero(((boxes[:, :2] < (right, bottom)) & (boxes[:, 2:] > (left, top))).all(axis=1))
    ink = grouping.ink.select(touching)
    own = ink.paint(np.arange(1, len(ink) + 1), choice.box)
    shares = np.bincount(own.ravel(), minlength=len(ink) + 1)[1:] / ink.masses
    # A tick runs out to the right; writing comes in from the left as well.
    through = (ink.boxes[:, 0] < left - width / 2) & (shares < 0.5)
    strays = through | (shares < PASSING_SHARE) | (ink.boxes[:, 3] > bottom + height)
    if (shares * ink.masses)[strays].sum() > 0.6 * (shares * ink.masses).sum():
        return Text(text="unticked", confidence=DOUBTFUL)
    spans = (texts.boxes[:, :2] < (left - width, bottom)) & (texts.boxes[:, 2:] > (right, top + height // 3))
    overwritten = any(said.written and len(said.text) > 2 for said in texts.where(np.asarray(spans.all(axis=1))))
    return Text(text=mark.text, confidence=DOUBTFUL) if overwritten else mark


def _check_cells(page: Page, grid: Grid, texts: Texts, combed: set[int]) -> list[_Choice]:
    """Small, squarish cells that stand by themselves and hold no caption and no figure.

    A black one is a bullet or a mark for the scanner, unless it turns out to be the twin of a check box.
    """
    choices = []
    for cell in grid.cells:
        width, height = cell.box[2] - cell.box[0], cell.box[3] - cell.box[1]
        if cell.id in combed or not (SMALLEST <= height <= LARGEST and 0.7 <= width / height <= 1.7):
            continue
        if _in_a_table(cell, grid) or any(_is_wording(said, cell.box) for said in texts.in_cell(cell.id)):
            continue
        left, top, right, bottom = (max(side, 0) // SHADE_STEP for side in cell.box)
        if (page.shade[top:bottom, left:right] < BLACK_LEVEL).sum() < 0.5 * (right - left) * (bottom - top):
            choices.append(_Choice(TickBox(box=cell.box, round=False), cell))
    return choices


def _in_a_table(cell: Cell, grid: Grid) -> bool:
    """One of a narrow column or of a row of small cells. A box that is merely as tall as its row is neither."""
    neighbours = grid.neighbours(cell)
    narrow = any(other.box[2] - other.box[0] <= 1.5 * LARGEST for other in neighbours)
    return len(neighbours) > 1 and narrow and not grid.around(cell)


def _in_its_cell(box: TickBox, grid: Grid) -> _Choice:
    """With the cell that is no more than the box itself, if there is one."""
    cell = grid.at((box.box[0] + box.box[2]) // 2, (box.box[1] + box.box[3]) // 2)
    same = cell and cell.box[2] - cell.box[0] < 1.35 * box.sides[0] and cell.box[3] - cell.box[1] < 1.35 * box.sides[1]
    return _Choice(box, cell if same else None)


def _is_wording(said: Said, box: Box) -> bool:
    """A line's number or a written figure. A lone stroke may be read as a 1, and is taken for a tick."""
    inside = box[0] <= said.box[0] and said.box[2] <= box[2]
    legible = has_words(said.text) and said.text not in _TICKS and said.confidence >= 0.9
    return inside and legible and (not said.written or (said.text.isdigit() and said.text != "1"))


def _is_a_mark(said: Said, box: Box) -> bool:
    short = said.box[2] - said.box[0] <= 3 * (box[2] - box[0])
    return short and said.box[0] < box[2] and said.box[2] > box[0] and (said.written or len(said.text) <= 2)


def _rows(choices: list[_Choice]) -> Iterator[list[_Choice]]:
    row: list[_Choice] = []
    for choice in sorted(choices, key=lambda choice: choice.box[1] + choice.box[3]):
        if row and (choice.box[1] + choice.box[3]) / 2 > row[0].box[3]:
            yield sorted(row, key=lambda choice: choice.box[0])
            row = []
        row.append(choice)
    if row:
        yield sorted(row, key=lambda choice: choice.box[0])


def _labels(row: list[_Choice], boxes: Array, texts: Texts) -> list[str]:
    """A row has its captions all to the right or all to the left, or is a scale or part of a grid."""
    starts, ends = [0, *(choice.box[2] for choice in row)], [*(choice.box[0] for choice in row[1:]), 1 << 30]
    lefts = [texts.left_of(c.box, min(ROW_REACH, c.box[0] - start)) for c, start in zip(row, starts, strict=False)]
    rights = [texts.right_of(c.box, min(CAPTION_GAP, end - c.box[2])) for c, end in zip(row, ends, strict=True)]
    near = [
        said if said and c.box[0] - said.box[2] <= CAPTION_GAP else None for c, said in zip(row, lefts, strict=True)
    ]
    if all(near) and (not all(rights) or _gaps(row, near) < 0.6 * _gaps(row, rights)):
        return [texts.label(said) for said in near]
    labels, first = [], 0
    for last in range(len(row)):
        # Boxes with no words between them share the words before them.
        if last + 1 == len(row) or lefts[last + 1]:
            group = row[first : last + 1]
            labels += _group_labels(group, lefts[first], rights[last], boxes, texts)
            first = last + 1
    return labels


def _group_labels(
    group: list[_Choice], before: Said | None, after: Said | None, boxes: Array, texts: Texts
) -> list[str]:
    if len(group) == 1 and after:
        return [texts.label(after)]
    if len(group) == 1 and before and group[0].box[0] - before.box[2] <= CAPTION_GAP:
        return [texts.label(before)]
    if before and after:  # a scale between two poles
        question = texts.left_of(before.box, ROW_REACH)
        scale = f"{texts.label(before)} – {texts.label(after)}"
        return [_path(texts.label(question), scale, str(place)) for place in range(1, len(group) + 1)]
    headings = [texts.above(_column_top(choice.box, boxes), HEADING_GAP) or texts.below(choice.box) for choice in group]
    if len(group) == 1:
        return [texts.label(before or headings[0])]
    distinct = len(set(headings)) == len(group) and all(headings)
    return [
        _path(texts.label(before), texts.label(heading) if distinct else str(place))
        for place, heading in enumerate(headings, 1)
    ]


def _column_top(box: Box, boxes: Array) -> Box:
    """The box moved up to the highest of those that stand over it without a break."""
    left, _, right, _ = box
    column = boxes[(boxes[:, 0] < (left + right) / 2) & (boxes[:, 2] > (left + right) / 2) & (boxes[:, 1] <= box[1])]
    column = column[np.argsort(-column[:, 1])]
    _, top, _, bottom = column[np.append(column[:-1, 1] - column[1:, 3] > COLUMN_STEP, True).argmax()].tolist()
    return left, top, right, bottom


def _gaps(row: list[_Choice], captions: list[Said | None]) -> int:
    pairs = ((choice.box, said.box) for choice, said in zip(row, captions, strict=True) if said)
    return sum(max(box[0] - words[2], words[0] - box[2]) for box, words in pairs)


def _path(*parts: str) -> str:
    return " / ".join(filter(None, map(tidy, parts)))
