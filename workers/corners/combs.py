"""Combs: rows of boxes for one character each, closed or with teeth only."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

import numpy as np

from ...models.cell import Cell
from ...models.geometry import px
from ..tracks import Track, straight
from .frame import End, Frame

PITCH = px(2.5), px(11)
MAX_HEIGHT = px(12)
MIN_BOXES = 3
BOX_SHAPE = 1.3  # height over width, for a comb that has no top
MAX_TOOTH = px(7)


def close_combs(frame: Frame) -> Frame:
    """Draws teeth on to the rule that they point to, or to a top of their own."""
    reaches, tops = [], []
    for teeth in _rows_of_teeth(frame):
        if len(teeth) < MIN_BOXES:
            continue
        first, last = teeth[0], teeth[-1]
        pitch = (last.level - first.level) / (len(teeth) - 1)
        rooms = [frame.ahead(1, tooth.along, tooth.level, tooth.heading)[1] for tooth in teeth]
        if all(len(room) and room[0] + first.overhang <= MAX_HEIGHT for room in rooms):
            reaches += [(1, t.index, t.along + t.heading * room[0]) for t, room in zip(teeth, rooms, strict=True)]
        elif first.side == 0:
            rise = max(BOX_SHAPE * pitch - first.overhang, 0) if first.overhang < 0.8 * pitch else 0
            top: Track = straight(first.level, last.level, first.along - rise, last.along - rise)
            tops.append(top)
            reaches += [(1, tooth.index, top.level(tooth.level)) for tooth in teeth]
    return frame.drawn_on(reaches, (tops, []))


def find_combs(cells: Sequence[Cell]) -> tuple[tuple[int, ...], ...]:
    """Runs of small boxes of one size, side by side. Those stacked into a grid are a table's columns instead."""
    small = sorted((cell for cell in cells if _is_small(cell)), key=lambda cell: cell.box[0])
    rows: list[list[Cell]] = []
    waiting: dict[int, list[list[Cell]]] = {}
    for cell in small:
        band = cell.box[1] // px(2)
        near = (row for key in (band - 1, band, band + 1) for row in waiting.get(key, ()))
        if row := next((row for row in near if _follows(row[-1], cell)), None):
            row.append(cell)
        else:
            rows.append([cell])
            waiting.setdefault(band, []).append(rows[-1])
    rows = sorted((row for row in rows if len(row) >= MIN_BOXES - 1), key=lambda row: row[0].id)
    heads = np.array([row[0].box for row in rows]).reshape(-1, 4)

    def stacked(row: list[Cell]) -> bool:
        left, top, _, bottom = row[0].box
        touching = np.minimum(np.abs(heads[:, 1] - bottom), np.abs(heads[:, 3] - top)) <= 3
        return len(row) < 8 and bool((touching & (np.abs(heads[:, 0] - left) <= 3)).any())

    return tuple(tuple(cell.id for cell in row) for row in rows if not stacked(row))


def _is_small(cell: Cell) -> bool:
    left, top, right, bottom = cell.box
    return PITCH[0] <= right - left <= min(PITCH[1], 1.5 * (bottom - top)) and bottom - top <= MAX_HEIGHT


def _follows(first: Cell, second: Cell) -> bool:
    width = first.box[2] - first.box[0]
    shifted = np.subtract(second.box, first.box)
    gap = second.box[0] - first.box[2]
    # Where a piece of the top or the bottom has faded, a box reaches to the comb above or below.
    level = min(abs(shifted[1::2])) <= 5 and max(abs(shifted[1::2])) <= max(5, 0.3 * width)
    return -3 <= gap <= 0.35 * width and abs(shifted[2] - shifted[0]) <= 0.15 * width and level


def _rows_of_teeth(frame: Frame) -> Iterator[list[End]]:
    """Short uprights that stand on, or hang from, one rule at an even pitch."""
    across, down = frame.crossings.track
    base_of = dict(zip(down.tolist(), across.tolist(), strict=True))
    teeth = [end for end in frame.open_ends[1] if len(frame.tracks[1][end.index]) <= MAX_TOOTH]
    teeth.sort(key=lambda end: (base_of[end.index], end.side, end.level))
    for _, on_base in groupby(teeth, key=lambda end: (base_of[end.index], end.side)):
        row: list[End] = []
        for first, second in pairwise(on_base):
            if PITCH[0] <= second.level - first.level <= PITCH[1]:
                row = [*(row or [first]), second]
            elif row:
                yield row
                row = []
        if row:
            yield row
