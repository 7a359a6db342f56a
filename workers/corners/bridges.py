"""Bridges a piece that a side has lost from its middle."""

import numpy as np

from ...models.geometry import px
from ..parallel import joined, side_by_side
from ..tracks import Track
from .frame import OVERSHOOT, TOUCH_PX, Frame
from .mend import IN_LINE_PX, SHORT_SHARE

LOST_PIECE = px(30)  # the most that may be missing
LOST_SHARE = 0.65  # of the side
SAME_THICKNESS_PX = 2.5


def bridge_sides(frame: Frame) -> Frame:
    """Joins open ends that face each other in line, unless their neighbours are open there too, as in a gutter."""
    return Frame((_bridged(frame, 0), _bridged(frame, 1)))


def _bridged(frame: Frame, way: int) -> list[Track]:
    tracks, gaps = frame.tracks[way], _gaps(frame, way)
    columns = np.array([(tracks[left].end, tracks[right].start) for left, right in gaps]).reshape(-1, 2)
    alone = [(np.abs(columns - own).max(axis=1) <= TOUCH_PX).sum() == 1 for own in columns]
    return joined(tracks, *np.array(gaps, int).reshape(-1, 2)[np.array(alone, bool)].T)


def _gaps(frame: Frame, way: int) -> list[tuple[int, int]]:
    """The tracks to the left and right of each gap that may be a lost piece."""
    tracks = frame.tracks[way]
    overhangs = {(end.index, end.side): end.overhang for end in frame.open_ends[way]}
    attached = set(frame.crossings.track[way].tolist())
    gaps = []
    for one, other, shared, _ in zip(*side_by_side(tracks, IN_LINE_PX + 2, LOST_PIECE), strict=True):
        left, right = sorted((int(one), int(other)), key=lambda n: tracks[n].start)
        if shared >= 0 or not {left, right} & attached or not _are_one_rule(tracks[left], tracks[right], -shared):
            continue
        # A loose part counts whole: a side may be broken twice.
        arms = [overhangs.get((n, side), 0 if n in attached else len(tracks[n])) for n, side in ((left, 1), (right, 0))]
        if _is_enough_left(arms, -shared, both_attached={left, right} <= attached):
            gaps.append((left, right))
    return gaps


def _are_one_rule(left: Track, right: Track, gap: int) -> bool:
    in_line = abs(left.path[-1] - right.path[0]) <= IN_LINE_PX + 0.01 * gap
    same_kind = (left.style == "edge") == (right.style == "edge")
    return in_line and same_kind and abs(left.thickness - right.thickness) < SAME_THICKNESS_PX


def _is_enough_left(arms: list[float], gap: int, both_attached: bool) -> bool:
    """The less there is to hold a side, the less of it may be missing."""
    share = SHORT_SHARE / 2 if not both_attached else LOST_SHARE if min(arms) > OVERSHOOT else 0.5
    return max(arms) > OVERSHOOT and gap <= share * (sum(arms) + gap)
