"""Check boxes and bubbles, with their labels."""

from collections.abc import Iterator
from dataclasses import dataclass

from ...models.cell import Cell
from ...models.classes import Classification, TickBox
from ...models.geometry import Box, outline, px
from ...models.page import Page
from ..classes.tick_boxes import one_size
from .blank import Blank
from .grid import Grid
from .marks import judge_mark
from .texts import Said, Texts, has_words, tidy

SMALLEST, LARGEST = px(1.5), px(8)
CAPTION_GAP = px(9)
HEADING_GAP = px(12)
ROW_REACH = px(160)
COLUMN_STEP = px(14)  # the widest gap between two boxes of one column
_TICKS = frozenset("xXvV✓✔√✗✘×/\\")


@dataclass(frozen=True)
class _Choice:
    shape: TickBox
    cell: Cell | None = None

    @property
    def box(self) -> Box:
        return self.shape.box


def tick_blanks(page: Page, grid: Grid, classification: Classification, texts: Texts, combed: set[int]) -> list[Blank]:
    choices = [_Choice(box) for box in classification.tick_boxes if not _is_a_cell(box, grid)]
    choices += _check_cells(grid, classification, texts, combed)
    for choice in choices:
        texts.take(said for said in texts.within(choice.box) if _is_a_mark(said, choice.box))
        if choice.cell:
            texts.take(said for said in texts.in_cell(choice.cell.id) if _is_a_mark(said, choice.box))
    return [
        Blank(
            label,
            judge_mark(page.ink, choice.shape),
            choice.cell.polygon if choice.cell else outline(choice.box),
            (choice.cell.id,) if choice.cell else (),
            tick_box=True,
        )
        for row in _rows(choices)
        for choice, label in zip(row, _labels(row, choices, texts), strict=True)
    ]


def _check_cells(grid: Grid, classification: Classification, texts: Texts, combed: set[int]) -> list[_Choice]:
    """Small, squarish cells that stand by themselves and hold no caption and no figure."""
    plain, black = [], []
    for cell in grid.cells:
        width, height = cell.box[2] - cell.box[0], cell.box[3] - cell.box[1]
        if cell.id in combed or not (SMALLEST <= height <= LARGEST and 0.7 <= width / height <= 1.7):
            continue
        if len(grid.neighbours(cell)) > 1 or any(_is_wording(said, cell.box) for said in texts.in_cell(cell.id)):
            continue
        choice = _Choice(TickBox(box=cell.box, round=False), cell)
        (black if classification.cells[cell.id].kind == "black" else plain).append(choice)
    # A black square is a bullet or a mark for the scanner, unless it is the twin of a check box.
    sizes = {choice.shape.sides for choice in plain}
    return plain + [choice for choice in black if any(one_size(choice.shape.sides, size) for size in sizes)]


def _is_a_cell(box: TickBox, grid: Grid) -> bool:
    cell = grid.at((box.box[0] + box.box[2]) // 2, (box.box[1] + box.box[3]) // 2)
    return cell is not None and not box.round and cell.box[3] - cell.box[1] < 1.3 * box.sides[1]


def _is_wording(said: Said, box: Box) -> bool:
    """A line's number or a written figure. A lone stroke may be read as a 1, and is taken for a tick."""
    inside = box[0] <= said.box[0] and said.box[2] <= box[2]
    legible = has_words(said.text) and said.text not in _TICKS and said.confidence >= 0.9
    return inside and legible and (not said.written or (said.text.isdigit() and said.text != "1"))


def _is_a_mark(said: Said, box: Box) -> bool:
    return said.box[2] - said.box[0] <= 2.5 * (box[2] - box[0]) and (said.written or said.box[0] < box[2] > box[0])


def _rows(choices: list[_Choice]) -> Iterator[list[_Choice]]:
    row: list[_Choice] = []
    for choice in sorted(choices, key=lambda choice: choice.box[1] + choice.box[3]):
        if row and (choice.box[1] + choice.box[3]) / 2 > row[0].box[3]:
            yield sorted(row, key=lambda choice: choice.box[0])
            row = []
        row.append(choice)
    if row:
        yield sorted(row, key=lambda choice: choice.box[0])


def _labels(row: list[_Choice], choices: list[_Choice], texts: Texts) -> list[str]:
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
            labels += _group_labels(group, lefts[first], rights[last], choices, texts)
            first = last + 1
    return labels


def _group_labels(
    group: list[_Choice], before: Said | None, after: Said | None, choices: list[_Choice], texts: Texts
) -> list[str]:
    if len(group) == 1 and after:
        return [texts.label(after)]
    if len(group) == 1 and before and group[0].box[0] - before.box[2] <= CAPTION_GAP:
        return [texts.label(before)]
    if before and after:  # a scale between two poles
        question = texts.left_of(before.box, ROW_REACH)
        scale = f"{texts.label(before)} – {texts.label(after)}"
        return [_path(texts.label(question), scale, str(place)) for place in range(1, len(group) + 1)]
    headings = [texts.above(_column_top(choice, choices), HEADING_GAP) or texts.below(choice.box) for choice in group]
    if len(group) == 1:
        return [texts.label(before or headings[0])]
    distinct = len(set(headings)) == len(group) and all(headings)
    return [
        _path(texts.label(before), texts.label(heading) if distinct else str(place))
        for place, heading in enumerate(headings, 1)
    ]


def _column_top(choice: _Choice, choices: list[_Choice]) -> Box:
    left, top, right, bottom = choice.box
    over = (other.box for other in choices if other.box[0] < (left + right) / 2 < other.box[2] and other.box[1] < top)
    for box in sorted(over, key=lambda box: -box[1]):
        if top - box[3] > COLUMN_STEP:
            break
        top, bottom = box[1], box[3]
    return left, top, right, bottom


def _gaps(row: list[_Choice], captions: list[Said | None]) -> int:
    pairs = ((choice.box, said.box) for choice, said in zip(row, captions, strict=True) if said)
    return sum(max(box[0] - words[2], words[0] - box[2]) for box, words in pairs)


def _path(*parts: str) -> str:
    return " / ".join(filter(None, map(tidy, parts)))
