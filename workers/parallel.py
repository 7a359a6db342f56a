"""Tracks that run the same way: finding neighbours, and making one of several."""

from collections.abc import Sequence

import numpy as np

from ..models.arrays import Array
from ..models.ink import spread
from .groups import connected_groups
from .tracks import T, Track


def side_by_side(tracks: Sequence[Track], spacing: float, gap: float = 0) -> tuple[Array, Array, Array, Array]:
    """Pairs whose levels are within `spacing`, and that overlap or have at most `gap` between their ends.

    Gives the two tracks, the columns that they share (less than 0 for a gap), and the distance of their levels.
    """
    if not tracks:
        return np.zeros(0, int), np.zeros(0, int), np.zeros(0, int), np.zeros(0)
    starts, lengths = np.array([(track.start, len(track.path)) for track in tracks]).T
    paths, offsets = np.concatenate([track.path for track in tracks]), np.cumsum(lengths) - lengths
    low, high = np.minimum.reduceat(paths, offsets), np.maximum.reduceat(paths, offsets)
    order = np.argsort(low, kind="stable")
    counts = np.searchsorted(low[order], high[order] + spacing, "right") - np.arange(len(order)) - 1
    first, second = np.repeat(order, counts), order[spread(np.arange(len(order)) + 1, counts)]
    left = np.maximum(starts[first], starts[second])
    right = np.minimum((starts + lengths)[first], (starts + lengths)[second])

    def level(track: Array) -> Array:
        return paths[offsets[track] + np.clip((left + right) // 2 - starts[track], 0, lengths[track] - 1)]

    distance = np.abs(level(first) - level(second))
    near = (distance <= spacing) & (right - left >= -gap)
    return first[near], second[near], (right - left)[near], distance[near]


def linked(tracks: Sequence[T], first: Array, second: Array) -> list[list[T]]:
    """The tracks, in the groups that the links between them make."""
    groups: dict[int, list[T]] = {}
    for track, group in zip(tracks, connected_groups(len(tracks), first, second).tolist(), strict=True):
        groups.setdefault(group, []).append(track)
    return list(groups.values())


def joined(tracks: Sequence[Track], first: Array, second: Array) -> list[Track]:
    """The tracks, with those that are linked made into one."""
    return [group[0] if len(group) == 1 else merged(group) for group in linked(tracks, first, second)]


def merged(tracks: Sequence[Track]) -> Track:
    """Runs between the parts where they overlap and straight across their gaps; drawn parts count before edges."""
    start = min(track.start for track in tracks)
    weights = np.zeros(max(track.end for track in tracks) - start + 1)
    levels = weights.copy()
    for track in tracks:
        weight = 1e-3 if track.style == "edge" else 1.0
        weights[track.start - start : track.end - start + 1] += weight
        levels[track.start - start : track.end - start + 1] += weight * track.path
    known = np.flatnonzero(weights)
    path = np.interp(np.arange(len(weights)), known, levels[known] / weights[known]).astype(np.float32)
    # Long dashes are traced as a broken solid line too, so a dashed part counts for more.
    main = max(tracks, key=lambda track: len(track) * {"edge": 1e-3, "dashed": 1.5}.get(track.style, 1))
    return Track(start, path, main.thickness, main.style)
