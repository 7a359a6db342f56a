"""Connected groups in a graph given by its links."""

import numpy as np

from ..models.arrays import Array


def connected_groups(count: int, first: Array, second: Array) -> Array:
    """For each of `count` nodes, the lowest node that the links `first[n]`-`second[n]` join it to."""
    group = np.arange(count)
    while (apart := group[first] != group[second]).any():
        ends = group[first[apart]], group[second[apart]]
        np.minimum.at(group, np.maximum(*ends), np.minimum(*ends))
        while (group != (higher := group[group])).any():
            group = higher
    return group


def group_boxes(boxes: Array, starts: Array) -> Array:
    """The box around each stretch of boxes, from one of `starts` to the next."""
    return np.hstack([np.minimum.reduceat(boxes[:, :2], starts), np.maximum.reduceat(boxes[:, 2:], starts)])
