"""Junctions of writing with a rule, their shapes, and the stroke that each shape implies (Yoo, Kim, Han and Kwon).

Where a stroke touches one side of a rule it makes a *contact*, whose two ends are the paper's junction points. A
junction is named by its number of points and by the letter that it resembles.
"""

from dataclasses import dataclass
from typing import Literal

import cv2
import numpy as np

from ...models.arrays import Mask
from ..pieces import find_runs
from .strip import ROWS, Strip

Shape = Literal["2", "4/C", "4/T", "4/S", "4/V", "6/V", "6/R"]
Contact = tuple[int, int]  # its first and last column

SLANT = 1.5  # columns that a stroke may move for each row of rule that it passes
T_RATIO = 2.2  # how much wider than its stem the bar of a T is
V_OPENING = 2.5  # in rule thicknesses: arms that stand wider apart do not meet inside the rule


@dataclass(frozen=True)
class Junction:
    above: tuple[Contact, ...]
    below: tuple[Contact, ...]

    @property
    def shape(self) -> Shape:
        many, few = sorted((self.above, self.below), key=len, reverse=True)
        if not few:
            return "2" if len(many) == 1 else "4/V"
        (many_first, many_last), (few_first, few_last) = _span(many), _span(few)
        widths = sorted((many_last - many_first + 1, few_last - few_first + 1))
        if len(many) > 1:
            return "6/V" if few_last - few_first < 0.75 * (many_last - many_first) else "6/R"
        if widths[1] >= T_RATIO * widths[0]:
            return "4/T"
        return "4/S" if abs(many_first + many_last - few_first - few_last) > widths[0] else "4/C"


def find_junctions(strip: Strip) -> list[Junction]:
    """Contacts on opposite sides that a stroke could join make one junction; so do two close ones on one side."""
    runs = find_runs(np.stack([strip.above, strip.below]))
    thickness = (strip.bottom - strip.top + 1).tolist()
    junctions: list[Junction] = []
    sides: tuple[list[Contact], list[Contact]] = ([], [])
    for side, first, stop in runs[np.argsort(runs[:, 1], kind="stable")].tolist():
        own, facing = sides[side], sides[1 - side]
        crosses = facing and first - facing[-1][1] <= SLANT * thickness[first] + 1
        turns = len(own) == 1 and not facing and first - own[-1][1] <= V_OPENING * thickness[first]
        if (own or facing) and not (crosses or turns):
            junctions.append(Junction(tuple(sides[0]), tuple(sides[1])))
            sides = ([], [])
        sides[side].append((first, stop - 1))
    return junctions + ([Junction(tuple(sides[0]), tuple(sides[1]))] if any(sides) else [])


def draw_strokes(strip: Strip, junctions: list[Junction]) -> Mask:
    """What each junction's shape puts back inside the rule."""
    strokes = np.zeros((ROWS, len(strip.x)), np.uint8)
    for junction in junctions:
        if sides := _sides(junction):
            (top_first, top_last), (bottom_first, bottom_last) = sides
            top, bottom = strip.top[top_first] - 1, strip.bottom[bottom_first] + 1
            corners = [(top_first, top), (top_last, top), (bottom_last, bottom), (bottom_first, bottom)]
            cv2.fillConvexPoly(strokes, np.array(corners, np.int32), (1,))
    rows = np.arange(ROWS)[:, None]
    return strokes.view(bool) & (rows >= strip.top) & (rows <= strip.bottom)


def _sides(junction: Junction) -> tuple[Contact, Contact] | None:
    """The upper and lower side of the trapezium that stands for the hidden stroke."""
    match junction.shape:
        case "2":  # the character only rests on the rule, and is whole without it
            return None
        case "4/V":  # the arms meet inside the rule: two virtual points on its far side close them
            first, last = _span(junction.above or junction.below)
            tip = first + (last - first) // 4, last - (last - first) // 4
            return ((first, last), tip) if junction.above else (tip, (first, last))
        case "4/T":  # the bar lies along the rule, and only the stem passes through
            stem = min(junction.above[0], junction.below[0], key=lambda contact: contact[1] - contact[0])
            bar = junction.above[0] if stem is junction.below[0] else junction.below[0]
            foot = min(max(stem[0], bar[0]), bar[1]), max(min(stem[1], bar[1]), bar[0])
            return (stem, foot) if stem is junction.above[0] else (foot, stem)
        case _:  # 4/C, 4/S, 6/V and 6/R: the outermost points of each side are joined
            return _span(junction.above), _span(junction.below)


def _span(contacts: tuple[Contact, ...]) -> Contact:
    return contacts[0][0], contacts[-1][1]
