"""Rows, columns and spans over the cells that share their rules."""

from collections.abc import Sequence

import numpy as np

from ...models.arrays import Array
from ...models.cell import Table, TableCell
from ...models.geometry import outline, px, union
from .circuits import Circuit

SAME_LINE = px(1.3)  # rules this near in level make one line of the grid


def find_tables(circuits: Sequence[Circuit], combs: Sequence[tuple[int, ...]]) -> tuple[Table, ...]:
    """A circuit's id is its place in the sequence, from 1. A box or a comb that stands alone is no table."""
    figures: dict[int, list[int]] = {}
    for number, circuit in enumerate(circuits, 1):
        figures.setdefault(circuit.group, []).append(number)
    combed = {number for comb in combs for number in comb}
    return tuple(_table(ids, circuits) for ids in figures.values() if len(ids) > 1 and not combed.issuperset(ids))


def _table(ids: list[int], circuits: Sequence[Circuit]) -> Table:
    levels = np.array([circuits[number - 1].levels for number in ids])
    columns, rows = _grid_lines(levels[:, 0::2]), _grid_lines(levels[:, 1::2])
    cells = tuple(
        TableCell(id=number, row=top, column=left, row_span=max(bottom - top, 1), column_span=max(right - left, 1))
        for number, (left, right), (top, bottom) in zip(ids, columns.tolist(), rows.tolist(), strict=True)
    )
    return Table(
        polygon=outline(union(circuits[number - 1].box for number in ids)),
        rows=max(cell.row + cell.row_span for cell in cells),
        columns=max(cell.column + cell.column_span for cell in cells),
        cells=cells,
    )


def _grid_lines(levels: Array) -> Array:
    """For each level, the number of its line in the grid."""
    firsts: list[float] = []
    for level in np.unique(levels).tolist():
        if not firsts or level - firsts[-1] > SAME_LINE:
            firsts.append(level)
    return np.searchsorted(firsts, levels, "right") - 1
