"""Closes small breaks in rules, and draws rules on to those that they fall short of."""

import numpy as np

from ...models.geometry import px
from ..parallel import joined, side_by_side
from ..tracks import BREAK_LENGTH, Track, find_crossings
from .frame import TOUCH_PX, Frame

SHORT_OF_RULE = px(8)  # the most that a rule may have lost from its end
SHORT_SHARE = 0.25
IN_LINE_PX = 3.0


def close_breaks(frame: Frame) -> Frame:
    """Draws rules on over the last millimetre to one that they fall short of, if they touch any rule at all."""
    frame = Frame((_rejoined(frame, 0), _rejoined(frame, 1)))
    near = find_crossings(frame.tracks, (1.5 * BREAK_LENGTH, 1.5 * BREAK_LENGTH))
    shortfalls = frame.shortfall(near, 0), frame.shortfall(near, 1)
    reaches = []
    for way in (0, 1):
        open_sides = {(end.index, end.side) for end in frame.open_ends[way]}
        short = (shortfalls[way] > TOUCH_PX) & (shortfalls[way] <= BREAK_LENGTH) & (shortfalls[1 - way] <= BREAK_LENGTH)
        for n in sorted(np.flatnonzero(short).tolist(), key=lambda n: shortfalls[way][n]):
            index, along = int(near.track[way][n]), float(near.along[way][n])
            track = frame.tracks[way][index]
            if (end := (index, int(along > track.end))) in open_sides and shortfalls[way][n] < 0.6 * len(track):
                open_sides.remove(end)
                reaches.append((way, index, along))
    return frame.drawn_on(reaches)


def reach_rules(frame: Frame) -> Frame:
    """Draws an open end on to the rule ahead, if most of the way there is already ruled."""
    reaches = []
    for end in frame.open_ends[0] + frame.open_ends[1]:
        distances = frame.ahead(end.way, end.along, end.level, end.heading)[1]
        if len(distances) and distances[0] <= min(SHORT_OF_RULE, SHORT_SHARE * (distances[0] + end.overhang)):
            reaches.append((end.way, end.index, end.along + end.heading * distances[0]))
    return frame.drawn_on(reaches)


def _rejoined(frame: Frame, way: int) -> list[Track]:
    """A stretch that a small break has cut loose from its rule is no loose line."""
    first, second, _, _ = side_by_side(frame.tracks[way], IN_LINE_PX, BREAK_LENGTH)
    attached = np.bincount(frame.crossings.track[way], minlength=len(frame.tracks[way])) > 0
    thickness = frame.figures[way][:, 2]
    cut = (attached[first] != attached[second]) & (np.abs(thickness[first] - thickness[second]) < 1.5)
    return joined(frame.tracks[way], first[cut], second[cut])
