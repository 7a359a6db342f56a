"""Which field lies where: the cells, the four virtual fields around the form, and the open paper between them."""

from dataclasses import dataclass

import cv2
import numpy as np

from ...models.arrays import Array, Mask
from ...models.cell import Layout

STEP = 3  # pixels of the page in one pixel of the map
BORDER_SHARE = 0.4  # of a field's shorter side: the band around its centre area


@dataclass(frozen=True)
class Territory:
    """Fields are numbered: 0 is open paper, then come the cells, then the virtual fields."""

    cells: Array  # a map, reduced by STEP, of the smallest cell at each place; 0 outside them all
    boxes: Array  # by field
    ids: Array  # by field: the cell's id, or 0
    combed: Mask  # by field: it is a box of a comb

    def cell_at(self, points: Array) -> Array:
        x, y = (points / STEP).astype(np.intp).T
        return self.cells.take(np.ravel_multi_index((y, x), self.cells.shape, mode="clip")).astype(np.intp)

    def field_at(self, points: Array) -> Array:
        fields = self.cell_at(points)
        outside = np.flatnonzero(fields == 0)
        virtual = _within(points[outside], self.boxes[None, -4:])
        fields[outside] = np.where(virtual.any(axis=0), len(self.boxes) - 4 + virtual.argmax(axis=0), 0)
        return fields

    def in_centre_area(self, points: Array) -> Mask:
        """Whether each point lies so deep in its field that it can belong to no other."""
        boxes = self.boxes[self.field_at(points)]
        band = BORDER_SHARE * (boxes[:, 2:] - boxes[:, :2]).min(axis=1, keepdims=True)
        return _within(points, boxes + band * (1, 1, -1, -1))


def map_fields(layout: Layout, shape: tuple[int, int]) -> Territory:
    """The layout must have a cell."""
    height, width = shape
    boxes = np.array([cell.box for cell in layout.cells])
    cells = np.zeros((height // STEP + 1, width // STEP + 1), np.uint16)
    for index in np.argsort(-(boxes[:, 2:] - boxes[:, :2]).prod(axis=1), kind="stable").tolist():
        outline = (np.array(layout.cells[index].polygon) / STEP).round().astype(np.int32)
        cv2.fillPoly(cells, [outline], index + 1)

    (left, top), (right, bottom) = boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)
    virtual = [(0, 0, width, top), (0, bottom, width, height), (0, top, left, bottom), (right, top, width, bottom)]
    ids = np.array([0, *(cell.id for cell in layout.cells), 0, 0, 0, 0], np.uint16)
    combed = np.isin(ids, [cell for comb in layout.combs for cell in comb])
    return Territory(cells, np.vstack([(0, 0, 0, 0), boxes, virtual]), ids, combed)


def _within(points: Array, boxes: Array) -> Mask:
    x, y = points.T
    left, top, right, bottom = boxes.T
    return (left <= x) & (x < right) & (top <= y) & (y < bottom)
