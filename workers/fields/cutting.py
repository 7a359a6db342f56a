"""Cuts ink where it crosses from cell to cell, and mends each cut whose two sides turn out to have one owner."""

from dataclasses import dataclass

import numpy as np
from numba import njit

from ...models.arrays import Array
from ...models.geometry import MM
from ...models.grouping import Grouping
from ...models.ink import Ink
from .territory import STEP, Territory

SLIVER = 0.7 * MM  # ink that reaches no further past a border than this is not cut
LEAST_PART = 0.2 * MM**2  # nor is a part with less ink than this cut off


@dataclass(frozen=True)
class Cuts:
    """The parts of the pieces that reach well into two cells or more. Those of one piece follow each other."""

    parts: Ink
    pieces: Array  # by part: the piece that it is of
    homes: Array  # by part: the cell that it lies in, or 0


def cut_at_borders(ink: Ink, territory: Territory) -> Cuts:
    left, top, right, bottom = (ink.boxes + SLIVER * np.array([1, 1, -1, -1])).T
    corners = [territory.cell_at(np.stack([x, y], axis=1)) for x in (left, right) for y in (top, bottom)]
    homes = territory.cell_at(ink.centres)
    crossing = np.flatnonzero((np.stack(corners) != homes).any(axis=0) & (np.maximum(right - left, bottom - top) > 0))

    chosen = ink.select(crossing)
    split = _split_runs(chosen.runs, territory.cells, STEP)
    runs, pieces = split[:, :3], np.repeat(crossing, np.diff(chosen.offsets))[split[:, 3]]
    parts, keys = _gather(ink.shape, runs, pieces * len(territory.boxes) + split[:, 4])

    # Slivers stay with the heaviest part of their piece.
    pieces = keys // len(territory.boxes)
    by_mass = np.lexsort((-parts.masses, pieces))
    heaviest = by_mass[np.searchsorted(pieces, pieces)]
    keys = np.where(parts.masses < LEAST_PART, keys[heaviest], keys)
    parts, keys = _gather(ink.shape, parts.runs, np.repeat(keys, np.diff(parts.offsets)))

    pieces, homes = np.divmod(keys, len(territory.boxes))
    kept = np.flatnonzero(np.bincount(pieces)[pieces] > 1)
    return Cuts(parts.select(kept), pieces[kept], homes[kept])


def mend(ink: Ink, whole_owners: Array, cuts: Cuts, part_owners: Array) -> Grouping:
    """Takes the owners of the uncut pieces, in order, and of the parts.

    A piece whose parts have several owners gives way to one piece for each, at the end.
    """
    owners = np.zeros(len(ink), np.uint16)
    owners[np.delete(np.arange(len(ink)), cuts.pieces)] = whole_owners
    owners[cuts.pieces] = part_owners
    shared = np.unique(cuts.pieces[owners[cuts.pieces] != part_owners])
    if not len(shared):
        return Grouping(ink, owners)
    chosen = np.flatnonzero(np.isin(cuts.pieces, shared))
    parts = cuts.parts.select(chosen)
    keys = cuts.pieces[chosen] << 16 | part_owners[chosen]
    apart, keys = _gather(ink.shape, parts.runs, np.repeat(keys, np.diff(parts.offsets)))
    others = np.delete(np.arange(len(ink)), shared)
    return Grouping(concatenate(ink.select(others), apart), np.append(owners[others], keys & 0xFFFF).astype(np.uint16))


def concatenate(first: Ink, second: Ink) -> Ink:
    if not len(second):
        return first
    offsets = np.append(first.offsets, second.offsets[1:] + len(first.runs))
    return Ink(first.shape, np.vstack([first.runs, second.runs]), offsets)


def _gather(shape: tuple[int, int], runs: Array, keys: Array) -> tuple[Ink, Array]:
    """A piece for each key that the runs have, and those keys in order."""
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    firsts = np.flatnonzero(np.diff(keys, prepend=-1))
    return Ink(shape, runs[order], np.append(firsts, len(runs))), keys[firsts]


@njit(cache=True)
def _split_runs(runs: Array, cells: Array, step: int) -> Array:
    """Runs that each lie in one cell: y, first x, x past the end, the run that it came from, and the cell."""
    room = 0
    for run in range(len(runs)):
        room += (runs[run, 2] - runs[run, 1]) // step + 2
    split = np.empty((room, 5), np.int32)
    count = 0
    for run in range(len(runs)):
        y, start, stop = runs[run, 0], runs[run, 1], runs[run, 2]
        row = cells[y // step]
        for x in range(start + 1, stop + 1):
            if x == stop or row[x // step] != row[start // step]:
                split[count, 0], split[count, 1], split[count, 2] = y, start, x
                split[count, 3], split[count, 4] = run, row[start // step]
                count += 1
                start = x
    return split[:count]
