"""The nearest boxes on each side of a box."""

import numpy as np
from numba import njit

from ...models.arrays import Array
from ...models.geometry import px

# A row of neighbours holds the nearest three to the left, three to the right, two above and two below.
LEFT, RIGHT, ABOVE, BELOW, SLOTS = 0, 3, 6, 8, 10
REACH_ALONG = px(12)  # the widest gap within a line of writing
REACH_ACROSS = px(4)
TILE = px(6)


def find_neighbours(boxes: Array, among: Array) -> Array:
    """For each box, `SLOTS` numbers of boxes in `among`, nearest first on each side; -1 where there is none.

    A box is not its own neighbour.
    """
    if not len(boxes) or not len(among):
        return np.full((len(boxes), SLOTS), -1)
    among = among.astype(np.int64)
    tiles = (among - (0, 0, 1, 1)) // TILE
    columns, rows = tiles[:, 2].max() + 1, tiles[:, 3].max() + 1

    # Each box is listed under every tile that it covers.
    wide, high = (tiles[:, 2:] - tiles[:, :2] + 1).T
    listed = np.repeat(np.arange(len(among)), wide * high)
    down, across = np.divmod(np.arange(len(listed)) - (np.cumsum(wide * high) - wide * high)[listed], wide[listed])
    under = (tiles[listed, 1] + down) * columns + tiles[listed, 0] + across
    order = np.argsort(under, kind="stable")
    starts = np.searchsorted(under[order], np.arange(rows * columns + 1))
    return _nearest(boxes.astype(np.int64), among, listed[order], starts, columns, rows)


@njit(cache=True)
def _nearest(boxes: Array, among: Array, listed: Array, starts: Array, columns: int, rows: int) -> Array:
    found = np.full((len(boxes), SLOTS), -1)
    distances = np.empty(SLOTS)
    seen = np.full(len(among), -1)
    for box in range(len(boxes)):
        left, top, right, bottom = boxes[box, 0], boxes[box, 1], boxes[box, 2], boxes[box, 3]
        distances[:] = np.inf
        first, last = max(left - REACH_ALONG, 0) // TILE, min((right + REACH_ALONG) // TILE + 1, columns)
        for row in range(max(top - REACH_ACROSS, 0) // TILE, min((bottom + REACH_ACROSS) // TILE + 1, rows)):
            for place in range(starts[row * columns + min(first, last)], starts[row * columns + last]):
                other = listed[place]
                if seen[other] == box:
                    continue
                seen[other] = box
                to_left, to_top = among[other, 0] - left, among[other, 1] - top
                to_right, to_bottom = among[other, 2] - right, among[other, 3] - bottom
                gap_x = max(among[other, 0] - right, left - among[other, 2])
                gap_y = max(among[other, 1] - bottom, top - among[other, 3])
                if gap_x > REACH_ALONG or gap_y > REACH_ACROSS or to_left == to_top == to_right == to_bottom == 0:
                    continue
                if 2 * gap_y < gap_x - 2 * max(gap_y, 0):  # beside it, rather than above or below
                    slot, end = (LEFT, RIGHT) if to_left + to_right < 0 else (RIGHT, ABOVE)
                else:
                    slot, end = (ABOVE, BELOW) if to_top + to_bottom < 0 else (BELOW, SLOTS)
                distance = max(gap_x, 0) + 3 * max(gap_y, 0) + (abs(to_left + to_right) + abs(to_top + to_bottom)) / 16
                for rank in range(slot, end):  # insertion, which pushes the further ones along
                    if distance < distances[rank]:
                        distance, distances[rank] = distances[rank], distance
                        other, found[box, rank] = found[box, rank], other
    return found
