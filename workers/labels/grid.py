"""Which cell lies at a place, and which lie side by side."""

import numpy as np

from ...models.cell import Cell, Layout
from ...models.geometry import Box, px

STEP = 4  # pixels of the page in one of the map
PROBE = px(1.0)  # past a side, enough to cross a double rule
ALIGNED = px(1.8)


class Grid:
    """Works from the cells' boxes and not from `Layout.tables`, since few forms are regular tables."""

    def __init__(self, layout: Layout, shape: tuple[int, int]) -> None:
        self.cells = layout.cells
        self.by_id = {cell.id: cell for cell in layout.cells}
        self._map = np.zeros((shape[0] // STEP + 1, shape[1] // STEP + 1), np.uint16)
        for cell in sorted(layout.cells, key=lambda cell: -_area(cell.box)):
            left, top, right, bottom = (max(side, 0) // STEP for side in cell.box)
            self._map[top:bottom, left:right] = cell.id

    def at(self, x: int, y: int) -> Cell | None:
        """The smallest cell that holds a place."""
        row, column = y // STEP, x // STEP
        inside = 0 <= row < self._map.shape[0] and 0 <= column < self._map.shape[1]
        return self.by_id.get(int(self._map[row, column])) if inside else None

    def left(self, cell: Cell) -> Cell | None:
        return self._across(cell, 0)

    def up(self, cell: Cell) -> Cell | None:
        return self._across(cell, 1)

    def right(self, cell: Cell) -> Cell | None:
        return self._across(cell, 2)

    def down(self, cell: Cell) -> Cell | None:
        return self._across(cell, 3)

    def neighbours(self, cell: Cell) -> list[Cell]:
        return [other for side in range(4) if (other := self._across(cell, side))]

    def around(self, cell: Cell) -> Cell | None:
        """The cell that this one lies in."""
        left, top, right, bottom = cell.box
        beside = (self.at(x, (top + bottom) // 2) for x in (left - PROBE, right + PROBE))
        return next((other for other in beside if other and other.box[0] < (left + right) / 2 < other.box[2]), None)

    def along_foot(self, cell: Cell, side: int) -> Cell | None:
        """The neighbour to the left (0) or right (2) that stands on the same rule."""
        other = self._across(cell, side, cell.box[3] - PROBE)
        return other if other and abs(other.box[3] - cell.box[3]) <= ALIGNED else None

    def _across(self, cell: Cell, side: int, y: int | None = None) -> Cell | None:
        """The cell that shares this side; not one that merely lies around."""
        place = [(cell.box[0] + cell.box[2]) // 2, y or (cell.box[1] + cell.box[3]) // 2]
        place[side % 2] = cell.box[side] + (PROBE if side > 1 else -PROBE)
        other = self.at(*place)
        return other if other and other is not cell and abs(other.box[side - 2] - cell.box[side]) <= ALIGNED else None


def one_column(first: Cell, second: Cell) -> bool:
    return all(abs(first.box[side] - second.box[side]) <= ALIGNED for side in (0, 2))


def _area(box: Box) -> int:
    return (box[2] - box[0]) * (box[3] - box[1])
