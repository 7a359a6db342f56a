"""Tells the rules among the traces from the strokes of print, writing and pictures.

A long straight trace is a rule by itself. A short one looks just like the stem of a letter, and is a rule only if
other rules hold it at its ends.
"""

from collections.abc import Sequence

import numpy as np

from ...models.arrays import Array, Mask
from ...models.geometry import px
from ..groups import connected_groups
from ..parallel import side_by_side
from ..tracks import Crossings, Pair, Track, find_crossings
from .boxes import drawn_boxes
from .crowds import crowded
from .fragments import join_fragments
from .trace import BREAK_LENGTH, Trace

LONG_RULE = px(11)  # longer than any stroke of a written character
LONG_STUB = px(5.5)  # longer than the stem of a printed 1, l or |
MIN_SIDE = px(1.9)  # of the smallest check box
LONG_SLENDERNESS = 16  # length over thickness: the strokes of large letters have less
TOUCH_PX = 3.0
FLUSH_PX = 2.0
IN_LINE_PX = 1.5
SAME_THICKNESS_PX = 1.2
FOLD_REACH = px(25)
MIN_TEETH = 3
TOOTH_PITCH = px(2.5), px(12)


def sift(traces: Pair[list[Trace]], edges: Pair[list[Track]], ink: Mask) -> Pair[list[Track]]:
    """The rules, each drawn on through whatever covers it to the rule that it ends on."""
    pool = _candidates(traces[0], edges[0]), _candidates(traces[1], edges[1])
    beyond = [np.array([trace.beyond for trace in way], float).reshape(-1, 2) for way in pool]
    crossings = find_crossings(pool, (beyond[0] + 1.5 * BREAK_LENGTH, beyond[1] + 1.5 * BREAK_LENGTH))
    ways = _Way(pool, crossings, 0), _Way(pool, crossings, 1)
    framed, boxes = _framed(ways, _held(ways, False)), _boxes(ways, _held(ways, True), ink)
    kept = framed[0] | boxes[0], framed[1] | boxes[1]
    return ways[0].rules(ways[1], kept), ways[1].rules(ways[0], kept[::-1])


def _candidates(traces: list[Trace], edges: list[Track]) -> list[Trace]:
    straight = [trace for trace in join_fragments(traces) if _is_long(trace) or _is_straight(trace)]
    clear = [trace for trace, packed in zip(straight, crowded(straight), strict=True) if not packed]
    return clear + [_as_trace(edge) for edge in edges]


def _as_trace(edge: Track) -> Trace:
    return Trace(edge.start, edge.path, edge.thickness, "edge", beyond=(px(0.5), px(0.5)))


def _is_long(trace: Trace) -> bool:
    if trace.style != "solid":
        return trace.style == "edge" or (len(trace) >= LONG_RULE and trace.bare > 0.4) or not trace.unbroken
    length = len(trace)
    return (
        length >= max(LONG_RULE, LONG_SLENDERNESS * trace.thickness)
        and trace.unbroken >= min(0.6 * length, LONG_RULE)
        and trace.bare >= (0.2 if trace.unbroken > 3 * LONG_RULE else 0.45)
        and trace.wobble <= 0.55 + length / 600
        and abs(trace.slope) <= min(0.015 + length / 20000, 0.05)
    )


def _is_straight(trace: Trace) -> bool:
    rise = abs(trace.slope) * len(trace)
    return trace.wobble <= 0.55 + len(trace) / 900 and rise <= 1.4 + 0.012 * len(trace) and trace.bare >= 0.45


def _is_crisp(trace: Trace) -> bool:
    rise = abs(trace.slope) * len(trace)
    return trace.bare >= 0.85 and trace.wobble <= 0.38 and trace.ragged <= 0.6 and rise <= 0.9 + 0.006 * len(trace)


