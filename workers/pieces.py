"""Connected components, found over runs and not over pixels."""

import numpy as np
from numba import njit

from ..models.arrays import Array, Mask
from ..models.ink import Ink

# Every six bits in a row of this de Bruijn number differ, so its top six tell by which power of two it was multiplied.
_DE_BRUIJN = np.uint64(0x03F79D71B4CB0A89)
_BIT_NUMBERS = np.argsort((_DE_BRUIJN << np.arange(64, dtype=np.uint64)) >> 58)


def find_runs(mask: Mask) -> Array:
    """The horizontal runs of a mask, row by row, as `Ink.runs` holds them. It works on 64 pixels at a time."""
    height, width = mask.shape
    words = np.zeros((height, width // 64 + 1), "<u8")  # each row ends in paper
    words.view(np.uint8)[:, : (width + 7) // 8] = np.packbits(mask, axis=1, bitorder="little")
    changes = words ^ (words << 1)
    changes[:, 1:] ^= words[:, :-1] >> 63
    return _runs_between(changes, int(np.bitwise_count(changes).sum()) // 2)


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
def _runs_between(changes: Array, count: int) -> Array:
    """A bit of `changes` is set where a pixel differs from the one before it, so runs start and stop there in turn."""
    runs = np.empty((count, 3), np.int32)
    seen = 0
    for y in range(len(changes)):
        for word in range(changes.shape[1]):
            bits = changes[y, word]
            while bits:
                rest = bits & (bits - np.uint64(1))
                runs[seen >> 1, 0] = y
                runs[seen >> 1, 1 + (seen & 1)] = 64 * word + _BIT_NUMBERS[(bits ^ rest) * _DE_BRUIJN >> np.uint64(58)]
                bits, seen = rest, seen + 1
    return runs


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
