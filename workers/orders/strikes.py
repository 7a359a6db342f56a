"""Tells whether a row of items was struck out. A straight strike has gone with the rules; any other is still ink."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from ...models.arrays import Mask
from ...models.geometry import Box, px
from ...models.ink import Ink
from ...models.rule import Rule
from .snippets import TALLEST_ROW, Snippet, joined

MIDDLE = 0.3  # of an entry's height, to either side of its centre
SAME_RULE = px(1)
NEARBY = px(45)  # the rules that tell how high a row is
LOWEST_ROW = px(3.5)
SHORTEST_STROKE = px(12)  # no letter has a bar this long
LONGEST_DASH = px(25)  # as one draws in a cell that does not apply
SLOPES = np.linspace(-0.35, 0.35, 29)
BESIDE_STROKE = px(0.8), px(2.5)  # where the letters that it cuts stand out, above and below
SHORTEST_SCRIBBLE = px(16)
LONGEST_WORD = px(50)  # written without lifting the pen


@dataclass(frozen=True)
class Strikes:
    rules: Sequence[Rule]  # the level ones
    ink: Ink
    writing: Sequence[Snippet]  # all the handwriting of the list

    def through(self, row: Sequence[Snippet]) -> bool:
        ruled = any(self._cancels(rule, entry) for rule in self.rules for entry in (*row, *_along(rule, row)))
        return ruled or self._stroked(row) or self._scribbled(row)

    def _cancels(self, rule: Rule, entry: Snippet) -> bool:
        """People write across the form's own rules too, but those lie a row apart, and a strike lies between two."""
        if rule.style != "solid" or not _crosses(rule, entry.box):
            return False
        own = _height_at(rule, entry.x)
        spanning = (other for other in self.rules if other.points[0][0] < entry.x < other.points[-1][0])
        gaps = np.sort([_height_at(other, entry.x) - own for other in spanning])
        gaps = gaps[(abs(gaps) > SAME_RULE) & (abs(gaps) < NEARBY)]
        above, below = -gaps[gaps < 0].max(initial=-np.inf), gaps[gaps > 0].min(initial=np.inf)
        steps = [step for step in np.diff(gaps) if LOWEST_ROW < step <= TALLEST_ROW]
        if min(above, below) > TALLEST_ROW:  # no rules between the rows, or a lone underline
            return abs(own - entry.y) < MIDDLE / 2 * entry.height
        pitch = np.median(steps) if steps else 2 * LOWEST_ROW
        return bool(above + below < 1.35 * pitch or (above > TALLEST_ROW and below < 0.45 * pitch))

    def _stroked(self, row: Sequence[Snippet]) -> bool:
        if self._widest(row) < SHORTEST_STROKE:
            return False
        ink = self.ink.select([piece for one in row for piece in one.pieces])
        return _has_stroke(ink.mask(ink.box))

    def _scribbled(self, row: Sequence[Snippet]) -> bool:
        """Joined-up words are unbroken too, so a scribble must be far longer than anything else that they wrote."""
        others = [width for one in self.writing if one not in row and (width := self._widest([one])) < LONGEST_WORD]
        longest = min(2 * max(others, default=LONGEST_WORD), LONGEST_WORD)
        return self._widest([one for one in row if one.handwritten]) > max(SHORTEST_SCRIBBLE, longest)

    def _widest(self, snippets: Sequence[Snippet]) -> int:
        """Of their pieces, leaving out flat ones such as a long dash."""
        boxes = self.ink.boxes[[piece for one in snippets for piece in one.pieces]]
        return int(((boxes[:, 2] - boxes[:, 0]) * (boxes[:, 3] - boxes[:, 1] >= px(1.5))).max(initial=0))


def _along(rule: Rule, row: Sequence[Snippet]) -> list[Snippet]:
    """The stretch of the whole row that a long rule spans, since a strike may just miss the word that it was for."""
    whole = joined(row)
    left, right = max(whole.box[0], round(rule.points[0][0])), min(whole.box[2], round(rule.points[-1][0]))
    return [replace(whole, box=(left, whole.box[1], right, whole.box[3]))] if right - left > LONGEST_DASH else []


def _height_at(rule: Rule, x: float) -> float:
    return float(np.interp(x, *np.transpose(rule.points)))


def _crosses(rule: Rule, box: Box) -> bool:
    left, top, right, bottom = box
    shared = min(right, rule.points[-1][0]) - max(left, rule.points[0][0])
    if shared < 0.7 * (right - left) or bottom - top < px(1.5):
        return False
    return abs(_height_at(rule, (left + right) / 2) - (top + bottom) / 2) < MIDDLE * (bottom - top)


def _has_stroke(ink: Mask) -> bool:
    """Whether a long, straight stroke has ink on both sides. An underline has none beneath."""
    (rows, columns), (near, far) = ink.shape, BESIDE_STROKE
    thick = cv2.dilate(ink.view(np.uint8), np.ones((3, 1), np.uint8))
    along = np.ones((1, SHORTEST_STROKE), np.uint8)
    for slope in SLOPES:
        shear = np.array([[1, 0, 0], [slope, 1, far + max(-slope * columns, 0)]])
        size = columns, rows + 2 * far + int(abs(slope) * columns) + 1
        level = cv2.warpAffine(thick, shear, size, flags=cv2.INTER_NEAREST)
        stroke = cv2.morphologyEx(level, cv2.MORPH_OPEN, along, borderValue=(0,))
        for y in np.flatnonzero(stroke.any(axis=1)):
            beside = level[y - far : y - near], level[y + near : y + far]
            if all((side.any(axis=0) & (stroke[y] > 0)).sum() >= px(1.5) for side in beside):
                return True
    return False
