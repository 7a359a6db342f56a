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
from ..tracks import BREAK_LENGTH, Pair, Track, find_crossings
from .arcs import MAX_SHORTFALL, Arcs, round_corners
from .boxes import drawn_boxes
from .contenders import Contenders
from .crowds import crowded
from .figures import Figure, in_frames, loose_figures
from .folds import without_flaps
from .fragments import join_fragments
from .holds import held
from .shapes import is_long, is_straight
from .trace import Trace
from .twins import twin_boxes
from .worn import with_worn_stretches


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
    rounded, arcs = round_corners(ways, ink)
    framed = in_frames(ways, held(ways, lenient=False))
    tracks = [*ways[0].rules(ways[1], framed).values()], [*ways[1].rules(ways[0], (framed[1], framed[0])).values()]
    drawn = framed[0][ways[0].track[rounded]] & framed[1][ways[1].track[rounded]]
    tracks = with_worn_stretches(tracks, ink)
    for box in _lone_boxes(ways, framed, tracks, ink, pieces):
        tracks[0].extend(box[0])
        tracks[1].extend(box[1])
        drawn |= _at_corners(arcs, box)
    return Lines(without_flaps(tracks, ink), arcs.select(drawn))


def _lone_boxes(
    ways: Pair[Contenders], framed: Pair[Array], rules: Pair[list[Track]], ink: Mask, pieces: Ink
) -> list[Figure]:
    """Check boxes that no frame holds: first those that were traced whole, then their fainter twins."""
    boxes = drawn_boxes(loose_figures(ways, held(ways, lenient=True)), ink, pieces)
    loose = list(compress(ways[0].traces, ~framed[0])), list(compress(ways[1].traces, ~framed[1]))
    return boxes + twin_boxes(boxes, loose, rules, ink)


def _at_corners(arcs: Arcs, box: Figure) -> Mask:
    corners = np.array([(track.tip(side), track.path[-side]) for track in box[0] for side in (0, 1)])
    return (np.abs(arcs.corner[:, None] - corners).max(axis=2) <= BREAK_LENGTH).any(axis=1)


def _slack(traces: list[Trace]) -> Array:
    figures = np.array([(*trace.beyond, len(trace)) for trace in traces], float).reshape(-1, 3)
    return figures[:, :2] + np.clip(figures[:, 2:] / 2, 1.2 * BREAK_LENGTH, MAX_SHORTFALL)


def _candidates(traces: list[Trace], edges: list[Track]) -> list[Trace]:
    straight = [trace for trace in join_fragments(traces) if is_long(trace) or is_straight(trace)]
    clear = [trace for trace, packed in zip(straight, crowded(straight), strict=True) if not packed]
    return clear + [_as_trace(edge) for edge in edges]


def _as_trace(edge: Track) -> Trace:
    return Trace(edge.start, edge.path, edge.thickness, "edge", beyond=(px(0.5), px(0.5)))
