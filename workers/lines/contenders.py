"""Traces that may be rules, and how their ends lie to the traces that cross them."""

import numpy as np

from ...models.arrays import Array
from ...models.geometry import px
from ..parallel import side_by_side
from ..tracks import BREAK_LENGTH, Crossings, Pair, Track
from .shapes import is_crisp, is_in_a_word, is_long, is_penned, is_shaky
from .trace import Trace

TOUCH_PX = 3.0
IN_LINE_PX = 1.5
SAME_THICKNESS_PX = 1.2
FOLD_REACH = px(25)


class Contenders:
    """The traces that run one way, and how each crossing lies to its trace's two ends."""

    def __init__(self, pool: Pair[list[Trace]], crossings: Crossings, way: int) -> None:
        self.traces, self.track, self.along = pool[way], crossings.track[way], crossings.along[way]
        self.long = np.array([is_long(trace) for trace in self.traces], bool)
        self.crisp = np.array([is_crisp(trace) for trace in self.traces], bool)
        self.bare = np.array([trace.bare >= 0.8 for trace in self.traces], bool)
        self.penned = np.array([is_penned(trace) for trace in self.traces], bool)
        self.shaky = np.array([is_shaky(trace) for trace in self.traces], bool)
        self.in_a_word = np.array([is_in_a_word(trace) for trace in self.traces], bool)
        figures = np.array([(t.start, t.end, *t.beyond, t.thickness) for t in self.traces], float).reshape(-1, 5)
        self.length, self.thickness = figures[:, 1] - figures[:, 0] + 1, figures[:, 4]
        self.slope = np.array([trace.slope for trace in self.traces], float)
        self.continues = self._continues()
        half = np.array([trace.thickness / 2 for trace in pool[1 - way]])[crossings.track[1 - way], None]
        own = figures[self.track]
        # By crossing and end: how far the crossing lies past the last bare column, and past the last ink.
        self.past = np.stack([own[:, 0] - self.along, self.along - own[:, 1]], axis=1)
        self.gap = self.past - own[:, 2:4] - half
        self.covered = self.past - half
        self.at_end = self.covered >= -2 * half - TOUCH_PX
        self.inked: Array = self.gap.max(axis=1) <= TOUCH_PX
        self.within_break: Array = self.gap.max(axis=1) <= BREAK_LENGTH
        self.slender = (self.bare & (self.length >= 9 * self.thickness))[self.track]

    def close(self, crossings: Array) -> None:
        """Takes these crossings as touched, however far off they are."""
        self.gap[crossings], self.covered[crossings] = (
            np.minimum(far[crossings], 0) for far in (self.gap, self.covered)
        )
        self.inked[crossings] = self.within_break[crossings] = True

    def met(self, other: "Contenders") -> Array:
        """By crossing: whether the other trace really gets there."""
        return other.inked | (other.within_break & other.long[other.track])

    def rules(self, other: "Contenders", kept: Pair[Array]) -> dict[int, Track]:
        """The kept traces by number, each drawn on through whatever covers it to the rule that it ends on."""
        ends = (self.met(other) & kept[1][other.track] & kept[0][self.track])[:, None] & self.at_end
        ends &= self.gap <= TOUCH_PX
        tracks: dict[int, Track] = {n: self.traces[n] for n in np.flatnonzero(kept[0]).tolist()}
        for side in (0, 1):
            chosen = np.flatnonzero(ends[:, side])
            # Of two rules that the ink reaches, the farther comes last and wins.
            chosen = chosen[np.argsort(self.past[chosen, side])]
            margins = other.thickness[other.track[chosen]] / 2 * (1 if side else -1)
            for n, along in dict(zip(self.track[chosen].tolist(), self.along[chosen] + margins, strict=True)).items():
                tracks[n] = tracks[n].reaching(along)
        return tracks

    def at_both_ends(self, by_crossing: Array) -> Array:
        """By trace: whether what is given by crossing and end holds somewhere at each of its ends."""
        found = np.zeros((len(self.traces), 2), bool)
        crossing, side = np.nonzero(by_crossing)
        found[self.track[crossing], side] = True
        return found[:, 0] & found[:, 1]

    def anywhere(self, by_crossing: Array) -> Array:
        """By trace: whether it holds at any of its crossings."""
        return np.bincount(self.track[by_crossing], minlength=len(self.traces)) > 0

    def _continues(self) -> Array:
        """Traces in line with a long one of their thickness, no further off than a fold reaches."""
        first, second, shared, _ = side_by_side(self.traces, IN_LINE_PX, FOLD_REACH)
        alike = (shared <= 2) & (np.abs(self.thickness[first] - self.thickness[second]) <= SAME_THICKNESS_PX)
        continues = np.zeros(len(self.traces), bool)
        continues[first[alike & self.long[second]]] = continues[second[alike & self.long[first]]] = True
        return continues
