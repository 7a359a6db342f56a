"""Carries a box from the sample to a page. It moves and stretches with its own anchors and rules."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...models.arrays import Array
from ...models.geometry import Box, px
from .anchoring import Anchoring, centres

NEAR = px(2.5)  # a rule this close to where it is expected is the same rule
EDGE = px(6)  # a rule that ends this close to a box's edge carries that edge
TOTALS = px(60)  # how far the uprights of a table of items may run on beneath it
RESET = 0.05  # by less than this share, words are wider or narrower through the scan alone
SPAN = px(18)  # anchors this far apart tell how their block was stretched


@dataclass(frozen=True)
class Placer:
    anchoring: Anchoring
    sample_rules: Array  # a box for each
    page_rules: Array

    def place(self, box: Array, others: Sequence[Array] = (), grows: bool = False) -> Box:
        """`others` are boxes that may have moved on their own. A box that `grows` may have been given more rows."""
        guides = self._guides(box, others)
        placed = self._carry(box, guides)
        for side in (0, 2):
            placed[side] = self._side(side, box, placed, guides)
        if not self._pinned(box, placed):
            placed[3] = self._bottom(box, placed, guides, TOTALS if grows else EDGE)
        left, top, right, bottom = np.rint(placed).astype(int).tolist()
        return left, top, max(right, left + 1), max(bottom, top + 1)

    def hangs_from(self, box: Array, upper: Array) -> bool:
        """Whether a box has no anchor of its own and joins another from beneath, as a bare row of totals does."""
        joins = upper[0] - NEAR <= box[0] and box[2] <= upper[2] + NEAR and abs(box[1] - upper[3]) <= NEAR
        return bool(joins) and not inside(box, self.anchoring.sample).any()

    def hang(self, box: Array, upper: Array, placed: Box) -> Box:
        """A box that hangs from `upper`, given where that was `placed`."""
        left, right = placed[0] + (box[::2] - upper[0]) * (placed[2] - placed[0]) / max(upper[2] - upper[0], 1)
        top, bottom = placed[3] + (box[1::2] - upper[3]) * self._type_scale(self._guides(upper, [box]))
        return round(left), round(top), round(right), round(bottom)

    def shifts(self, points: Array) -> Array:
        """For points of the sample, where each is on the page if it moved with its nearest anchor."""
        anchoring = self.anchoring
        nearest = _gaps(np.tile(points, 2)[:, None], anchoring.sample).argmin(axis=1)
        return centres(anchoring.page[nearest]) + (points - centres(anchoring.sample[nearest])) * anchoring.scale

    def still_ruled(self, box: Array) -> bool:
        """Whether most of the rules in a box of the sample are on the page, where the nearest anchors put them."""
        rules = self.sample_rules[inside(box + np.array([-NEAR, -NEAR, NEAR, NEAR]), self.sample_rules)]
        if not len(rules) or not len(self.page_rules):
            return False
        gaps = _gaps(np.tile(self.shifts(centres(rules)), 2)[:, None], self.page_rules)
        return bool((gaps.min(axis=1) < px(1)).mean() > 0.5)

    def _type_scale(self, guides: Array) -> float:
        """The page's scale, unless these anchors were plainly set smaller or larger."""
        before, after = (boxes[guides, 2] - boxes[guides, 0] for boxes in (self.anchoring.sample, self.anchoring.page))
        own = float(np.median(after / np.maximum(before, 1)))
        return own if len(guides) > 1 and abs(own / self.anchoring.scale - 1) > RESET else self.anchoring.scale

    def _guides(self, box: Array, others: Sequence[Array]) -> Array:
        """The anchors in the box, and those that head it; failing these, the nearest."""
        anchors = self.anchoring.sample
        gaps = _gaps(box, anchors)
        own = inside(box, anchors)
        for other in others:
            gaps[inside(other, anchors) & ~own] += px(20)
        heads = (anchors[:, 1] < box[1]) & (gaps <= px(6)) & (anchors[:, 2] > box[0]) & (anchors[:, 0] < box[2])
        if own.sum() < 3:
            own |= heads
        gaps[anchors[:, 1] > box[3]] += px(10)  # captions stand above and to the left
        return np.flatnonzero(own if own.any() else gaps <= gaps.min() + px(0.5))

    def _carry(self, box: Array, guides: Array) -> Array:
        """Each edge keeps its distance from the guide nearest to it, stretched as the guides were."""
        before, after = self.anchoring.sample[guides], self.anchoring.page[guides]
        shifts = centres(after) - centres(before) * self.anchoring.scale
        if len(guides) >= 3:  # a word that was taken for another moves with none of the rest
            apart = np.sort(np.linalg.norm(shifts[:, None] - shifts, axis=2), axis=1)[:, 1]
            together = apart <= px(4) + 3 * np.median(apart)
            before, after = before[together], after[together]
        placed = np.zeros(4)
        for side in range(4):
            old, new = centres(before)[:, side % 2], centres(after)[:, side % 2]
            far = old[:, None] - old > SPAN
            slopes = (new[:, None] - new)[far] / (old[:, None] - old)[far]
            slope = np.clip(np.median(slopes), 0.5, 2) if len(slopes) else self._type_scale(guides)
            nearest = abs(before[:, side] - box[side]).argmin()
            placed[side] = after[nearest, side] + (box[side] - before[nearest, side]) * slope
        return placed

    def _side(self, side: int, box: Array, placed: Array, guides: Array) -> float:
        """The left or right edge goes with the ends of the rules that ended there, if most of them agree."""
        rules, found = _level(self.sample_rules), _level(self.page_rules)
        within = (rules[:, 1] > box[1] - NEAR) & (rules[:, 3] < box[3] + NEAR)
        within &= np.minimum(rules[:, 2], box[2]) - np.maximum(rules[:, 0], box[0]) > EDGE
        votes = []
        for rule in (voters := rules[within & (abs(rules[:, side] - box[side]) <= EDGE)][:12]):
            left, top, right, _ = self._carry(rule, guides)
            common = np.minimum(found[:, 2], right) - np.maximum(found[:, 0], left)
            same = found[
                (abs(found[:, 1] - top) <= NEAR) & (common > np.minimum(found[:, 2] - found[:, 0], right - left) / 2)
            ]
            if len(same):
                end = same[:, 2].max() if side else same[:, 0].min()
                votes.append(end + (box[side] - rule[side]) * self.anchoring.scale)
        return _agreed(votes, placed[side], min(2, len(voters)))

    def _pinned(self, box: Array, placed: Array) -> bool:
        """Whether the print close under a box is still as close, so that no rows can have been added."""
        before, after = self.anchoring.sample, self.anchoring.page
        under = (
            (before[:, 1] >= box[3] - px(1))
            & (before[:, 1] < box[3] + px(10))
            & (before[:, 2] > box[0])
            & (before[:, 0] < box[2])
        )
        drift = (after[:, 1] - placed[3]) - (before[:, 1] - box[3]) * self.anchoring.scale
        return bool((under & (abs(drift) < px(1.5))).any())

    def _bottom(self, box: Array, placed: Array, guides: Array, overrun: int) -> float:
        """The lower edge goes with the lower ends of the box's uprights or, if it has none, with its last rule."""
        rules, found = _upright(self.sample_rules), _upright(self.page_rules)
        beyond = rules[:, 3] - box[3]
        own = (rules[:, 0] > box[0] - NEAR) & (rules[:, 2] < box[2] + NEAR) & (beyond > -EDGE) & (beyond <= overrun)
        own &= rules[:, 1] < box[1] + (box[3] - box[1]) / 3
        if not own.any():
            return self._last_rung(box, placed, guides)
        votes = []
        closest = own & (beyond <= beyond[own].min() + NEAR)
        for rule in rules[closest if closest.sum() >= 2 else own]:  # one alone may have been cut short by the scan
            x = placed[0] + (rule[0] - box[0]) * (placed[2] - placed[0]) / max(box[2] - box[0], 1)
            reach = placed[1] + (placed[3] - placed[1]) / 2
            same = found[(abs(found[:, 0] - x) <= NEAR) & (found[:, 1] < reach) & (found[:, 3] > placed[1] + NEAR)]
            if len(same):
                votes.append(same[:, 3].max() - (rule[3] - box[3]) * self._type_scale(guides))
        return _agreed(votes, placed[3], min(2, int(own.sum())))

    def _last_rung(self, box: Array, placed: Array, guides: Array) -> float:
        """Rules of one length, one under another, are a ladder; the box's lower edge goes with the ladder's end."""
        rules = _level(self.sample_rules)
        rules = rules[inside(box + np.array([0, 0, 0, NEAR]), rules)]
        last = rules[rules[:, 1] > box[3] - EDGE]
        if not len(last):
            return placed[3]
        rung = last[(last[:, 2] - last[:, 0]).argmax()]
        heights = np.unique(rules[_as_long(rules, rung), 1])
        if len(heights) < 2:
            return placed[3]
        step = 1.6 * np.diff(heights).max()
        first = np.array([rung[0], heights[0], rung[2], heights[0]])
        moved = self._carry(first, guides)
        moved[::2] = placed[0] + (rung[::2] - box[0]) * (placed[2] - placed[0]) / max(box[2] - box[0], 1)
        before, after = (
            _ladder_end(_level(self.sample_rules), first, step),
            _ladder_end(_level(self.page_rules), moved, step),
        )
        bottom = after - (before - box[3]) * self.anchoring.scale
        return max(bottom, placed[3])  # a ladder that seems shorter has more likely lost a rung in the scan


