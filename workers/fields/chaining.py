"""Chains bodies along the line of writing, so that an entry takes what ran out of its cell with it."""

from dataclasses import dataclass

import numpy as np
from numba import njit

from ...models.arrays import Array
from .linking import Links


@dataclass(frozen=True)
class Chains:
    """By body: its chain, and what is known of that chain."""

    numbers: Array  # that of one of its bodies
    homes: Array  # the cell that holds it hardest
    holds: Array  # how hard; below 0, it has strayed and was meant for some other place


def chain(homes: Array, links: Links) -> Chains:
    """Take the likely links, strongest first, but none that is weaker than the holds that it would break.

    So a caption keeps to its cell, and two entries that meet at a rule each keep to their own.
    """
    likely = np.flatnonzero(links.strengths > 0)
    order = likely[np.argsort(-links.strengths[likely], kind="stable")]
    homes, holds = homes.copy(), links.holds.copy()
    numbers = _join(links.pairs[order], links.strengths[order], homes, holds)
    return Chains(numbers, homes[numbers], holds[numbers])


@njit(cache=True)
def _join(pairs: Array, strengths: Array, homes: Array, holds: Array) -> Array:
    """Union-find. The root of a chain carries its home and hold, which are changed in place."""
    parents = np.arange(len(homes))
    for link in range(len(pairs)):
        firm, weak = _root(parents, pairs[link, 0]), _root(parents, pairs[link, 1])
        if holds[weak] > holds[firm]:
            firm, weak = weak, firm
        if firm == weak:
            continue
        same_home = homes[firm] == homes[weak]
        broken = min(holds[firm], -holds[weak]) if same_home else holds[weak]
        if strengths[link] > broken:
            parents[weak] = firm
            holds[firm] += holds[weak] if same_home else -max(holds[weak], 0)
    for body in range(len(homes)):
        parents[body] = _root(parents, body)
    return parents


@njit(cache=True)
def _root(parents: Array, body: int) -> int:
    while parents[body] != body:
        parents[body] = parents[parents[body]]
        body = parents[body]
    return body
