"""In a tight table, entries fill their cells from rule to rule, and a link may reach one character too far."""

import numpy as np

from ...models.arrays import Array, Mask
from .bodies import Bodies
from .territory import Territory

CLOSE = 0.45  # of a character's height: the widest gap within an entry
LIKE_HEIGHT = 0.5
FILLS = 0.4  # of a box's width and of its height


def send_home(bodies: Bodies, fields: Array, handwritten: Mask) -> Array:
    """A whole character that was taken from a cell goes back if it stands close to what that cell has kept.

    An entry runs over at its end and seldom at its start, so one from the left keeps it unless twice as far off.
    """
    left, top, right, bottom = bodies.boxes.T
    heights, at_home = bottom - top, handwritten & (fields == bodies.homes)
    taken = handwritten & (bodies.shares == 1) & (bodies.homes > 0) & (fields > 0) & ~at_home
    returned = fields.copy()
    for body in np.flatnonzero(taken & np.isin(bodies.homes, fields[at_home])).tolist():
        shared = np.minimum(bottom, bottom[body]) - np.maximum(top, top[body])
        beside = handwritten & (shared > LIKE_HEIGHT * heights[body])
        beside[body] = False
        own, taker = beside & at_home & (fields == bodies.homes[body]), beside & (fields == fields[body])
        if own.any() and (taker & at_home).any():
            gaps = np.maximum(left - right[body], left[body] - right)
            from_right = left[taker].min() > left[body]
            if gaps[own].min() <= min(CLOSE * heights[body], np.inf if from_right else gaps[taker].min() / 2):
                returned[body] = bodies.homes[body]
    return returned


def keep_in_combs(bodies: Bodies, fields: Array, territory: Territory) -> Array:
    """A character that fills a box of a comb is that box's, whatever ties it to the next: often a bit of faded rule."""
    sizes, rooms = (boxes[:, 2:] - boxes[:, :2] for boxes in (bodies.boxes, territory.boxes[bodies.homes]))
    fills = territory.combed[bodies.homes] & (sizes >= FILLS * rooms).all(axis=1)
    occupied = np.isin(fields, bodies.homes[fills & (fields == bodies.homes)])
    return np.where(fills & occupied & territory.combed[fields], bodies.homes, fields)
