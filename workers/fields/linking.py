"""Asks a small graph network which neighbours are of one entry, and which bodies have left their own cell."""

from dataclasses import dataclass

import numpy as np

from ...models.arrays import Array
from ...models.networks import infer
from .bodies import Bodies
from .features import describe_bodies, describe_pairs
from .neighbours import find_neighbours
from .territory import Territory

BENEFIT_OF_DOUBT = 0.5  # log odds added to each hold: taking an entry from its own cell is the worse mistake


@dataclass(frozen=True)
class Links:
    """All in log odds."""

    pairs: Array  # a row of two bodies for each link
    strengths: Array  # by link: that the two are of one entry
    holds: Array  # by body: that it was meant for the place where it lies
    handwritten: Array  # by body


def network_inputs(bodies: Bodies, territory: Territory) -> dict[str, Array]:
    neighbours = find_neighbours(bodies.boxes, bodies.boxes)
    return {
        "bodies": describe_bodies(bodies, territory),
        "pairs": describe_pairs(bodies, neighbours),
        "neighbours": neighbours.astype(np.int64),
    }


def link(bodies: Bodies, territory: Territory) -> Links:
    """Where two bodies are each other's neighbours, their link has the mean of the two answers."""
    inputs = network_inputs(bodies, territory)
    verdicts, strengths = infer("links", **inputs)
    first, slot = np.nonzero(inputs["neighbours"] >= 0)
    second = inputs["neighbours"][first, slot]
    keys, which = np.unique(np.minimum(first, second) * len(bodies) + np.maximum(first, second), return_inverse=True)
    means = np.bincount(which, strengths[first, slot]) / np.bincount(which)
    holds, handwritten = verdicts.T.astype(np.float64)
    return Links(np.stack(np.divmod(keys, len(bodies)), axis=1), means, holds + BENEFIT_OF_DOUBT, handwritten)
