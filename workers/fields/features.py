"""What the linking network is told about each body, and about each of its neighbours."""

import numpy as np
from numba import njit

from ...models.arrays import Array
from ...models.geometry import MM, px
from .bodies import PRINT_HEIGHT, Bodies
from .territory import STEP, Territory

SIGHT = px(24)  # borders further away than this are all alike
LINE = 4 * MM  # the usual height of writing, against which lengths are given


def describe_bodies(bodies: Bodies, territory: Territory) -> Array:
    """A row for each body: its size and build, its cell, and the border and the cell beyond on each side."""
    sizes, wholes = (boxes[:, 2:] - boxes[:, :2] for boxes in (bodies.boxes, bodies.wholes))
    written = np.bincount(bodies.homes, bodies.masses * (wholes[:, 1] > PRINT_HEIGHT), len(territory.ids))
    inked = np.bincount(bodies.homes, bodies.masses, len(territory.ids))
    field_sizes = np.log1p((territory.boxes[:, 2:] - territory.boxes[:, :2]).clip(0, 60 * MM) / LINE)
    fields = np.column_stack([territory.ids > 0, territory.combed, field_sizes, _soft(written, 200), _soft(inked, 200)])
    fields[0] = 0

    borders, beyond = _look_around(bodies.centres.astype(np.int64), bodies.homes, territory.cells, STEP)
    extents = np.abs(bodies.boxes - np.tile(bodies.centres, 2))
    columns = [
        np.log(np.hstack([sizes, wholes]) / LINE),
        2 * np.log(wholes[:, 1] / _usual_height(wholes[:, 1])),
        np.log(bodies.masses / 200),
        2 * bodies.masses / sizes.prod(axis=1),
        2 * np.log(bodies.pens / 4),
        np.log(bodies.runs / sizes[:, 1]),
        np.log(bodies.letters),
        2 * (1 - bodies.shares),
        4 * extents[:, :2] / sizes - 2,
        fields[bodies.homes],
        _soft(borders, 8) - 1,
        _soft(borders - extents, 4),
        np.minimum(borders / np.maximum(sizes[:, 1:], MM), 6) / 3,
        (fields[beyond] * (borders < SIGHT)[..., None]).reshape(len(bodies), -1),
    ]
    return np.column_stack(columns).astype(np.float32)


def describe_pairs(bodies: Bodies, neighbours: Array) -> Array:
    """For each body and neighbour: the gap between them, and how alike they are in line, size and pen."""
    columns = [
        *bodies.boxes.T,
        *bodies.wholes.T[1::2],
        *bodies.centres.T,
        np.log(bodies.pens),
        bodies.homes,
        bodies.pieces,
    ]
    table = np.array(columns, np.float32)
    left, top, right, bottom, head, foot, x, y, pen, home, piece = table[..., None]
    left2, top2, right2, bottom2, head2, foot2, x2, y2, pen2, home2, piece2 = table[:, neighbours]
    height = np.maximum(foot - head, foot2 - head2)
    gap_x, gap_y = np.maximum(left2 - right, left - right2), np.maximum(top2 - bottom, top - bottom2)
    pairs = [
        _soft(gap_x, 4),
        _soft(gap_y, 4),
        _soft(gap_x / height, 0.15),
        _soft(gap_y / height, 0.15),
        _soft(head2 - head, 1),
        _soft(foot2 - foot, 1),
        _soft(np.abs(head2 - head) / height, 0.05),
        _soft(np.abs(foot2 - foot) / height, 0.05),
        _soft((x2 - x) / height, 0.5),
        _soft((y2 - y) / height, 0.1),
        np.log((foot2 - head2) / (foot - head)),
        3 * np.abs(pen2 - pen),
        home2 != home,
        piece2 == piece,
    ]
    return np.stack(pairs, axis=-1, dtype=np.float32)


def _usual_height(heights: Array) -> float:
    """Of the writing on this page. A piece that is twice as high is likely to be two that touch."""
    large = heights[heights > PRINT_HEIGHT]
    return float(np.median(large)) if len(large) else LINE


def _soft(values: Array, scale: float) -> Array:
    """Keeps small differences near zero apart, and large values in bounds."""
    return np.copysign(np.log1p(np.abs(values) / scale), values) / 2


@njit(cache=True)
def _look_around(points: Array, homes: Array, cells: Array, step: int) -> tuple[Array, Array]:
    """To the left, top, right and bottom of each point: how far its home reaches, and what lies beyond."""
    distances, beyond = np.full((len(points), 4), SIGHT), np.zeros((len(points), 4), np.int64)
    for point in range(len(points)):
        for side in range(4):
            x, y = points[point, 0] // step, points[point, 1] // step
            across, down = (side - 1) * (side % 2 == 0), (side - 2) * (side % 2)
            for distance in range(step, SIGHT, step):
                x, y = x + across, y + down
                if not (0 <= x < cells.shape[1] and 0 <= y < cells.shape[0]):
                    break
                if cells[y, x] != homes[point]:
                    distances[point, side], beyond[point, side] = distance, cells[y, x]
                    break
    return distances, beyond
