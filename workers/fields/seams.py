"""Where entries of two rows touch, they meet between their lines of writing, which is seldom on the rule."""

from dataclasses import replace

import numpy as np

from ...models.arrays import Array
from ...models.ink import Ink
from .bodies import Bodies
from .cutting import Cuts
from .neighbours import ABOVE, find_neighbours

PLAY = 3  # rows that a seam may lie beyond the two lines


def move_seams(cuts: Cuts, part_owners: Array, bodies: Bodies, owners: Array) -> Cuts:
    """Cut each piece that two rows share at its thinnest, between the foot of one line and the head of the next.

    The lines are known from the characters on either side. Where there are none, the cut stays on the rule.
    """
    counts = np.bincount(cuts.pieces)[cuts.pieces]
    firsts = np.flatnonzero((counts[1:] == 2) & (np.diff(cuts.pieces) == 0) & (np.diff(part_owners) != 0))
    if not len(firsts):
        return cuts
    boxes, runs, offsets = cuts.parts.boxes, cuts.parts.runs.copy(), cuts.parts.offsets.copy()
    beside = find_neighbours(boxes, bodies.boxes)[:, :ABOVE]

    def line(part: int, side: int) -> float | None:
        """The top (side 1) or bottom (3) of the line that a part is in."""
        near = beside[part][beside[part] >= 0]
        near = near[(owners[near] == part_owners[part]) & (bodies.pieces[near] != cuts.pieces[part])]
        near = near[bodies.masses[near] >= bodies.masses[near].max(initial=0) / 4]
        return float(np.median(bodies.wholes[near, side])) if len(near) else None

    for first in firsts.tolist():
        upper, lower = sorted((first, first + 1), key=lambda part: boxes[part, 1])
        levels = [level for level in (line(upper, 3), line(lower, 1)) if level is not None]
        if not levels or boxes[upper, 3] - boxes[lower, 1] > PLAY:
            continue
        both = runs[offsets[first] : offsets[first + 2]]
        rows = np.arange(boxes[upper, 1] + 1, boxes[lower, 3])
        rows = rows[(rows >= min(levels) - PLAY) & (rows <= max(levels) + PLAY)]
        if len(rows) and boxes[lower, 1] not in rows:
            widths = np.bincount(both[:, 0], both[:, 2] - both[:, 1], boxes[lower, 3])[rows]
            seam = rows[np.argmin(widths + np.abs(rows - np.mean(levels)) / 2)]
            second = (both[:, 0] >= seam) == (upper == first)
            both[:] = both[np.argsort(second, kind="stable")]
            offsets[first + 1] = offsets[first + 2] - second.sum()
    return replace(cuts, parts=Ink(cuts.parts.shape, runs, offsets))
