"""Dashed and dotted rules: chains of small pieces at an even pitch."""

import numpy as np
from numba import njit

from ...models.arrays import Array, Mask
from ...models.geometry import px
from .trace import LETTER_SPACING, Trace, run_through

DASH_THICKNESS = px(0.9)
DASH_LENGTH = px(6)
DASH_GAP = px(2.2)
OVERWRITTEN_LENGTH = px(45)  # of a dashed rule that writing may hide
STEM_LENGTH = px(1)
IN_LINE_PX = 2.0
SCREEN_PITCH = px(1)  # of the coarsest halftone
MIN_DOTS = 6
MIN_DASHES = 4
MIN_LENGTH = px(5)
EVEN_SHARE = 0.6  # of the steps from piece to piece that must have the usual pitch


def trace_dashes(ink: Mask, boxes: Array) -> list[Trace]:
    """`boxes` are those of the pieces of `ink`."""
    widths, heights = (boxes[:, 2:] - boxes[:, :2]).T
    dashes = boxes[(heights <= DASH_THICKNESS) & (widths <= DASH_LENGTH) & (widths >= heights - 2)].astype(np.int64)
    dashes = dashes[np.argsort(dashes[:, 1] + dashes[:, 3], kind="stable")]
    levels = (dashes[:, 1] + dashes[:, 3]) / 2
    chain_of = _chain(ink, dashes, np.argsort(dashes[:, 0], kind="stable"))
    order = np.lexsort((dashes[:, 0], chain_of))
    counts = np.bincount(chain_of)
    ends = np.cumsum(counts)
    chains = (dashes[order[ends[n] - counts[n] : ends[n]]] for n in np.flatnonzero(counts >= MIN_DASHES))
    return [
        trace
        for chain in chains
        if (trace := _as_trace(chain)) and not _are_stems(chain, ink) and not _is_screen(chain, dashes, levels)
    ]


def _are_stems(chain: Array, ink: Mask) -> bool:
    """Letters such as l and i may happen to stand in line from row to row, but other letters flank them."""
    stems = chain[chain[:, 2] - chain[:, 0] >= STEM_LENGTH]
    if len(stems) < 0.3 * len(chain):
        return False
    flanked = [
        ink[max(top - LETTER_SPACING, 0) : top, left:right].any()
        or ink[bottom : bottom + LETTER_SPACING, left:right].any()
        for left, top, right, bottom in stems[:MIN_DOTS].tolist()
    ]
    return int(np.sum(flanked)) > len(flanked) / 2


def _is_screen(chain: Array, dashes: Array, levels: Array) -> bool:
    """A row of a halftone's dots has as many dots beside it as in it."""
    low, high = np.searchsorted(levels, (chain[:, 1].min() - SCREEN_PITCH, chain[:, 3].max() + SCREEN_PITCH))
    left = dashes[low:high, 0]
    return int(((left >= chain[0, 0]) & (left <= chain[-1, 0])).sum()) >= 1.8 * len(chain)


def _as_trace(chain: Array) -> Trace | None:
    left, top, right, bottom = chain.T
    steps = np.diff(left + right) / 2
    hidden = left[1:] - right[:-1] > DASH_GAP  # by a crossing rule or by writing
    if hidden.all():
        return None
    pitch = float(np.median(steps[~hidden]))
    even = np.abs(steps - pitch) <= max(1.5, 0.2 * pitch)
    near = np.flatnonzero(even & ~hidden)
    if len(near) < EVEN_SHARE * (len(steps) - 0.7 * hidden.sum()) or len(near) + 1 < (
        MIN_DOTS if np.median(right - left) < px(0.8) else MIN_DASHES
    ):
        return None
    # A full stop of the caption may stand in line with a leader.
    kept = np.s_[near[0] : near[-1] + 2] if len(chain) < 4 * MIN_DOTS else np.s_[:]
    left, top, right, bottom = chain[kept].T
    if right[-1] - left[0] < MIN_LENGTH:
        return None
    middles = np.convolve(np.pad((top + bottom - 1) / 2, 2, "edge"), np.full(5, 0.2), "valid")
    path = np.interp(np.arange(left[0], right[-1]), (left + right) / 2, middles).astype(np.float32)
    beyond = round(1.5 * pitch)  # the last dash may have merged with the rule that it ends on
    slope = float(path[-1] - path[0]) / len(path)
    return Trace(int(left[0]), path, float(np.median(bottom - top)), "dashed", slope=slope, beyond=(beyond, beyond))


@njit(cache=True)
def _chain(ink: Mask, dashes: Array, from_left: Array) -> Array:
    """Links each dash to the next in line and numbers the chains. `dashes` are sorted by level."""
    chain_of, count = np.arange(len(dashes)), np.ones(len(dashes), np.int64)
    levels = (dashes[:, 1] + dashes[:, 3] - 1) / 2
    course = levels.copy()  # of the chain so far, so that one dot of a crossing rule does not lead it off
    for dash in from_left:
        best, stop = -1, dashes[dash, 2]
        for step in (-1, 1):
            other = dash + step
            while 0 <= other < len(dashes) and abs(levels[other] - levels[dash]) <= 2 * IN_LINE_PX:
                gap = dashes[other, 0] - stop
                thicker = dashes[other, 3] - dashes[other, 1] - dashes[dash, 3] + dashes[dash, 1]
                fits = 0 <= gap <= OVERWRITTEN_LENGTH and abs(thicker) <= 3
                if (
                    fits
                    and abs(levels[other] - course[dash]) <= IN_LINE_PX
                    and (best < 0 or dashes[other, 0] < dashes[best, 0])
                ):
                    best = other
                other += step
        if best < 0 or count[best] > count[dash]:  # of two chains that lead to one dash, the longer gets it
            continue
        blank = 0
        for x in range(stop, dashes[best, 0]):
            top, bottom = run_through(ink, x, (levels[dash] + levels[best]) / 2, 1)
            blank = blank + 1 if bottom < top else 0
            if blank > DASH_GAP:
                break
        if blank <= DASH_GAP:
            chain_of[best], count[best] = chain_of[dash], count[dash] + 1
            course[best] = 0.6 * course[dash] + 0.4 * levels[best]
    return chain_of
