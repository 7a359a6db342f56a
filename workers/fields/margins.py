"""Entries that were written wholly outside the form, beside the box that they were meant for."""

from collections.abc import Sequence

import numpy as np

from ...models.arrays import Array, Mask
from ...models.geometry import MM
from ...models.rule import Rule
from .bodies import Bodies, boxes_around
from .gravitation import UNASSIGNED
from .territory import Territory

BESIDE = 4 * MM  # the widest gap between such an entry and its box
LEAST_HEIGHT = 2.5 * MM  # anything lower is a dash or a smudge
LEAST_ROOM = 10 * MM  # a narrower box is for a tick or one character
LABEL_REACH = 15 * MM  # print this near on the left makes the entry a field of its own
CAPTION_SHARE = 0.25  # of a cell, that print may take and still leave it a place to write in


def adopt(
    bodies: Bodies, fields: Array, chains: Array, handwritten: Mask, territory: Territory, rules: Sequence[Rule]
) -> Array:
    """Give handwriting outside every cell to an unfilled box right beside it, in which it would have fitted.

    Print stays nobody's, and so does writing that has an underline or a label of its own.
    """
    fields = fields.copy()
    places = np.where(fields == UNASSIGNED, bodies.homes, fields)
    outside = places == 0
    stray = np.flatnonzero(outside & handwritten)
    if not len(stray):
        return fields
    _, entries = np.unique(chains[stray], return_inverse=True)
    sizes = territory.boxes[:, 2:] - territory.boxes[:, :2]
    areas = (bodies.boxes[:, 2:] - bodies.boxes[:, :2]).prod(axis=1)
    vacant = (territory.ids > 0) & (sizes[:, 0] >= LEAST_ROOM) & ~territory.combed
    vacant &= np.bincount(places, areas, len(sizes)) <= CAPTION_SHARE * sizes.prod(axis=1)
    vacant[places[handwritten]] = False
    labels = bodies.boxes[outside & ~handwritten & (bodies.boxes[:, 3] - bodies.boxes[:, 1] > MM)]
    lines = np.array([(*rule.points[0], *rule.points[-1]) for rule in rules if rule.horizontal]).reshape(-1, 4)

    boxes = boxes_around(bodies.boxes[stray], entries)
    beside = _cells_beside(boxes, territory)
    for entry, side in zip(*np.nonzero(vacant[beside]), strict=True):
        box, cell = boxes[entry], beside[entry, side]
        size = box[2:] - box[:2]
        fits = size[1] >= LEAST_HEIGHT and (size <= 1.3 * sizes[cell]).all()
        if fits and vacant[cell] and not _labelled(box, labels) and not _underlined(box, lines, territory.boxes[cell]):
            fields[stray[entries == entry]], vacant[cell] = cell, False
    return fields


def _cells_beside(boxes: Array, territory: Territory) -> Array:
    """The cell above each box, to its left, below it and to its right: the order in which they are preferred."""
    left, top, right, bottom = boxes.T
    x, y = (left + right) / 2, (top + bottom) / 2
    beside = np.zeros((len(boxes), 4), np.intp)
    for gap in np.linspace(BESIDE, 0, 4, endpoint=False):
        places = ((x, top - gap), (left - gap, y), (x, bottom + gap), (right + gap, y))
        cells = np.stack([territory.cell_at(np.stack(place, axis=1)) for place in places], axis=1)
        beside = np.where(cells > 0, cells, beside)
    return beside


def _labelled(box: Array, labels: Array) -> bool:
    left, top, _, bottom = box
    level = (labels[:, 1] < bottom) & (labels[:, 3] > top)
    return bool((level & (labels[:, 0] < left) & (labels[:, 2] > left - LABEL_REACH)).any())


def _underlined(box: Array, lines: Array, cell: Array) -> bool:
    """Whether it stands on a rule other than the top of the cell."""
    left, top, right, bottom = box
    levels = (lines[:, 1] + lines[:, 3]) / 2
    under = (lines[:, 0] < (left + right) / 2) & (lines[:, 2] > (left + right) / 2) & (np.abs(levels - cell[1]) > MM)
    return bool((under & (levels > (top + bottom) / 2) & (levels < bottom + BESIDE)).any())