def inside(box: Array, boxes: Array) -> Array:
    """Which boxes have their middle in a box."""
    return np.logical_and.reduce((centres(boxes) >= box[:2]) & (centres(boxes) <= box[2:]), axis=1)


def _gaps(box: Array, boxes: Array) -> Array:
    apart = np.maximum(np.maximum(box[..., :2], boxes[:, :2]) - np.minimum(box[..., 2:], boxes[:, 2:]), 0)
    return np.linalg.norm(apart, axis=-1)


def _level(rules: Array) -> Array:
    return rules[rules[:, 2] - rules[:, 0] >= rules[:, 3] - rules[:, 1]]


def _upright(rules: Array) -> Array:
    return rules[rules[:, 2] - rules[:, 0] < rules[:, 3] - rules[:, 1]]


def _as_long(rules: Array, rung: Array) -> Array:
    return abs(rules[:, ::2] - rung[::2]).max(axis=1) <= 1.5 * NEAR


def _ladder_end(rules: Array, first: Array, step: float) -> float:
    end = first[1]
    for height in np.sort(rules[_as_long(rules, first), 1]):
        if end < height <= end + step:
            end = height
    return end


def _agreed(votes: list[float], expected: float, least: int) -> float:
    """The middle vote, if enough votes and most of them are near it; else what was expected."""
    if not votes:
        return expected
    middle = sorted(votes)[len(votes) // 2]
    near = sum(abs(vote - middle) <= NEAR for vote in votes)
    return middle if near >= max(least, 0.6 * len(votes)) else expected
