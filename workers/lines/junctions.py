"""Junctions of writing with a rule, their shapes, and the stroke that each shape implies (Yoo, Kim, Han and Kwon).

Where a stroke touches one side of a rule it makes a *contact*, whose two ends are the paper's junction points. A
junction is named by its number of points and by the letter that it resembles.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from ...models.arrays import Array, Mask
from ...models.ink import spread
from ..pieces import find_runs
from .strip import ROWS, Strip

SLANT = 1.5  # columns that a stroke may move for each row of rule that it passes
T_RATIO = 2.2  # how much wider than its stem the bar of a T is
V_OPENING = 2.5  # in rule thicknesses: arms that stand wider apart do not meet inside the rule
V_TIP = 0.75  # of the arms' span: the tip of a V is narrower, the back of an R is not


@dataclass(frozen=True)
class Junctions:
    """Arrays with a row for each junction, and a column for each side of the rule: above, below."""

    contacts: Array  # how many
    first: Array  # the outermost junction points, as columns of the strip
    last: Array

    @property
    def widths(self) -> Array:
        return self.last - self.first + 1

    @property
    def shapes(self) -> Array:
        """Each one's name: 2, 4/C, 4/T, 4/S, 4/V, 6/V or 6/R."""
        few, many = np.sort(self.contacts, axis=1).T
        narrow, wide = np.sort(self.widths, axis=1).T
        tip, arms = np.take_along_axis(self.widths, np.argsort(self.contacts, axis=1), axis=1).T
        shift = np.abs(np.diff(self.first + self.last, axis=1))[:, 0] / 2
        shapes = {
            "2": (few == 0) & (many == 1),
            "4/V": few == 0,
            "6/V": (many > 1) & (tip < V_TIP * arms),
            "6/R": many > 1,
            "4/T": wide >= T_RATIO * narrow,
            "4/S": shift > narrow / 2,
        }
        return np.select(list(shapes.values()), list(shapes), "4/C")


def find_junctions(strip: Strip) -> Junctions:
    """Contacts on opposite sides that a stroke could join make one junction; so do two close ones on one side."""
    contacts = find_runs(np.stack([strip.above, strip.below]))
    table = _gather(contacts[np.argsort(contacts[:, 1], kind="stable")], strip.bottom - strip.top + 1)
    return Junctions(table[:, 0], table[:, 1], table[:, 2])


def draw_strokes(strip: Strip, junctions: Junctions) -> Mask:
    """What each junction's shape puts back inside the rule: a trapezium between its two sides.

    For 4/C, 4/S, 6/V and 6/R the sides are the outermost junction points. A character with 2 only rests on the
    rule, and is whole without it.
    """
    shapes, first, last = junctions.shapes, junctions.first.copy(), junctions.last.copy()
    # 4/V: the arms meet inside the rule, so two virtual points on its far side close them.
    junction = np.flatnonzero(shapes == "4/V")
    arms = junctions.contacts[junction].argmax(axis=1)
    quarter = junctions.widths[junction, arms] // 4
    first[junction, 1 - arms], last[junction, 1 - arms] = (
        first[junction, arms] + quarter,
        last[junction, arms] - quarter,
    )
    # 4/T: the bar lies along the rule, and only the stem passes through.
    junction = np.flatnonzero(shapes == "4/T")
    stem = junctions.widths[junction].argmin(axis=1)
    bar = first[junction, 1 - stem], last[junction, 1 - stem]
    first[junction, 1 - stem], last[junction, 1 - stem] = (np.clip(end[junction, stem], *bar) for end in (first, last))
    return _trapezia(strip, first[shapes != "2"], last[shapes != "2"])


def _trapezia(strip: Strip, first: Array, last: Array) -> Mask:
    top, heights = strip.top[first[:, 0]], strip.bottom[first[:, 0]] - strip.top[first[:, 0]] + 1
    rows, junction = spread(top, heights), np.repeat(np.arange(len(top)), heights)
    depth = (rows - top[junction] + 1) / (heights[junction] + 1)
    left, right = (
        outward(end[junction, 0] + (end[junction, 1] - end[junction, 0]) * depth).astype(int)
        for end, outward in ((first, np.floor), (last, np.ceil))
    )
    strokes = np.zeros((ROWS, len(strip.x)), bool)
    strokes[np.repeat(rows, right - left + 1), spread(left, right - left + 1)] = True
    return strokes


@njit(cache=True)
def _gather(contacts: Array, thickness: Array) -> Array:
    """For each junction: its contacts, first point and last point on each side. `contacts` go from the left."""
    table = np.zeros((len(contacts), 3, 2), np.int64)
    n = -1
    for contact in range(len(contacts)):
        side, first, stop = contacts[contact, 0], contacts[contact, 1], contacts[contact, 2]
        own, facing = table[n, 0, side], table[n, 0, 1 - side]
        crosses = facing > 0 and first - table[n, 2, 1 - side] <= SLANT * thickness[first] + 1
        turns = own == 1 and facing == 0 and first - table[n, 2, side] <= V_OPENING * thickness[first]
        if not (crosses or turns):
            n += 1
        if not table[n, 0, side]:
            table[n, 1, side] = first
        table[n, 0, side] += 1
        table[n, 2, side] = stop - 1
    return table[: n + 1]
