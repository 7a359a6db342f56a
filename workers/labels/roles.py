"""Which cells of plain print are the form's own wording, and which hold typed entries."""

from collections.abc import Iterator
from itertools import pairwise, takewhile

from ...models.cell import Cell
from ...models.geometry import px
from .cell_text import CellText
from .grid import Grid, one_column
from .texts import Said, Texts, rows_of

NARROW = px(13)  # a column for the numbers or codes of lines
MOST_SUMS = 6
OPEN_SHARE = 0.25  # of the cells beside a full column: with more left empty or to the pen, the column was printed


def typed_cells(grid: Grid, held: dict[int, CellText], headings: set[int], shaded: set[int], texts: Texts) -> set[int]:
    """Ink does not say who typed it, so the evidence is the cell's place among its neighbours."""
    typed = set()
    for column in _columns(grid, held):
        body = [cell for cell in column if cell.id not in headings]
        printed = [
            cell for cell in body if held[cell.id].wording and cell.id not in shaded and not _asks(held[cell.id])
        ]
        if _numbers_the_lines(body, grid, held):
            continue
        typed |= {cell.id for cell in printed if held[cell.id].numeric}
        headed = column[0].id in headings or share_of_band(column[0], grid, held)
        if headed and not _printed_with_the_form(body, grid, held):
            typed |= {cell.id for cell in printed} - _labels_of_sums(body, grid, held)
    for cell in sorted(grid.cells, key=lambda cell: cell.box[0]):
        plain = cell.id in held and held[cell.id].wording and cell.id not in headings | shaded
        if plain and not _asks(held[cell.id]) and _answers_a_caption(cell, grid, held, typed, texts):
            typed.add(cell.id)
    return typed


def share_of_band(cell: Cell, grid: Grid, held: dict[int, CellText]) -> list[Said]:
    """The phrases straight over a cell, where one band with no uprights holds the headings of several columns."""
    above = grid.up(cell)
    text = held.get(above.id) if above and not one_column(above, cell) else None
    if not text or not text.wording or all(len(row) == 1 for row in rows_of(text.printed)):
        return []
    return [said for said in text.printed if cell.box[0] <= (said.box[0] + said.box[2]) / 2 < cell.box[2]]


def _asks(text: CellText) -> bool:
    return text.printed[-1].announces or bool(text.printed[0].phrase.turn)


def _is_open(text: CellText | None) -> bool:
    """Empty or filled in by hand."""
    return text is not None and not text.wording


def _columns(grid: Grid, held: dict[int, CellText]) -> Iterator[list[Cell]]:
    """Stacks of cells of one width."""
    below = {}
    for cell in grid.cells:
        if cell.id in held and (under := grid.down(cell)) and under.id in held and one_column(cell, under):
            below[cell.id] = under
    lower = {cell.id for cell in below.values()}
    for cell in grid.cells:
        if cell.id in held and cell.id not in lower:
            column = [cell]
            while column[-1].id in below and below[column[-1].id].box[1] > column[-1].box[1]:
                column.append(below[column[-1].id])
            yield column


def _row(cell: Cell, grid: Grid) -> list[Cell]:
    """The cell and those to its right."""
    row = [cell]
    while (after := grid.along_foot(row[-1], 2)) and after.box[0] > row[-1].box[0]:
        row.append(after)
    return row


