"""Restores the outer corners that a fold or a rub took off the frame."""

from ...models.geometry import Point, px
from ...models.ink import Ink
from ..tracks import Pair, Track
from .frame import OVERSHOOT, TOUCH_PX, End, Frame

LOST_ARM = px(75)  # the most that a corner may have lost of either rule
MIN_LOSS = px(1.5)  # less is a break, not a lost corner
FLAP_REACH = 1.4  # a flap that lies askew hides more of an inner rule than of the frame
CREASE = px(2)  # of a lost arm that a fold's own edge may cross
CLEAR_SHARE = 0.8  # of a lost arm that must be bare paper: what took the rule took the print as well


def repair_corners(frame: Frame, writing: Ink) -> tuple[Frame, list[Point]]:
    """Joins open ends of frame lines that would meet if drawn on, from the outside in.

    Rules that touch nothing are underlines or noise, and take no part. Inner rules that ended under the same fold
    are then drawn on to the repaired frame. A corner that has lost the whole of one arm is not repaired.
    """
    pairs = [(across, down) for across in frame.open_ends[0] for down in frame.open_ends[1] if _facing(across, down)]
    pairs.sort(key=lambda ends: -(ends[1].level * ends[0].heading + ends[0].level * ends[1].heading))
    pairs = _of_one_figure(frame, pairs)
    taken: set[End] = set()
    corners, reaches = [], []
    for across, down in pairs:
        if taken & {across, down} or not _is_lost_corner(frame, across, down, writing):
            continue
        # Where one arm still reaches the corner, only a piece of the other side is missing, often by design.
        if min(_missing(across, down), _missing(down, across)) >= MIN_LOSS:
            corners.append((down.level, across.level))
        for end, other in ((across, down), (down, across)):
            cut_off = [inner for inner in frame.open_ends[end.way] if _under_fold(frame, inner, end, other)]
            for arm in (end, *cut_off):
                taken.add(arm)
                reaches.append((arm.way, arm.index, other.level))
    return frame.drawn_on(reaches), corners


def _of_one_figure(frame: Frame, pairs: list[Pair[End]]) -> list[Pair[End]]:
    """Ends of connected rules; then those of the two halves of a box that has lost opposite corners."""
    figures = [(frame.groups[0][across.index], frame.groups[1][down.index]) for across, down in pairs]
    whole = [ends for ends, (first, second) in zip(pairs, figures, strict=True) if first == second]
    halves = {(second, first) for first, second in figures if first != second}
    return whole + [ends for ends, both in zip(pairs, figures, strict=True) if both in halves]


def _missing(end: End, other: End) -> float:
    return (other.level - end.along) * end.heading


def _facing(across: End, down: End) -> bool:
    losses = _missing(across, down), _missing(down, across)
    return min(losses) >= -OVERSHOOT and max(losses) <= LOST_ARM and sum(losses) >= MIN_LOSS


def _is_lost_corner(frame: Frame, across: End, down: End, writing: Ink) -> bool:
    arms = (across, down), (down, across)
    return (
        all(frame.tracks[end.way][end.index].style != "edge" for end in (across, down))
        and any(_is_frame_line(frame, *arm) for arm in arms)
        and all(_is_clear(frame, *arm, writing) for arm in arms)
    )


def _is_frame_line(frame: Frame, end: End, other: End) -> bool:
    """No rule of the same figure lies further out, the way that the other arm points."""
    outer = frame.ahead(other.way, end.level + other.heading * TOUCH_PX, end.along, other.heading)[0]
    return not (frame.groups[end.way][outer] == frame.groups[end.way][end.index]).any()


def _is_clear(frame: Frame, end: End, other: End, writing: Ink) -> bool:
    length = _missing(end, other)
    if (frame.ahead(end.way, end.along, end.level, end.heading)[1] < length - TOUCH_PX).any():
        return False
    if any(_goes_on(track, end, length) for track in frame.tracks[end.way]):
        return False
    if length <= CREASE:
        return True
    first, last = sorted((end.along, round(other.level)))
    low, high = round(end.level) - px(0.3), round(end.level) + px(0.3)
    box = (low, first, high, last) if end.way else (first, low, last, high)
    return writing.within(box).mask(box).any(axis=end.way).sum() <= (1 - CLEAR_SHARE) * length + CREASE


def _goes_on(track: Track, end: End, length: float) -> bool:
    """Whether the rule is taken up again on the way: then it is its side that is broken, and not the corner."""
    resumed = (track.tip(1 - end.side) - end.along) * end.heading
    return 0 < resumed < length - TOUCH_PX and abs(track.level(end.along) - end.level) <= TOUCH_PX


def _under_fold(frame: Frame, inner: End, end: End, other: End) -> bool:
    """Whether a rule parallel to `end` stops short of the stretch that `other` has lost."""
    depth = (end.level - inner.level) * other.heading
    distance = _missing(inner, other)
    if inner.side != end.side or not TOUCH_PX < depth <= _missing(other, end) + OVERSHOOT:
        return False
    blocked = frame.ahead(inner.way, inner.along, inner.level, inner.heading)[1] < distance - TOUCH_PX
    return 0 < distance <= FLAP_REACH * _missing(end, other) + OVERSHOOT and not blocked.any()
