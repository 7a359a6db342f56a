"""The stage itself."""

import numpy as np

from ...models.cell import Layout
from ...models.geometry import MM
from ...models.grouping import Grouping
from ...models.ruling import Ruling
from .bodies import join_words, weigh
from .cutting import cut_at_borders, mend
from .gravitation import UNASSIGNED, settle
from .territory import map_fields

CRUMB = 0.1 * MM**2  # less ink than this has no shape to judge it by


def group_ink(ruling: Ruling, layout: Layout) -> Grouping:
    """Give each piece of writing to the cell that it was meant for, or to none."""
    ink = ruling.writing
    if not layout.cells or not len(ink):
        return Grouping(ink, np.zeros(len(ink), np.uint16))
    territory = map_fields(layout, ink.shape)
    cuts = cut_at_borders(ink, territory)
    parts = weigh(ink, cuts, territory)
    bodies, words = join_words(parts)
    heavy = bodies.masses >= CRUMB
    fields = settle(bodies, np.where(heavy & (bodies.shares > 0.5), bodies.homes, UNASSIGNED), heavy, territory)
    found = territory.ids[fields[words]]
    owners = np.zeros(len(ink), np.uint16)
    order = np.argsort(parts.masses, kind="stable")
    owners[parts.pieces[order]] = found[order]
    return mend(ink, owners, cuts, owners[cuts.pieces])