def heading_cells(grid: Grid, held: dict[int, CellText], shaded: set[int]) -> set[int]:
    """Rows of nothing but print over entries, or at the top of a table that is typed throughout."""
    headings = set()
    for first in sorted((cell for cell in grid.cells if not grid.along_foot(cell, 0)), key=lambda cell: cell.box[1]):
        row = [cell for cell in _row(first, grid) if cell.id in held]
        if len(row) > 2 and not held[row[0].id].printed:  # the empty corner of a table
            row = row[1:]
        row = [cell for cell in row if not (cell is first and held[cell.id].printed and _asks(held[cell.id]))]
        under = [held.get(below.id) for cell in row if (below := grid.down(cell))]
        if len(row) < 2 or not under or not all(held[cell.id].wording for cell in row):
            continue
        if all(share_of_band(cell, grid, held) for cell in row):
            continue
        over = [above for cell in row if (above := grid.up(cell)) and one_column(cell, above)]
        on_top = not over or (all(above.id in headings for above in over) and all(held[c.id].index for c in row[1:]))
        words = not any(held[cell.id].numeric for cell in row)
        over_entries = any(_is_open(text) or (text and text.numeric) for text in under)
        if len(row) == 2:  # or else a caption and its typed value
            second = grid.down(row[1])
            third = second and grid.down(second)
            figures = all((text := held.get(c.id)) and (text.numeric or _is_open(text)) for c in (second, third) if c)
            styled = all(cell.id in shaded for cell in row)
            heads = words and on_top and (styled or figures) and not _asks(held[row[0].id])
        else:
            heads = (on_top and (words or _counts_up([held[cell.id] for cell in row[1:]]))) or (
                words and over_entries and all(map(_is_open, under))
            )
        if heads:
            headings |= {cell.id for cell in row}
    return headings


def _counts_up(texts: list[CellText]) -> bool:
    numbers = [int(text.caption) for text in texts if text.caption.isdecimal()]
    steps = [after - before == 1 for before, after in pairwise(numbers)]
    return len(steps) >= 1 and sum(steps) >= 0.7 * len(steps) and len(numbers) >= 0.6 * len(texts)


def _numbers_the_lines(body: list[Cell], grid: Grid, held: dict[int, CellText]) -> bool:
    texts = [held[cell.id] for cell in body]
    if not body or body[0].box[2] - body[0].box[0] > NARROW or sum(text.index for text in texts) < 0.7 * len(body):
        return False
    if len(body) >= 3 and _counts_up(texts):
        return True
    beside = [held.get(after.id) for cell in body if (after := grid.right(cell))]
    return not all(text.numeric for text in texts) or (len(body) <= 2 and any(map(_is_open, beside)))


def _printed_with_the_form(body: list[Cell], grid: Grid, held: dict[int, CellText]) -> bool:
    """A column that is print all the way down, beside cells that wait for the pen."""
    if sum(held[cell.id].wording for cell in body) < 0.9 * len(body):
        return False
    beside = [_is_open(held.get(other.id)) for cell in body for other in _row(cell, grid)[1:]]
    return sum(beside) > OPEN_SHARE * len(beside)


def _labels_of_sums(body: list[Cell], grid: Grid, held: dict[int, CellText]) -> set[int]:
    """Words such as "Postage" and "Total" at the foot of a column of figures, or of cells that were left open."""
    words = list(takewhile(lambda cell: held[cell.id].wording and not held[cell.id].numeric, reversed(body)))
    at_the_foot = len(words) < len(body) and len(words) <= MOST_SUMS
    return {cell.id for cell in words if at_the_foot and grid.right(cell)}


def _answers_a_caption(cell: Cell, grid: Grid, held: dict[int, CellText], typed: set[int], texts: Texts) -> bool:
    """Print beside a caption that has no other answer, where it captions nothing itself."""
    text = held[cell.id]
    if texts.filled_by_hand or len(rows_of(text.printed)) > 4 or any(said in texts.captions for said in text.printed):
        return False
    if not grid.neighbours(cell):
        caption = texts.left_of(cell.box, px(25)) or texts.above(cell.box, px(3))
        left_aligned = text.printed[0].box[0] - cell.box[0] < cell.box[2] - text.printed[0].box[2] - px(4)
        close = caption is not None and 0 <= cell.box[0] - caption.box[2] <= px(4) and len(text.caption) <= 12
        return caption is not None and (caption.announces or left_aligned or close) and len(text.printed) <= 2
    before, after = grid.left(cell), grid.right(cell)
    asking = held.get(before.id) if before and before.id not in typed else None
    if not asking or not asking.wording or asking.index or asking.printed[0].phrase.turn:
        return False
    if after and (after.id in typed or _is_open(held.get(after.id))):
        return False
    under = grid.down(cell)
    if text.cornered(cell) and before and asking.cornered(before) and not asking.printed[-1].announces:
        return False
    return asking.printed[-1].announces or (
        not text.index and len(_row(cell, grid)) % 2 == 1 and not (after and under and _is_open(held.get(under.id)))
    )
