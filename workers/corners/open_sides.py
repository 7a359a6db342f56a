"""Closes tables whose outer sides were left open by design."""

from itertools import pairwise

import numpy as np

from ...models.geometry import px
from ..tracks import Pair, Track, straight
from .frame import TOUCH_PX, End, Frame

MIN_OVERHANG = px(3)  # room for a character
IN_LINE = px(1.5)  # between the ends of neighbouring rules


def close_open_sides(frame: Frame) -> Frame:
    """Neighbouring rules that pass the same last crossing rule, and end in line, bound a cell."""
    sides: Pair[list[Track]] = ([], [])
    for way in (0, 1):
        for side in (0, 1):
            ends = [end for end in frame.open_ends[way] if end.side == side and end.overhang >= MIN_OVERHANG]
            for chain in _in_line(frame, ends):
                levels, tips = [end.level for end in chain], [end.along for end in chain]
                closing = straight(levels[0], levels[-1], tips[0], tips[-1])
                path = np.interp(np.arange(closing.start, closing.end + 1), levels, tips).astype(np.float32)
                sides[1 - way].append(Track(closing.start, path, 0.0, "edge"))
    return frame.drawn_on([], sides)


def close_chequers(frame: Frame) -> Frame:
    """Where tinted cells alternate with white ones and nothing is ruled, the white ones at the rim get their sides."""
    ruled = {group for way in (0, 1) for group in frame.groups[way][frame.figures[way][:, 2] > 0].tolist()}
    reaches = []
    for group in set(frame.groups[0].tolist()) - ruled:
        members = [np.flatnonzero(frame.groups[way] == group) for way in (0, 1)]
        if min(map(len, members)) >= 3:
            for way in (0, 1):
                start, end = frame.figures[way][members[way], 0].min(), frame.figures[way][members[way], 1].max()
                levels = frame.figures[way][members[way], 3]
                rim = members[way][(levels <= levels.min() + IN_LINE) | (levels >= levels.max() - IN_LINE)]
                reaches += [(way, index, along) for index in rim.tolist() for along in (start, end)]
    return frame.drawn_on(reaches)


def _in_line(frame: Frame, ends: list[End]) -> list[list[End]]:
    chains: list[list[End]] = []
    for end in sorted(ends, key=lambda end: end.level):
        chain = next((chain for chain in reversed(chains) if _bound_a_cell(frame, chain[-1], end)), None)
        if chain is None:
            chains.append([end])
        else:
            chain.append(end)
    return [chain for chain in chains if len(chain) > 1 and all(b.level - a.level > 1 for a, b in pairwise(chain))]


def _bound_a_cell(frame: Frame, first: End, second: End) -> bool:
    height = second.level - first.level
    if abs(first.along - second.along) > IN_LINE + 0.01 * height or height < MIN_OVERHANG / 2:
        return False
    if frame.groups[first.way][first.index] != frame.groups[first.way][second.index]:
        return False
    inside = first.along - first.heading * IN_LINE
    between = frame.ahead(1 - first.way, first.level + TOUCH_PX, inside, 1)[1] < height - 3 * TOUCH_PX
    # Lines inside a closed box, such as underlines that start on its side, bound nothing.
    walls = frame.ahead(first.way, first.along, (first.level + second.level) / 2, first.heading)[0]
    enclosed = frame.groups[1 - first.way][walls] == frame.groups[first.way][first.index]
    return not between.any() and not enclosed.any()
