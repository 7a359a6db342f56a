"""Tells the rules among the traces from the strokes of print, writing and pictures.

A long straight trace is a rule by itself. A short one looks just like the stem of a letter, and is a rule only if
other rules hold it at its ends.
"""

from collections.abc import Sequence

import numpy as np

from ...models.arrays import Array, Mask
from ...models.geometry import px
from ..groups import connected_groups
from ..tracks import Crossings, Pair, Track, find_crossings
from .boxes import drawn_boxes
from .crowds import crowded
from .trace import BREAK_LENGTH, Trace

LONG_RULE = px(11)  # longer than any stroke of a written character
LONG_STUB = px(5.5)  # longer than the stem of a printed 1, l or |
MIN_SIDE = px(1.9)  # of the smallest check box
LONG_SLENDERNESS = 16  # length over thickness: the strokes of large letters have less
TOUCH_PX = 3.0
MIN_TEETH = 3
TOOTH_PITCH = px(2.5), px(12)


def sift(traces: Pair[list[Trace]], edges: Pair[list[Track]], ink: Mask) -> Pair[list[Track]]:
    """The rules, each drawn on through whatever covers it to the rule that it ends on."""
    pool = tuple(_candidates(found) + [_as_trace(edge) for edge in extra] for found, extra in zip(traces, edges))
    pool = pool[0], pool[1]
    beyond = [np.array([trace.beyond for trace in way], float).reshape(-1, 2) for way in pool]
    crossings = find_crossings(pool, (beyond[0] + 1.5 * BREAK_LENGTH, beyond[1] + 1.5 * BREAK_LENGTH))
    ways = _Way(pool, crossings, 0), _Way(pool, crossings, 1)
    kept = np.ones(len(pool[0]), bool), np.ones(len(pool[1]), bool)
    while True:
        held = kept[0] & ways[0].held(ways[1], kept[1]), kept[1] & ways[1].held(ways[0], kept[0])
        if held[0].sum() + held[1].sum() == kept[0].sum() + kept[1].sum():
            break
        kept = held
    _drop_letters(ways, kept, ink)
    return ways[0].rules(ways[1], kept), ways[1].rules(ways[0], kept[::-1])


def _candidates(traces: list[Trace]) -> list[Trace]:
    straight = [trace for trace in traces if _is_long(trace) or _is_straight(trace)]
    return [trace for trace, packed in zip(straight, crowded(straight), strict=True) if not packed]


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
        and trace.wobble <= 0.45 + length / 600
        and abs(trace.slope) <= min(0.015 + length / 20000, 0.05)
    )


def _is_straight(trace: Trace) -> bool:
    rise = abs(trace.slope) * len(trace)
    return trace.wobble <= 0.42 + len(trace) / 900 and rise <= 1.2 + 0.012 * len(trace) and trace.bare >= 0.45


def _is_crisp(trace: Trace) -> bool:
    rise = abs(trace.slope) * len(trace)
    return trace.bare >= 0.85 and trace.wobble <= 0.36 and trace.ragged <= 0.6 and rise <= 0.9 + 0.004 * len(trace)


class _Way:
    """The traces that run one way, and how each crossing lies to its trace's two ends."""

    def __init__(self, pool: Pair[list[Trace]], crossings: Crossings, way: int) -> None:
        self.traces, self.track, self.along = pool[way], crossings.track[way], crossings.along[way]
        self.long = np.array([_is_long(trace) for trace in self.traces], bool)
        self.crisp = np.array([_is_crisp(trace) for trace in self.traces], bool)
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

    def met(self, other: "_Way") -> Array:
        """By crossing: whether the other trace really gets there."""
        return other.inked | (other.within_break & other.long[other.track])

    def held(self, other: "_Way", kept: Array) -> Array:
        holds = (self.met(other) & kept[other.track])[:, None] & self.at_end
        length = self.length[self.track, None]
        touching = holds & (self.gap <= TOUCH_PX) & (self.covered <= np.maximum(0.7 * length, px(0.8)))
        touches = self._by_trace(touching)
        nearly = self._by_trace(holds & (self.gap <= np.minimum(BREAK_LENGTH, 0.4 * length)) & (self.covered < length))
        on_long = touching & other.long[other.track, None]
        cornered = self._by_trace(on_long & (other.at_end & (other.gap <= TOUCH_PX)).any(axis=1)[:, None])
        stub = self._by_trace(on_long).any(axis=1) & self.crisp
        return (
            self.long
            | (touches.all(axis=1) & (self.length >= MIN_SIDE - px(0.6)))
            | (stub & nearly.all(axis=1))
            | (stub & cornered.any(axis=1))
            | (stub & (self.length >= np.maximum(LONG_STUB, 12 * self.thickness)))
            | self._teeth(other, on_long.any(axis=1) & self.crisp[self.track])
        )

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


def _drop_letters(ways: Pair[_Way], kept: Pair[Array], ink: Mask) -> None:
    """Short traces that only hold each other are a check box, or else a letter with a square loop."""
    across, down = ways
    links = kept[0][across.track] & kept[1][down.track] & across.met(down) & down.met(across)
    count = len(across.traces)
    group_of = connected_groups(count + len(down.traces), across.track[links], count + down.track[links])
    framed = set(group_of[np.concatenate([across.long, down.long])].tolist())
    loose: dict[int, Pair[list[int]]] = {}
    for way in (0, 1):
        for n in np.flatnonzero(kept[way]).tolist():
            if (group := int(group_of[n + way * count])) not in framed:
                loose.setdefault(group, ([], []))[way].append(n)
    figures: list[Pair[Sequence[Trace]]] = [
        ([across.traces[n] for n in members[0]], [down.traces[n] for n in members[1]]) for members in loose.values()
    ]
    for members, drawn in zip(loose.values(), drawn_boxes(figures, ink), strict=True):
        kept[0][members[0]] = kept[1][members[1]] = drawn
