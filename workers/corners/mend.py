"""Closes breaks in rules: small ones anywhere, and larger ones where only one closing makes sense."""

import numpy as np

from ...models.geometry import px
from ..parallel import joined, side_by_side
from ..tracks import Track, find_crossings
from .frame import OVERSHOOT, TOUCH_PX, Frame

BREAK_LENGTH = px(1.7)
LOST_PIECE = px(30)  # the most that a side may have lost from its middle
LOST_SHARE = 0.65  # of the side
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


def bridge_sides(frame: Frame) -> Frame:
    """Joins open ends that face each other in line, unless their neighbours are open there too, as in a gutter."""
    return Frame((_bridged(frame, 0), _bridged(frame, 1)))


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


def _bridged(frame: Frame, way: int) -> list[Track]:
    tracks = frame.tracks[way]
    overhangs = {(end.index, end.side): end.overhang for end in frame.open_ends[way]}
    attached = set(frame.crossings.track[way].tolist())
    gaps = []
    for one, other, shared, _ in zip(*side_by_side(tracks, IN_LINE_PX + 2, LOST_PIECE), strict=True):
        left, right = sorted((int(one), int(other)), key=lambda n: tracks[n].start)
        # A loose part counts whole: a side may be broken twice.
        arms = [overhangs.get((n, side), 0 if n in attached else len(tracks[n])) for n, side in ((left, 1), (right, 0))]
        drift = abs(tracks[left].path[-1] - tracks[right].path[0])
        alike = (tracks[left].style == "edge") == (tracks[right].style == "edge") and abs(
            tracks[left].thickness - tracks[right].thickness
        ) < 2.5
        if shared >= 0 or drift > IN_LINE_PX - 0.01 * shared or not alike or not {left, right} & attached:
            continue
        # The less there is to hold a side, the less of it may be missing.
        share = SHORT_SHARE / 2 if not {left, right} <= attached else LOST_SHARE if min(arms) > OVERSHOOT else 0.5
        if max(arms) > OVERSHOOT and -shared <= share * (sum(arms) - shared):
            gaps.append((left, right, tracks[left].end, tracks[right].start))
    table = np.array(gaps, int).reshape(-1, 4)
    alone = [(np.abs(table[:, 2:] - gap[2:]).max(axis=1) <= TOUCH_PX).sum() == 1 for gap in table]
    return joined(tracks, *table[np.array(alone, bool), :2].T)
