"""The boxes that rules make."""

from functools import cached_property

from .geometry import Box, Point, Polygon, bounds
from .record import Record


class Corner(Record):
    """An outer corner that was lost and has been repaired."""

    at: Point


class Cell(Record):
    """A smallest closed box."""

    id: int  # 1 to 65535, in reading order
    polygon: Polygon  # along the middle of its rules, clockwise from the top left; mostly four corners

    @cached_property
    def box(self) -> Box:
        return bounds(self.polygon)


class TableCell(Record):
    """A cell's place in a table. Rows and columns count from 0."""

    id: int
    row: int
    column: int
    row_span: int = 1
    column_span: int = 1


class Table(Record):
    """Cells that share their rules."""

    polygon: Polygon
    rows: int
    columns: int
    cells: tuple[TableCell, ...]


class Layout(Record):
    """The form's structure. A small cell, such as a check box, may lie inside a large one."""

    corners: tuple[Corner, ...] = ()
    cells: tuple[Cell, ...] = ()
    tables: tuple[Table, ...] = ()
    combs: tuple[tuple[int, ...], ...] = ()  # rows of boxes for one character each: their ids, from the left
