"""Rules in the form that the stages compute with, and the places where they cross.

Code is written once, for horizontal rules: a track runs *along* x at some *level* y. Vertical rules go through the
same code with x and y exchanged, and a `Pair` holds something for each of the two ways.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numba import njit

from ..models.arrays import Array
from ..models.geometry import px
from ..models.rule import Rule, RuleStyle

T = TypeVar("T")
Pair = tuple[T, T]  # horizontal, vertical

BREAK_LENGTH = px(1.7)  # the longest break that a tired printer leaves in a rule
KNOT_SPACING = px(8)  # paper does not bend within this
STRAIGHT_PX = 0.7  # a rule that strays less than this from its chord is given by its two ends


@dataclass(frozen=True, eq=False)
class Track:
    start: int
    path: Array  # float32: the level of its middle in each column from `start`
    thickness: float
    style: RuleStyle = "solid"

    def __len__(self) -> int:
        return len(self.path)

    @property
    def end(self) -> int:
        """Its last column."""
        return self.start + len(self.path) - 1

    def tip(self, side: int) -> int:
        """Its first column for side 0, its last for side 1."""
        return self.end if side else self.start

    def level(self, along: float) -> float:
        """Past its ends, a track goes on level."""
        return float(self.path[min(max(round(along) - self.start, 0), len(self.path) - 1)])

    def spanning(self, start: int, end: int) -> "Track":
        """Cut back, or drawn on, to these columns."""
        if start == self.start and end == self.end:
            return self
        path = self.path.take(np.arange(start - self.start, end + 1 - self.start), mode="clip")
        return Track(start, path, self.thickness, self.style)

    def reaching(self, along: float) -> "Track":
        """Drawn on as far as this column."""
        return self.spanning(min(self.start, round(along)), max(self.end, round(along)))


@dataclass(frozen=True)
class Crossings:
    """Parallel arrays with an entry for each crossing. `track[way]` and `along[way]` describe that way's track."""

    track: Pair[Array]
    along: Pair[Array]  # x, y


def straight(start: float, end: float, first_level: float, last_level: float, thickness: float = 0.0) -> Track:
    """With no thickness it is an edge: a side that is implied and not drawn."""
    path = np.linspace(first_level, last_level, round(end) - round(start) + 1, dtype=np.float32)
    return Track(round(start), path, thickness, "solid" if thickness else "edge")


def find_crossings(tracks: Pair[Sequence[Track]], slack: Pair[Array | float]) -> Crossings:
    """Where tracks cross, or would if each ran on by its slack: one for all, or one for each end of each track."""
    if not tracks[0] or not tracks[1]:
        return Crossings((np.zeros(0, int), np.zeros(0, int)), (np.zeros(0), np.zeros(0)))
    found = _cross(*_packed(tracks[0], slack[0]), *_packed(tracks[1], slack[1]))
    return Crossings((found[:, 0].astype(int), found[:, 1].astype(int)), (found[:, 2], found[:, 3]))


def as_rule(track: Track, way: int) -> Rule:
    path, last = track.path, len(track.path) - 1
    steps = last // KNOT_SPACING + 1
    places = [round(n * last / steps) for n in range(steps + 1)]
    points = [
        (float(track.start + place), round(level, 1))
        for place, level in zip(places, path[places].tolist(), strict=True)
    ]
    (start, first_level), (_, last_level) = points[0], points[-1]
    slope = (last_level - first_level) / max(last, 1)
    if all(abs(first_level + slope * (along - start) - level) < STRAIGHT_PX for along, level in points):
        points = [points[0], points[-1]]
    if way:
        points = [(level, along) for along, level in points]
    return Rule(points=tuple(points), thickness=round(track.thickness, 1), style=track.style)


def as_tracks(rules: Sequence[Rule]) -> Pair[list[Track]]:
    tracks: Pair[list[Track]] = ([], [])
    for rule in rules:
        way = 0 if rule.horizontal else 1
        along, levels = zip(*sorted((point[way], point[1 - way]) for point in rule.points), strict=True)
        columns = np.arange(round(along[0]), round(along[-1]) + 1)
        path = np.interp(columns, along, levels).astype(np.float32)
        tracks[way].append(Track(int(columns[0]), path, rule.thickness, rule.style))
    return tracks


def _packed(tracks: Sequence[Track], slack: Array | float) -> tuple[Array, Array, Array]:
    """Each track's start, end and place in one array of all paths; how far it reaches; and that array."""
    starts, lengths = np.array([(track.start, len(track.path)) for track in tracks]).T
    spans = np.stack([starts, starts + lengths - 1, np.cumsum(lengths) - lengths], axis=1)
    reach = spans[:, :2] + np.array([-1.0, 1.0]) * slack
    return spans, reach, np.concatenate([track.path for track in tracks], dtype=np.float32)


@njit(cache=True)
def _level(spans: Array, paths: Array, track: int, along: float) -> float:
    column = min(max(int(along + 0.5), spans[track, 0]), spans[track, 1])
    return float(paths[spans[track, 2] + column - spans[track, 0]])


@njit(cache=True)
def _cross(spans: Array, reach: Array, paths: Array, v_spans: Array, v_reach: Array, v_paths: Array) -> Array:
    found = np.empty((1024, 4))
    count = 0
    for h in range(len(spans)):
        first, last = paths[spans[h, 2]], paths[spans[h, 2] + spans[h, 1] - spans[h, 0]]
        bend = 0.05 * (spans[h, 1] - spans[h, 0]) + 2
        low, high = min(first, last) - bend, max(first, last) + bend
        for v in range(len(v_spans)):
            if v_reach[v, 0] > high or v_reach[v, 1] < low:
                continue
            y = _level(spans, paths, h, _level(v_spans, v_paths, v, float(first)))
            x = _level(v_spans, v_paths, v, y)
            if reach[h, 0] <= x <= reach[h, 1] and v_reach[v, 0] <= y <= v_reach[v, 1]:
                if count == len(found):
                    found = np.concatenate((found, found))
                found[count, 0], found[count, 1], found[count, 2], found[count, 3] = h, v, x, y
                count += 1
    return found[:count]
