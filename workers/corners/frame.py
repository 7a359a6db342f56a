"""The rules of a page as a graph, and the ends of rules that meet nothing."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...models.arrays import Array
from ...models.geometry import px
from ..groups import connected_groups
from ..parallel import joined, side_by_side
from ..tracks import Crossings, Pair, Track, find_crossings

TOUCH_PX = 4.0
OVERSHOOT = px(0.7)  # a rule that runs no further past another still ends on it


@dataclass(frozen=True)
class End:
    """An open end of a rule."""

    way: int
    index: int  # of its track
    side: int  # 0 at the track's start, 1 at its end
    along: int
    level: float
    overhang: float  # px back to the last rule that crosses the track

    @property
    def heading(self) -> int:
        return 1 if self.side else -1


@dataclass(frozen=True)
class Frame:
    tracks: Pair[list[Track]]

    @cached_property
    def crossings(self) -> Crossings:
        """A thick rule is touched at its edge, well short of its middle."""
        reach = max((track.thickness for way in self.tracks for track in way), default=0) / 2 + TOUCH_PX
        near = find_crossings(self.tracks, (reach, reach))
        touch = (self.shortfall(near, 0) <= TOUCH_PX) & (self.shortfall(near, 1) <= TOUCH_PX)
        return Crossings((near.track[0][touch], near.track[1][touch]), (near.along[0][touch], near.along[1][touch]))

    @cached_property
    def figures(self) -> Pair[Array]:
        """For each track: start, end, thickness and the level of its middle column."""
        across, down = (
            np.array([(t.start, t.end, t.thickness, t.path[len(t) // 2]) for t in way], float).reshape(-1, 4)
            for way in self.tracks
        )
        return across, down

    @cached_property
    def groups(self) -> Pair[Array]:
        """For each track, a number that it shares with all that it is connected to."""
        count, (across, down) = len(self.tracks[0]), self.crossings.track
        groups = connected_groups(count + len(self.tracks[1]), across, count + down)
        return groups[:count], groups[count:]

    @cached_property
    def open_ends(self) -> Pair[list[End]]:
        """Those of rules that meet at least one other."""
        return self._open_ends(0), self._open_ends(1)

    def shortfall(self, crossings: Crossings, way: int) -> Array:
        """By crossing: the px between this way's track and the other's near edge. Less than 0 if they overlap."""
        start, end = self.figures[way][crossings.track[way], :2].T
        half = self.figures[1 - way][crossings.track[1 - way], 2] / 2
        return np.maximum(start - crossings.along[way], crossings.along[way] - end) - half

    def ahead(self, way: int, along: float, level: float, heading: int) -> tuple[Array, Array]:
        """The tracks that a ray running this way would cross, nearest first, and how far off each is."""
        start, end = self.figures[1 - way][:, :2].T
        crossed = np.flatnonzero((start - TOUCH_PX <= level) & (level <= end + TOUCH_PX))
        distances = np.array([(self.tracks[1 - way][n].level(level) - along) * heading for n in crossed])
        order = np.argsort(distances)
        order = order[distances[order] > 0]
        return crossed[order], distances[order]

    def drawn_on(self, reaches: Iterable[tuple[int, int, float]], added: Pair[list[Track]] | None = None) -> "Frame":
        """With tracks, given by way and index, drawn on to a column; those that then run together become one."""
        reaches, added = list(reaches), added or ([], [])
        if not (reaches or added[0] or added[1]):
            return self
        tracks = self.tracks[0] + added[0], self.tracks[1] + added[1]
        for way, index, along in reaches:
            tracks[way][index] = tracks[way][index].reaching(along)
        across, down = (joined(way, *side_by_side(way, TOUCH_PX)[:2]) for way in tracks)
        return Frame((across, down))

    def _open_ends(self, way: int) -> list[End]:
        track, along = self.crossings.track[way], self.crossings.along[way]
        half = self.figures[1 - way][self.crossings.track[1 - way], 2] / 2
        ends = []
        for side, heading in ((0, -1), (1, 1)):
            overhangs = np.full(len(self.tracks[way]), np.inf)
            np.minimum.at(overhangs, track, (self.figures[way][track, side] - along) * heading - half)
            for index in np.flatnonzero(np.isfinite(overhangs) & (overhangs > OVERSHOOT)).tolist():
                tip = self.tracks[way][index].tip(side)
                ends.append(End(way, index, side, tip, self.tracks[way][index].level(tip), overhangs[index]))
        return ends
