"""The stage itself."""


import numpy as np

from ...models.cell import Layout
from ...models.grouping import Grouping
from ...models.ruling import Ruling
from .bodies import is_heavy, join_words, weigh
from .chaining import chain
from .cutting import cut_at_borders, mend
from .gravitation import UNASSIGNED, settle
from .linking import link
from .territory import map_fields


def group_ink(ruling: Ruling, layout: Layout) -> Grouping:
    """Give each piece of writing to the cell that it was meant for, or to none."""
    ink = ruling.writing
    if not layout.cells or not len(ink):
        return Grouping(ink, np.zeros(len(ink), np.uint16))
    territory = map_fields(layout, ink.shape)
    cuts = cut_at_borders(ink, territory)
    parts = weigh(ink, cuts, territory)
    bodies, words = join_words(parts)
    heavy = is_heavy(bodies)
    fields = np.full(len(bodies), UNASSIGNED)
    if heavy.any():
        chains = chain(bodies.homes[heavy], link(bodies.select(heavy), territory))
        fields[heavy] = np.where(chains.holds > 0, chains.homes, UNASSIGNED)
    found = territory.ids[settle(bodies, fields, heavy, territory)[words]]
    owners = np.zeros(len(ink), np.uint16)
    owners[parts.pieces] = found
    return mend(ink, owners, cuts, found[parts.shares < 1])
