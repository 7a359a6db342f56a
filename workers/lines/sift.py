"""Tells the rules among the traces from the strokes of print, writing and pictures.

A long straight trace is a rule by itself. A short one looks just like the stem of a letter, and is a rule only if
other rules hold it at its ends.
"""

from dataclasses import dataclass
from itertools import compress

import numpy as np

from ...models.arrays import Array, Mask
from ...models.geometry import px
from ...models.ink import Ink
from ..groups import connected_groups
from ..tracks import Pair, Track, find_crossings
from .arcs import MAX_SHORTFALL, MIN_SHORTFALL_PX, Arcs, fit_radii
from .boxes import Figure, drawn_boxes
from .contenders import Contenders, is_long, is_straight
from .crowds import crowded
from .folds import without_flaps
from .fragments import join_fragments
from .trace import BREAK_LENGTH, Trace
from .twins import twin_boxes


@dataclass(frozen=True)
class Lines:
    """Each drawn line by itself, with the edges of tints: the two lines of a double rule are still two."""

    tracks: Pair[list[Track]]
    arcs: Arcs


def sift(traces: Pair[list[Trace]], edges: Pair[list[Track]], ink: Mask, pieces: Ink) -> Lines:
    """The rules, each drawn on through whatever covers it to the rule that it ends on."""
    pool = _candidates(traces[0], edges[0]), _candidates(traces[1], edges[1])
    crossings = find_crossings(pool, (_slack(pool[0]), _slack(pool[1])))
    ways = Contenders(pool, crossings, 0), Contenders(pool, crossings, 1)
    rounded, arcs = _round_corners(ways, ink)
    framed = _framed(ways, _held(ways, False))
    tracks = [*ways[0].rules(ways[1], framed).values()], [*ways[1].rules(ways[0], (framed[1], framed[0])).values()]
    drawn = framed[0][ways[0].track[rounded]] & framed[1][ways[1].track[rounded]]
    boxes = drawn_boxes(_loose_figures(ways, _held(ways, True)), ink, pieces)
    loose = list(compress(pool[0], ~framed[0])), list(compress(pool[1], ~framed[1]))
    for across, down in boxes + twin_boxes(boxes, loose, tracks, ink):
        tracks[0].extend(across)
        tracks[1].extend(down)
        ends = np.array([(track.tip(side), track.path[-side]) for track in across for side in (0, 1)])
        drawn |= (np.abs(arcs.corner[:, None] - ends).max(axis=2) <= BREAK_LENGTH).any(axis=1)
    return Lines(without_flaps(tracks, ink), arcs.select(drawn))


def _slack(traces: list[Trace]) -> Array:
    figures = np.array([(*trace.beyond, len(trace)) for trace in traces], float).reshape(-1, 3)
    return figures[:, :2] + np.clip(figures[:, 2:] / 2, 1.2 * BREAK_LENGTH, MAX_SHORTFALL)


def _round_corners(ways: Pair[Contenders], ink: Mask) -> tuple[Array, Arcs]:
    """Finds the crossings that are rounded corners, and lets their traces touch there."""
    short = np.stack([way.past.max(axis=1) for way in ways], axis=1)
    even = np.ptp(short, axis=1) <= 0.3 * short.max(axis=1) + 2
    ruled = ways[0].long[ways[0].track] | ways[1].long[ways[1].track] | (ways[0].slender & ways[1].slender)
    corner = np.stack([way.along for way in ways], axis=1)
    x, y = np.rint(corner).astype(int).clip(0, np.array(ink.shape[::-1]) - 1).T
    chosen = np.flatnonzero(ruled & even & (short.min(axis=1) >= MIN_SHORTFALL_PX) & ~ink[y, x])
    corner = corner[chosen]
    inward = np.stack([1 - 2 * way.past[chosen].argmax(axis=1) for way in ways], axis=1)
    radius = fit_radii(ink, corner, inward, short[chosen].mean(axis=1))
    rounded, found = chosen[radius > 0], radius > 0
    for way in ways:
        way.close(rounded)
    return rounded, Arcs(corner[found], inward[found], radius[found], ways[0].thickness[ways[0].track[rounded]])


def _candidates(traces: list[Trace], edges: list[Track]) -> list[Trace]:
    straight = [trace for trace in join_fragments(traces) if is_long(trace) or is_straight(trace)]
    clear = [trace for trace, packed in zip(straight, crowded(straight), strict=True) if not packed]
    return clear + [_as_trace(edge) for edge in edges]


def _as_trace(edge: Track) -> Trace:
    return Trace(edge.start, edge.path, edge.thickness, "edge", beyond=(px(0.5), px(0.5)))


def _held(ways: Pair[Contenders], lenient: bool) -> Pair[Array]:
    """Lets go of every trace that is not held, until those that are left all hold each other."""
    kept = np.ones(len(ways[0].traces), bool), np.ones(len(ways[1].traces), bool)
    while True:
        held = kept[0] & ways[0].held(ways[1], kept[1], lenient), kept[1] & ways[1].held(ways[0], kept[0], lenient)
        if held[0].sum() + held[1].sum() == kept[0].sum() + kept[1].sum():
            return kept
        kept = held


def _figures(ways: Pair[Contenders], kept: Pair[Array]) -> tuple[Pair[Array], Array]:
    """Numbers each trace's connected figure, and says for each number whether the figure has a long rule."""
    across, down = ways
    links = kept[0][across.track] & kept[1][down.track] & across.met(down) & down.met(across)
    count = len(across.traces)
    figure = connected_groups(count + len(down.traces), across.track[links], count + down.track[links])
    has_long = np.bincount(figure[np.concatenate([across.long, down.long])], minlength=len(figure)) > 0
    return (figure[:count], figure[count:]), has_long


def _framed(ways: Pair[Contenders], kept: Pair[Array]) -> Pair[Array]:
    figure, has_long = _figures(ways, kept)
    return kept[0] & has_long[figure[0]], kept[1] & has_long[figure[1]]


def _loose_figures(ways: Pair[Contenders], kept: Pair[Array]) -> list[Figure]:
    """Short traces that only hold each other: check boxes, and letters with square loops."""
    figure, has_long = _figures(ways, kept)
    sizes = np.bincount(np.concatenate([figure[0][kept[0]], figure[1][kept[1]]]), minlength=len(has_long))
    loose = ~has_long & (sizes >= 3)
    kept = kept[0] & loose[figure[0]], kept[1] & loose[figure[1]]
    figures: dict[int, Figure] = {}
    for way, other in ((0, 1), (1, 0)):
        for n, track in ways[way].rules(ways[other], (kept[way], kept[other])).items():
            figures.setdefault(int(figure[way][n]), ([], []))[way].append(track)
    return list(figures.values())
