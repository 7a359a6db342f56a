"""What speaks for a trace being a rule: its own shape, and how its ends lie to the traces that cross it."""

import numpy as np

from ...models.arrays import Array
from ...models.geometry import px
from ..parallel import side_by_side
from ..tracks import Crossings, Pair, Track
from .trace import BREAK_LENGTH, HAIRLINE_PX, Trace

LONG_RULE = px(11)  # longer than any stroke of a written character
LONG_STUB = px(5.5)  # longer than the stem of a printed 1, l or |
MIN_SIDE = px(1.9)  # of the smallest check box
LONG_SLENDERNESS = 16  # length over thickness: the strokes of large letters have less
TOUCH_PX = 3.0
PEN_PX = 2.9
FLUSH_PX = 2.0
IN_LINE_PX = 1.5
SAME_THICKNESS_PX = 1.2
FOLD_REACH = px(25)
MIN_TEETH = 3
TOOTH_PITCH = px(2.5), px(12)


def is_long(trace: Trace) -> bool:
    if trace.style != "solid":
        return not trace.unbroken or len(trace) >= LONG_RULE * (1 if trace.thickness < PEN_PX else 2)
    length = len(trace)
    return (
        length >= max(LONG_RULE, LONG_SLENDERNESS * trace.thickness)
        and (
            trace.unbroken >= min(0.6 * length, LONG_RULE)
            or (trace.thickness <= HAIRLINE_PX and trace.bare * trace.inked > 0.55)
        )
        and trace.bare >= (0.2 if trace.unbroken > 3 * LONG_RULE else 0.45)
        and trace.wobble <= 0.55 + length / (150 if length > 4 * LONG_RULE else 600)  # paper bends
        and abs(trace.slope) <= min(0.012 + length / 12000, 0.06)
    )


def is_straight(trace: Trace) -> bool:
    """The longer a trace is, the less it can be a stroke of a character, and the more it may stray."""
    length = len(trace)
    rise = 1.4 + 0.012 * length + 0.04 * max(length - LONG_STUB, 0)
    even = trace.wobble <= 0.55 + length / 400 and abs(trace.slope) * length <= rise
    return even and trace.bare >= 0.45 and trace.inked >= 0.6


def _is_crisp(trace: Trace) -> bool:
    rise = abs(trace.slope) * len(trace)
    return (
        trace.bare >= 0.85
        and trace.inked >= 0.7
        and trace.wobble <= 0.38
        and trace.ragged <= 0.6
        and rise <= 0.9 + 0.006 * len(trace)
    )


