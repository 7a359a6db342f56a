"""Fields in boxes: each with the caption inside it, beside it or above it, or with its column's heading."""

from ...models.cell import Cell
from ...models.classes import Classification
from ...models.geometry import px, union
from ...models.reading import Reading, Text
from .blank import Blank
from .captions import caption_near
from .cell_text import CellText, part_cell
from .grid import Grid, one_column
from .roles import typed_cells
from .texts import Texts, has_words, joined

ROOM_BELOW, ROOM_BESIDE = px(3.5), px(15)  # that a caption must leave in its box for an entry
LONGEST_CAPTION = 25  # words


def cell_blanks(
    grid: Grid, classification: Classification, reading: Reading, texts: Texts, used: set[int], holders: set[int]
) -> list[Blank]:
    """`used` are the cells that are fields already, and `holders` those that have fields inside them."""
    counts = dict.fromkeys(grid.by_id, 0)
    for phrase in classification.phrases:
        counts[phrase.cell] = counts.get(phrase.cell, 0) + 1
    held = {}
    for cell in grid.cells:
        phrases = texts.in_cell(cell.id)
        if cell.id in holders:
            held[cell.id] = CellText([])
        elif cell.id not in used:
            whole = reading.cells.get(cell.id) if len(phrases) == counts[cell.id] else None
            held[cell.id] = part_cell(cell, phrases, whole)
    shaded = {number for number, verdict in classification.cells.items() if verdict.kind in ("grey", "black")}
    for number in typed_cells(grid, held, shaded, texts):
        texts.take(held[number].printed)
        held[number] = CellText([], "", joined(held[number].printed))

    labels = _Labels(grid, held, texts)
    blanks = []
    for cell in grid.cells:
        if cell.id not in held or cell.id in holders or (cell.id in shaded and not held[cell.id].entry):
            continue
        text = held[cell.id]
        if text.entry is None and text.wording and not _leaves_room(cell, grid, held):
            continue
        label = text.caption if _names_something(text.caption) else labels.of(cell) or text.caption
        if text.entry or has_words(label):
            texts.take(texts.in_cell(cell.id))
            nothing = Text(text="", confidence=0.98 if text.printed else classification.cells[cell.id].confidence)
            blanks.append(Blank(label, text.entry or nothing, cell.polygon, (cell.id,)))
    return blanks


def _names_something(caption: str) -> bool:
    """Not a currency sign, a unit's letter or a line's number."""
    letters = [character for character in caption if character.isalpha()]
    return len(letters) >= 2 or any(not letter.isascii() for letter in letters)


def _leaves_room(cell: Cell, grid: Grid, held: dict[int, CellText]) -> bool:
    """A caption in the top left corner of a box, with room for an entry and no open box beside or under it."""
    text = held[cell.id]
    left, top, right, bottom = union(said.box for said in text.printed)
    if text.printed[0].phrase.turn or len(text.caption.split()) > LONGEST_CAPTION or left - cell.box[0] > px(4):
        return False
    after, under = grid.right(cell), grid.down(cell)
    if after and after.id in held and (not held[after.id].printed or held[after.id].index):
        return False
    if under and under.id in held and not held[under.id].printed and one_column(cell, under):
        return False
    cornered = cell.box[3] - bottom >= max(ROOM_BELOW, 2 * (top - cell.box[1]))
    return cornered or (text.printed[-1].announces and cell.box[2] - right >= ROOM_BESIDE)


class _Labels:
    """Looks along rows and up columns, remembering what it found so that a long table is walked once."""

    def __init__(self, grid: Grid, held: dict[int, CellText], texts: Texts) -> None:
        self._grid, self._held, self._texts = grid, held, texts
        self._tops: dict[int, Cell] = {}

    def of(self, cell: Cell) -> str:
        """The row's caption, the column's heading, or both where it takes both to tell the cell from others."""
        (beside, adjoining), top = self._row_caption(cell), self._top(cell)
        heading = self._heading(top)
        if not heading and not adjoining:
            words = self._texts.above(top.box) if self._grid.neighbours(cell) and not self._grid.up(top) else None
            if words is None and not beside:
                first = self._grid.left(cell) is None
                words = caption_near(cell.box, self._texts) if first and not self._grid.up(cell) else None
                words = words or self._texts.left_of(cell.box, px(120))
            heading = self._texts.label(words)
        return " / ".join(filter(None, (beside, heading)))

    def _row_caption(self, cell: Cell) -> tuple[str, bool]:
        """The nearest wording to the left, and whether it is in the very next cell."""
        passed, code = 0, ""
        while (before := self._grid.left(cell)) and before.box[0] < cell.box[0]:
            cell, text = before, self._held.get(before.id)
            if text and text.wording and not text.printed[0].phrase.turn:
                if not text.index and not text.numeric:
                    return text.caption, passed == 0
                code = code or text.caption
            elif text is None or (text.printed and text.entry):
                break
            else:
                passed += 1
        return ("" if code.isdecimal() and self._heading(self._top(cell)) else code), False

    def _top(self, cell: Cell) -> Cell:
        """The highest of the open cells over this one."""
        path = [cell]
        while path[-1].id not in self._tops:
            above = self._grid.up(path[-1])
            text = self._held.get(above.id) if above else None
            if not above or not text or _names_something(text.caption) or (text.index and not text.entry):
                break
            if not one_column(above, path[-1]) or above.box[1] >= path[-1].box[1]:
                break
            path.append(above)
        top = self._tops.get(path[-1].id, path[-1])
        self._tops |= {each.id: top for each in path}
        return top

    def _heading(self, top: Cell) -> str:
        """The wording over a column, past a row that only numbers the columns. A title across the table is none."""
        above = self._grid.up(top)
        text = self._held.get(above.id) if above else None
        if not above or not text or not text.wording:
            return ""
        if text.index and (higher := self._heading(above) if above.box[1] < top.box[1] else ""):
            return higher
        spans_rows = above.box[0] < top.box[0] - px(2) and not self._grid.left(above)
        return "" if spans_rows and self._grid.left(top) else text.caption
