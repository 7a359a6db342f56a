"""Connected components, found over runs and not over pixels."""

import numpy as np
from numba import njit

from ..models.arrays import Array, Mask
from ..models.ink import Ink


def find_runs(mask: Mask) -> Array:
    """The horizontal runs of a mask, row by row, as `Ink.runs` holds them."""
    height, width = mask.shape
    edges = np.zeros((height, width + 1), bool)
    if width:
        np.not_equal(mask[:, 1:], mask[:, :-1], out=edges[:, 1:-1])
        edges[:, 0], edges[:, -1] = mask[:, 0], mask[:, -1]
    places = np.flatnonzero(edges)
    y, start = np.divmod(places[::2], width + 1)
    return np.stack([y, start, start + places[1::2] - places[::2]], axis=1).astype(np.int32)


def find_pieces(mask: Mask) -> Ink:
    """The 8-connected pieces of a mask, numbered by their topmost, then leftmost, pixel."""
    return _as_pieces(mask.shape, find_runs(mask))


def pieces_of_pixels(shape: tuple[int, ...], y: Array, x: Array) -> Ink:
    """The same for a few pixels given by their places, without a pass over the page."""
    places = np.unique(y.astype(np.int64) * (shape[1] + 1) + x)
    firsts = np.flatnonzero(np.diff(places, prepend=-2) > 1)
    row, start = np.divmod(places[firsts], shape[1] + 1)
    return _as_pieces(shape, np.stack([row, start, start + np.diff(firsts, append=len(places))], 1).astype(np.int32))


def _as_pieces(shape: tuple[int, ...], runs: Array) -> Ink:
    labels = _label_runs(runs)
    offsets = np.append(0, np.cumsum(np.bincount(labels)))
    return Ink((shape[0], shape[1]), runs[np.argsort(labels, kind="stable")], offsets)


@njit(cache=True)
def _label_runs(runs: Array) -> Array:
    """Union-find over the runs that touch in neighbouring rows. A root is always its set's first run."""
    parent = np.arange(len(runs))
    above = 0
    for run in range(len(runs)):
        y, start, stop = runs[run, 0], runs[run, 1], runs[run, 2]
        while runs[above, 0] < y - 1 or (runs[above, 0] == y - 1 and runs[above, 2] < start):
            above += 1
        other = above
        while runs[other, 0] == y - 1 and runs[other, 1] <= stop:
            first, second = other, run
            while parent[first] != first:
                parent[first] = parent[parent[first]]
                first = parent[first]
            while parent[second] != second:
                second = parent[second]
            parent[max(first, second)] = parent[run] = min(first, second)
            other += 1
    count = 0
    for run in range(len(runs)):
        if parent[run] == run:
            parent[run] = count
            count += 1
        else:
            parent[run] = parent[parent[run]]
    return parent