class Contenders:
    """The traces that run one way, and how each crossing lies to its trace's two ends."""

    def __init__(self, pool: Pair[list[Trace]], crossings: Crossings, way: int) -> None:
        self.traces, self.track, self.along = pool[way], crossings.track[way], crossings.along[way]
        self.long = np.array([is_long(trace) for trace in self.traces], bool)
        self.crisp = np.array([_is_crisp(trace) for trace in self.traces], bool)
        self.bare = np.array([trace.bare >= 0.8 for trace in self.traces], bool)
        # As thick as a pen draws, with other ink on it: most likely the stem of a written character.
        self.penned = np.array(
            [t.bare < 0.955 and t.thickness >= PEN_PX and len(t) < 1.3 * LONG_STUB for t in self.traces], bool
        )
        figures = np.array([(t.start, t.end, *t.beyond, t.thickness) for t in self.traces], float).reshape(-1, 5)
        self.length, self.thickness = figures[:, 1] - figures[:, 0] + 1, figures[:, 4]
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

    def held(self, other: "Contenders", kept: Array, lenient: bool) -> Array:
        """Which traces the other way's kept ones hold. Leniently, one corner with another short trace is enough."""
        met = self.met(other) & kept[other.track]
        holds = met[:, None] & self.at_end
        length = self.length[self.track, None]
        touching = holds & (self.gap <= TOUCH_PX) & (self.covered <= np.maximum(0.7 * length, px(0.8)))
        nearly = self._by_trace(holds & (self.gap <= np.minimum(BREAK_LENGTH, 0.4 * length)) & (self.covered < length))
        on_long = other.long[other.track] & touching.any(axis=1)
        other_ends = met & self.inked & (other.at_end & (other.gap <= TOUCH_PX)).any(axis=1)
        no_thicker = self.thickness[self.track] <= other.thickness[other.track] + SAME_THICKNESS_PX
        in_a_word = np.array([trace.flanked and len(trace) < LONG_STUB for trace in self.traces], bool)
        stub = self._any(on_long) & self.crisp & (self.continues | ~self.penned) & ~in_a_word
        spans = self._by_trace(touching).all(axis=1) & (self.length >= MIN_SIDE - px(0.6))
        # A stroke of writing that gets as far as a rule seldom stops inside it.
        flush = self._by_trace(touching & (self.gap >= -other.thickness[other.track, None] - FLUSH_PX))
        arm = other_ends & other.long[other.track] & no_thicker & (self.covered.max(axis=1) <= px(0.8))
        held = (
            self.long
            | (spans & (self.continues | self._any(other_ends) | (flush.all(axis=1) & self.bare & ~self.penned)))
            | (nearly.all(axis=1) & (self.length >= 0.8 * LONG_RULE) & (spans | self.continues))
            | (spans & self.crisp & ~self.penned & self._any(on_long & no_thicker))
            | (stub & nearly.all(axis=1) & (self.continues | self._any(on_long & no_thicker)))
            | (self._any(arm) & (self.crisp | self.continues | (self.bare & ~self.penned & ~in_a_word)))
            | (stub & (self.length >= np.maximum(LONG_STUB, 12 * self.thickness)))
            | (self._any(on_long) & self.continues & ~in_a_word & (self.length >= 10 * self.thickness))
            | self._teeth(other, on_long & (self.crisp & ~in_a_word)[self.track])
        )
        return held | (self._any(other_ends & (holds & (self.gap <= TOUCH_PX)).any(axis=1)) if lenient else False)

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

    def _by_trace(self, by_crossing: Array) -> Array:
        found = np.zeros((len(self.traces), 2), bool)
        crossing, side = np.nonzero(by_crossing)
        found[self.track[crossing], side] = True
        return found

    def _any(self, by_crossing: Array) -> Array:
        return np.bincount(self.track[by_crossing], minlength=len(self.traces)) > 0

    def _continues(self) -> Array:
        """Traces in line with a long one of their thickness, no further off than a fold reaches."""
        first, second, shared, _ = side_by_side(self.traces, IN_LINE_PX, FOLD_REACH)
        alike = (shared <= 2) & (np.abs(self.thickness[first] - self.thickness[second]) <= SAME_THICKNESS_PX)
        continues = np.zeros(len(self.traces), bool)
        continues[first[alike & self.long[second]]] = continues[second[alike & self.long[first]]] = True
        return continues

    def _teeth(self, other: "Contenders", standing: Array) -> Array:
        """Stubs of one height that stand on one rule at an even pitch."""
        teeth = np.zeros(len(self.traces), bool)
        stubs = np.flatnonzero(standing & ~self.long[self.track])
        stubs = stubs[np.lexsort((other.along[stubs], other.track[stubs]))]
        steps, lengths = np.diff(other.along[stubs]), self.length[self.track[stubs]]
        alike = (np.diff(other.track[stubs]) == 0) & (np.abs(np.diff(lengths)) <= 3)
        alike &= (steps >= TOOTH_PITCH[0]) & (steps <= TOOTH_PITCH[1]) & (steps >= 0.9 * lengths[1:])
        for first in np.flatnonzero(alike[:-1] & alike[1:] & (np.abs(np.diff(steps)) <= 2.5)):
            teeth[self.track[stubs[first : first + MIN_TEETH]]] = True
        return teeth
