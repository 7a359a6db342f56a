"""From rules to the form's structure."""

from ...models.cell import Cell, Corner, Layout
from ...models.geometry import Point, px
from ...models.ruling import Ruling
from ..tracks import as_tracks
from .bridges import bridge_sides
from .circuits import Circuit, smallest_circuits
from .combs import close_combs, find_combs
from .frame import Frame
from .mend import close_breaks, reach_rules
from .open_sides import close_chequers, close_open_sides
from .repair import repair_corners
from .tables import find_tables

MAX_CELLS = 65535  # an id must fit a 16-bit image
SAME_ROW = px(1)


def find_layout(ruling: Ruling) -> Layout:
    """The surest repairs come first, so that each leaves fewer open ends for the next to mistake."""
    frame, corners = repair_corners(close_breaks(Frame(as_tracks(ruling.rules))), ruling.writing)
    frame = bridge_sides(frame)
    return layout_of(close_chequers(close_open_sides(reach_rules(close_combs(frame)))), corners)


def layout_of(frame: Frame, corners: list[Point]) -> Layout:
    circuits = _in_reading_order(smallest_circuits(frame))[:MAX_CELLS]
    cells = tuple(Cell(id=number, polygon=circuit.polygon) for number, circuit in enumerate(circuits, 1))
    combs = find_combs(cells)
    return Layout(
        corners=tuple(Corner(at=corner) for corner in corners),
        cells=cells,
        tables=find_tables(circuits, combs),
        combs=combs,
    )


def _in_reading_order(circuits: list[Circuit]) -> list[Circuit]:
    rows: list[list[Circuit]] = []
    for circuit in sorted(circuits, key=lambda circuit: circuit.levels[1]):
        if not rows or circuit.levels[1] - rows[-1][0].levels[1] > SAME_ROW:
            rows.append([])
        rows[-1].append(circuit)
    return [circuit for row in rows for circuit in sorted(row, key=lambda circuit: circuit.levels[0])]
