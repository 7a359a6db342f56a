"""The label of a cell that has no caption inside it."""

from ...models.cell import Cell
from ...models.geometry import px
from .captions import caption_near
from .cell_text import CellText
from .grid import Grid, one_column
from .roles import share_of_band
from .texts import Texts, joined, middle, tidy

ROW_REACH = px(150)  # from a box back to the words of its line, where those are in no cell


class TableLabels:
    """Looks along rows and up columns, remembering what it found so that a long table is walked once."""

    def __init__(self, grid: Grid, held: dict[int, CellText], headings: set[int], texts: Texts) -> None:
        self._grid, self._held, self._headings, self._texts = grid, held, headings, texts
        self._tops: dict[int, Cell] = {}

    def of(self, cell: Cell) -> str:
        """The row's caption, the column's heading, or both where it takes both to tell the cell from others."""
        grid, texts = self._grid, self._texts
        if not grid.neighbours(cell) or grid.around(cell):
            return texts.label(caption_near(cell.box, texts) or texts.left_of(cell.box, ROW_REACH))
        (beside, code, adjoining), top = self._along_row(cell), self._top(cell)
        above = grid.up(top)
        if above is None:
            under = grid.down(top)
            in_a_column = grid.right(cell) and under and one_column(top, under)
            heading = "" if adjoining and not in_a_column else texts.label(texts.above(top.box))
        else:
            pair = adjoining and not grid.right(cell) and above.id not in self._headings
            pair = pair and not share_of_band(top, grid, self._held)
            heading = "" if pair else self._heading(top)
        if not beside and not code and not heading:
            return texts.label(texts.left_of(cell.box, ROW_REACH))
        return " / ".join(filter(None, (beside or (code if not heading or not code.isdecimal() else ""), heading)))

    def _along_row(self, cell: Cell) -> tuple[str, str, bool]:
        """The nearest wording to the left, the number or code of the line, and whether no open cell lies between."""
        passed, code, (_, top, _, bottom) = 0, "", cell.box
        while (before := self._grid.left(cell)) and before.box[0] < cell.box[0]:
            cell, text = before, self._held.get(before.id)
            if text is None or (text.names_something and text.entry) or (text.wording and text.printed[0].phrase.turn):
                return "", code, False
            if text.wording and not text.index and not text.numeric:
                # A tall cell may hold the words of several lines of the form.
                level = [said for said in text.printed if top <= middle(said) <= bottom]
                shared = level and cell.box[3] - cell.box[1] > 1.5 * (bottom - top)
                return tidy(joined(level).text) if shared else text.caption, code, passed == 0
            code = code or (text.caption if text.wording else "")
            passed += not text.wording
        words = self._texts.left_of(cell.box, ROW_REACH if code or not passed else px(8))
        return self._texts.label(words), code, words is not None and passed == 0

    def _top(self, cell: Cell) -> Cell:
        """The highest of the open cells over this one."""
        path = [cell]
        while path[-1].id not in self._tops:
            above = self._grid.up(path[-1])
            if not above or not one_column(above, path[-1]) or above.box[1] >= path[-1].box[1] or self._heads(above):
                break
            path.append(above)
        top = self._tops.get(path[-1].id, path[-1])
        self._tops |= {each.id: top for each in path}
        return top

    def _heads(self, cell: Cell) -> bool:
        """A short entry that was taken for print does not start a new column."""
        text = self._held.get(cell.id)
        if text is None or cell.id in self._headings:
            return True
        over = self._held.get(above.id) if (above := self._grid.up(cell)) else None
        amid_entries = over is not None and not over.wording and len(text.caption) <= 3
        return not amid_entries and (text.names_something or text.index)

    def _heading(self, top: Cell) -> str:
        """The wording over a column, past a row that only numbers the columns. A title across the table is none."""
        above = self._grid.up(top)
        text = self._held.get(above.id) if above else None
        if not above or not text or not text.wording:
            return ""
        if share := share_of_band(top, self._grid, self._held):
            return tidy(joined(share).text)
        if text.index and (higher := self._heading(above) if above.box[1] < top.box[1] else ""):
            return higher
        spans_rows = above.box[0] < top.box[0] - px(2) and not self._grid.left(above)
        return "" if spans_rows and self._grid.left(top) else text.caption
