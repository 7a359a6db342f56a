"""The first step: a cell as a whole is empty, grey, black, or holds horizontal or vertical text."""

from enum import IntEnum

import numpy as np

from ...models.arrays import Array
from ...models.cell import Layout
from ...models.geometry import MM, px
from ...models.grouping import Grouping
from ...models.networks import infer
from ...models.page import SHADE_STEP, Page
from .components import Components
from .vote import softmax

FEATURES = 14
SIZE_STEP = 0.2  # of a logarithm: sizes this near each other are of one class
SHADE_SAMPLES = 5  # along each side
EDGE = px(0.5)  # what lies wholly this near to a cell's side is a remnant of its rule


class Whole(IntEnum):
    EMPTY = 0
    GREY = 1
    BLACK = 2
    HORIZONTAL = 3
    VERTICAL = 4


def judge_wholes(features: Array) -> Array:
    """For each cell, the probability of each `Whole`."""
    return softmax(infer("cell-kinds", features=features)[0])


def cell_boxes(layout: Layout) -> Array:
    return np.array([cell.box for cell in layout.cells], np.int64).reshape(-1, 4)


def cell_places(layout: Layout, grouping: Grouping) -> Array:
    """For each piece, its owner's place in `layout.cells`; one past the last if it has none."""
    places = np.full(1 << 16, len(layout.cells))
    places[[cell.id for cell in layout.cells]] = np.arange(len(layout.cells))
    return places[grouping.owners]


def remnants(boxes: Array, owners: Array) -> Array:
    """Which boxes lie along a side of their owner's box and do not leave it."""
    sides = [np.abs(boxes[:, axis::2] - owners[:, [side]]).max(axis=1) for side, axis in enumerate((0, 1, 0, 1))]
    return np.min(sides, axis=0) <= EDGE


def cell_features(page: Page, boxes: Array, places: Array, components: Components, kept: Array) -> Array:
    """A row for each of the cells' boxes: the paper's twelve features in its order, then two of the shade.

    Tints and black areas were lifted off the ink in preprocessing, so the paper's densities no longer show them.
    `places` is from `cell_places`, and `kept` marks the components that are text.
    """
    ink, count = components.ink, len(boxes)
    cells = places[components.pieces[components.spans[kept, 0]]]
    widths, heights = (components.boxes[kept, 2:] - components.boxes[kept, :2]).T
    masses, runs = components.total(ink.masses)[kept], components.total(np.diff(ink.offsets))[kept]
    gaps = (components.gaps * components.heights)[kept]
    inner = np.isfinite(gaps)

    def total(values: Array | None, among: Array = cells) -> Array:
        return np.bincount(among, values, count + 1)[:count]

    def size_classes(sizes: Array, among: Array = cells) -> Array:
        steps = np.unique(among * 64 + (np.log(sizes.clip(1, 1e4)) / SIZE_STEP).astype(np.int64))
        return total(None, steps[np.diff(steps, prepend=-2) > 1] // 64)

    number, pieces = total(None), total(None, places)
    each = np.maximum(number, 1)
    deleted = (pieces - total(components.total(np.ones(len(ink)))[kept])).clip(0)
    shades = _shades(page, boxes)
    columns = [
        np.log1p(number),
        total(masses * (components.turns[kept] > 0)) / total(masses).clip(1),
        np.log1p(total(~inner)),
        size_classes(heights),
        size_classes(widths),
        size_classes(gaps[inner], cells[inner]),
        total(runs / heights) / each,
        total(masses / (widths * heights)) / each,
        3 * np.sqrt(total(ink.masses, places) / (boxes[:, 2:] - boxes[:, :2]).prod(axis=1).clip(1)),
        np.log1p(total(heights) / each / MM),
        np.log1p(deleted),
        deleted / pieces.clip(1),
        np.log1p((255 - shades[:, shades.shape[1] // 2]) / 10),
        (255 - shades.mean(axis=1)) / 64,
    ]
    return np.stack(columns, axis=1, dtype=np.float32).clip(0, 5)


def _shades(page: Page, boxes: Array) -> Array:
    """The shade on a grid of points inside each box, darkest first."""
    steps = np.linspace(0.15, 0.85, SHADE_SAMPLES)
    columns, rows = (
        ((boxes[:, [axis]] * (1 - steps) + boxes[:, [axis + 2]] * steps) // SHADE_STEP).astype(int).clip(0, size - 1)
        for axis, size in enumerate(page.shade.shape[::-1])
    )
    shades = page.shade[rows[:, :, None], columns[:, None, :]].reshape(len(boxes), SHADE_SAMPLES**2)
    return np.sort(shades.astype(np.float32), axis=1)