class _Way:
    """The traces that run one way, and how each crossing lies to its trace's two ends."""

    def __init__(self, pool: Pair[list[Trace]], crossings: Crossings, way: int) -> None:
        self.traces, self.track, self.along = pool[way], crossings.track[way], crossings.along[way]
        self.long = np.array([_is_long(trace) for trace in self.traces], bool)
        self.crisp = np.array([_is_crisp(trace) for trace in self.traces], bool)
        self.bare = np.array([trace.bare >= 0.8 for trace in self.traces], bool)
        figures = np.array([(t.start, t.end, *t.beyond, t.thickness) for t in self.traces], float).reshape(-1, 5)
        self.length, self.thickness = figures[:, 1] - figures[:, 0] + 1, figures[:, 4]
        half = np.array([trace.thickness / 2 for trace in pool[1 - way]])[crossings.track[1 - way], None]
        own = figures[self.track]
        # By crossing and end: how far the crossing lies past the last bare column, and past the last ink.
        past = np.stack([own[:, 0] - self.along, self.along - own[:, 1]], axis=1)
        self.gap = past - own[:, 2:4] - half
        self.at_end = past >= -half - TOUCH_PX
        self.inked = (self.gap <= TOUCH_PX).all(axis=1)
        self.within_break = (self.gap <= BREAK_LENGTH).all(axis=1)
        self.covered = past - half
        self.continues = self._continues()

    def met(self, other: "_Way") -> Array:
        """By crossing: whether the other trace really gets there."""
        return other.inked | (other.within_break & other.long[other.track])

    def held(self, other: "_Way", kept: Array, lenient: bool) -> Array:
        """Which traces the other way's kept ones hold. Leniently, one corner with another short trace is enough."""
        met = self.met(other) & kept[other.track]
        holds = met[:, None] & self.at_end
        length = self.length[self.track, None]
        touching = holds & (self.gap <= TOUCH_PX) & (self.covered <= np.maximum(0.7 * length, px(0.8)))
        nearly = self._by_trace(holds & (self.gap <= np.minimum(BREAK_LENGTH, 0.4 * length)) & (self.covered < length))
        on_long = (touching & other.long[other.track, None]).any(axis=1)
        other_ends = met & self.inked & (other.at_end & (other.gap <= TOUCH_PX)).any(axis=1)
        no_thicker = self.thickness[self.track] <= other.thickness[other.track] + SAME_THICKNESS_PX
        stub = self._any(on_long) & self.crisp
        spans = self._by_trace(touching).all(axis=1) & (self.length >= MIN_SIDE - px(0.6))
        # A stroke of writing that gets as far as a rule seldom stops inside it.
        flush = self._by_trace(touching & (self.gap >= -other.thickness[other.track, None] - FLUSH_PX))
        held = (
            self.long
            | (spans & (self.continues | self._any(other_ends) | (flush.all(axis=1) & self.bare)))
            | (spans & self.crisp & self._any(on_long & no_thicker))
            | (stub & nearly.all(axis=1) & (self.continues | self._any(on_long & no_thicker)))
            | (self._any(other_ends & other.long[other.track] & no_thicker) & (self.crisp | self.continues))
            | (stub & (self.length >= np.maximum(LONG_STUB, 12 * self.thickness)))
            | (self._any(on_long) & self.continues & (self.length >= 10 * self.thickness))
            | self._teeth(other, on_long & self.crisp[self.track])
        )
        return held | (self._any(other_ends & touching.any(axis=1)) if lenient else False)

    def rules(self, other: "_Way", kept: Pair[Array]) -> list[Track]:
        ends = (self.met(other) & kept[1][other.track] & kept[0][self.track])[:, None] & self.at_end
        ends &= self.gap <= TOUCH_PX
        tracks: dict[int, Track] = {n: self.traces[n] for n in np.flatnonzero(kept[0]).tolist()}
        for side in (0, 1):
            chosen = np.flatnonzero(ends[:, side])
            # Of two rules that the ink reaches, the farther comes last and wins.
            chosen = chosen[np.argsort(self.covered[chosen, side])]
            margins = other.thickness[other.track[chosen]] / 2 * (1 if side else -1)
            for n, along in dict(zip(self.track[chosen].tolist(), self.along[chosen] + margins, strict=True)).items():
                tracks[n] = tracks[n].reaching(along)
        return list(tracks.values())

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

    def _teeth(self, other: "_Way", standing: Array) -> Array:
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


def _held(ways: Pair[_Way], lenient: bool) -> Pair[Array]:
    """Lets go of every trace that is not held, until those that are left all hold each other."""
    kept = np.ones(len(ways[0].traces), bool), np.ones(len(ways[1].traces), bool)
    while True:
        held = kept[0] & ways[0].held(ways[1], kept[1], lenient), kept[1] & ways[1].held(ways[0], kept[0], lenient)
        if held[0].sum() + held[1].sum() == kept[0].sum() + kept[1].sum():
            return kept
        kept = held


def _figures(ways: Pair[_Way], kept: Pair[Array]) -> tuple[Pair[Array], Array]:
    """Numbers each trace's connected figure, and says for each number whether the figure has a long rule."""
    across, down = ways
    links = kept[0][across.track] & kept[1][down.track] & across.met(down) & down.met(across)
    count = len(across.traces)
    figure = connected_groups(count + len(down.traces), across.track[links], count + down.track[links])
    has_long = np.bincount(figure[np.concatenate([across.long, down.long])], minlength=len(figure)) > 0
    return (figure[:count], figure[count:]), has_long


def _framed(ways: Pair[_Way], kept: Pair[Array]) -> Pair[Array]:
    figure, has_long = _figures(ways, kept)
    return kept[0] & has_long[figure[0]], kept[1] & has_long[figure[1]]


def _boxes(ways: Pair[_Way], kept: Pair[Array], ink: Mask) -> Pair[Array]:
    """Short traces that only hold each other are a check box, or else a letter with a square loop."""
    figure, has_long = _figures(ways, kept)
    loose: dict[int, Pair[list[int]]] = {}
    for way in (0, 1):
        for n in np.flatnonzero(kept[way] & ~has_long[figure[way]]).tolist():
            loose.setdefault(int(figure[way][n]), ([], []))[way].append(n)
    figures: list[Pair[Sequence[Trace]]] = [
        ([ways[0].traces[n] for n in across], [ways[1].traces[n] for n in down]) for across, down in loose.values()
    ]
    boxes = np.zeros_like(kept[0]), np.zeros_like(kept[1])
    for (across, down), drawn in zip(loose.values(), drawn_boxes(figures, ink), strict=True):
        boxes[0][across] = boxes[1][down] = drawn
    return boxes
