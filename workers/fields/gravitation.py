"""Chen and Lee's grouping: bodies of ink fall toward their neighbours until they come to rest in a field.

What is written in one field lies close together, so a body near a border is pulled hardest by the rest of its own
entry. The paper's formula for the force is lost; this takes mass over squared distance.
"""

import numpy as np

from ...models.arrays import Array, Mask
from .bodies import Bodies
from .neighbours import find_neighbours
from .territory import Territory

UNASSIGNED = -1
GRAVITY = 5  # turns a pull into pixels of movement; the paper's value
ROUNDS = 10
AT_REST = 3  # pixels a round
LEAST_DENSITY = 0.6  # of the area that a body adds to another, for the two to merge


def settle(bodies: Bodies, fields: Array, pulling: Mask, territory: Territory) -> Array:
    """A field for every body. Those that are `UNASSIGNED` in `fields` move; only those marked as `pulling` pull."""
    fields = fields.copy()
    loose, heavy = np.flatnonzero(fields == UNASSIGNED), np.flatnonzero(pulling)
    found = find_neighbours(bodies.boxes[loose], bodies.boxes[heavy])
    near = np.where(found >= 0, np.append(heavy, 0)[found], loose[:, None])  # a body does not pull on itself

    centres = gravitate(bodies, loose, near, territory)
    central = loose[territory.in_centre_area(centres[loose])]
    fields[central] = territory.field_at(centres[central])
    fields = merge_by_density(bodies.boxes + np.tile(centres - bodies.centres, 2), bodies.masses, fields, loose, near)
    return np.where(fields == UNASSIGNED, territory.field_at(centres), fields)


def gravitate(bodies: Bodies, loose: Array, near: Array, territory: Territory) -> Array:
    """Every body's centre after the `loose` ones have moved, each pulled by its row of `near`.

    A body stops for good in the centre area of a field, or where the pull on it is slight.
    """
    centres = bodies.centres.copy()
    for _ in range(ROUNDS):
        moving = ~territory.in_centre_area(centres[loose])
        loose, near = loose[moving], near[moving]
        toward = centres[near] - centres[loose, None]
        distances = np.maximum(np.hypot(toward[..., 0], toward[..., 1]), 1)
        pulls = GRAVITY * bodies.masses[near] / distances**2 * (near != loose[:, None])
        # However strong the pulls, a body goes no more than half way to those that pull it.
        shares = pulls / distances
        steps = (shares[..., None] * toward).sum(axis=1) / np.maximum(2 * shares.sum(axis=1, keepdims=True), 1)
        centres[loose] += steps
        moving = np.hypot(*steps.T) >= AT_REST
        if not moving.any():
            break
        loose, near = loose[moving], near[moving]
    return centres


def merge_by_density(boxes: Array, masses: Array, fields: Array, loose: Array, near: Array) -> Array:
    """A body joins an assigned neighbour when it would fill most of the area that it adds to that one's box."""
    fields = fields.copy()
    own, others = boxes[loose, None], boxes[near]
    around = np.maximum(own[..., 2:], others[..., 2:]) - np.minimum(own[..., :2], others[..., :2])
    added = around.prod(axis=2) - (others[..., 2:] - others[..., :2]).prod(axis=2)
    densities = masses[loose, None] / np.maximum(added, 1)
    for _ in range(ROUNDS):
        offered = np.where(fields[near] == UNASSIGNED, 0, densities)
        merging = (fields[loose] == UNASSIGNED) & (offered.max(axis=1) > LEAST_DENSITY)
        if not merging.any():
            break
        fields[loose[merging]] = fields[near[merging, offered[merging].argmax(axis=1)]]
    return fields
