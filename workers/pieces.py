"""Connected components, found over runs and not over pixels."""

import numpy as np
from numba import njit

from ..models.arrays import Array, Mask
from ..models.ink import Ink


def find_runs(mask: Mask) -> Array:
    """The horizontal runs of a mask, row by row, as `Ink.runs` holds them."""
    pixels = np.ascontiguousarray(mask).reshape(-1).view(np.uint8)
    return _scan_runs(pixels, pixels[: len(pixels) // 8 * 8].view(np.uint64), *mask.shape)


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
    return Ink((shape[0], shape[1]), *_sorted_by_label(runs, _label_runs(runs)))


@njit(cache=True)
def _scan_runs(pixels: Array, words: Array, height: int, width: int) -> Array:
    """`words` are the same bytes eight at a time: most of a page is paper, and is passed over that much faster."""
    runs = np.empty((width + 4096, 3), np.int32)
    count = 0
    for y in range(height):
        if count + width > len(runs):
            runs = np.concatenate((runs, runs))
        count = _scan_row(pixels, words, y, width, runs, count)
    return runs[:count].copy()


@njit(cache=True)
def _scan_row(pixels: Array, words: Array, y: int, width: int, runs: Array, count: int) -> int:
    at, end = y * width, (y + 1) * width
    while at < end:
        word = at >> 3
        while word < len(words) and word << 3 < end and not words[word]:
            word += 1
        at = max(at, word << 3)
        stop = min((word + 1) << 3, end)
        while at < stop and not pixels[at]:
            at += 1
        if at < stop:
            runs[count, 0], runs[count, 1] = y, at - y * width
            while at < end and pixels[at]:
                at += 1
            runs[count, 2] = at - y * width
            count += 1
    return count


@njit(cache=True)
def _sorted_by_label(runs: Array, labels: Array) -> tuple[Array, Array]:
    """A counting sort, and where each label's runs begin."""
    count = 0
    for label in labels:
        count = max(count, label + 1)
    offsets = np.zeros(count + 1, np.int64)
    for label in labels:
        offsets[label + 1] += 1
    for label in range(count):
        offsets[label + 1] += offsets[label]
    ordered, free = np.empty_like(runs), offsets.copy()
    for run in range(len(runs)):
        for column in range(3):
            ordered[free[labels[run]], column] = runs[run, column]
        free[labels[run]] += 1
    return ordered, offsets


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
