"""From how likely each thing is to belong to a region, to the boxes that are likeliest to be that region."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...models.arrays import Array
from ...models.geometry import Box, px, union
from ...models.networks import chance
from ..groups import connected_groups
from .things import Things, shares_in

# The shares of the core's ink left out, and of strange ink let in, at which a box is as likely wrong as right.
LOST, STRANGE = 0.13, 0.15
ROOMY = 0.05  # what a box gains by holding all that surely may be in it, such as the headings of the items
NEAR = px(30), px(10)  # across and down, between things of one block
MOST_BLOCKS, ROUNDS = 3, 2


@dataclass(frozen=True)
class Belief:
    """About one kind of region: for each thing, its ink weighed by the chance of each part that it may play."""

    boxes: Array
    ink: Array
    core: Array  # it must be in the box
    strange: Array  # it must not be
    welcome: Array  # it surely may be

    def fit(self, shares: Array) -> Array:
        """From 0 to 1, for boxes that hold these shares of each thing."""
        lost = 1 - shares @ self.core / self.core.sum()
        strange = shares @ self.strange / np.maximum(shares @ self.ink, 1)
        room = shares @ self.welcome / max(self.welcome.sum(), 1)
        return (1 - ROOMY + ROOMY * room) / (1 + lost.clip(0) / LOST) / (1 + strange / STRANGE)


def delimit(things: Things, core: Array, extent: Array, proposed: Sequence[Box]) -> dict[Box, float]:
    """Boxes with their fit. `core` and `extent` are log odds; the search starts from their blocks and `proposed`."""
    must, may = chance(core), chance(extent)
    may = np.maximum(may, must)
    belief = Belief(things.boxes, things.ink, things.ink * must, things.ink * (1 - may), things.ink * (may > 0.8))
    likely = must >= 0.5 * must.max()
    blocks = sorted(_blocks(things.boxes, np.flatnonzero(likely)), key=lambda block: -belief.core[block].sum())
    starts = {_hull(things.boxes[each]) for each in (likely, *blocks[:MOST_BLOCKS])} | set(proposed)
    edges = things.boxes[(may > 0.2) | likely]
    found = {_improved(belief, start, edges) for start in starts} | starts
    return {box: float(belief.fit(shares_in(things.boxes, box))) for box in sorted(found)}


def _blocks(boxes: Array, numbers: Array) -> list[Array]:
    first, last = boxes[numbers, :2], boxes[numbers, 2:]
    near = (np.maximum(first, first[:, None]) - np.minimum(last, last[:, None]) <= NEAR).all(axis=2)
    groups = connected_groups(len(numbers), *np.nonzero(np.triu(near)))
    return [numbers[groups == group] for group in np.unique(groups)]


def _hull(boxes: Array) -> Box:
    return union(boxes.astype(int).tolist())


def _improved(belief: Belief, start: Box, edges: Array) -> Box:
    """Each side in turn goes to the edge of a thing at which the box fits best."""
    box = np.array(start, np.float32)

    def covered(way: int, low: Array, high: Array) -> Array:
        first, last = belief.boxes[:, way], belief.boxes[:, way + 2]
        return np.maximum(np.minimum(high, last) - np.maximum(low, first), 0) / np.maximum(last - first, 1)

    for _ in range(ROUNDS):
        before = box.copy()
        for side in (1, 3, 0, 2):
            way, places = side % 2, np.unique(np.append(edges[:, side], box[side]))[:, None]
            places = places if side >= 2 else places[::-1]  # the tightest first, since it wins a tie
            low, high = (box[way], places) if side >= 2 else (places, box[way + 2])
            shares = covered(way, low, high) * covered(1 - way, box[1 - way], box[3 - way])
            fits = belief.fit(shares) * (high > low).ravel()
            box[side] = places[np.argmax(fits >= fits.max() - 1e-4), 0]
        if (box == before).all():
            break
    return _hull(box[None])
