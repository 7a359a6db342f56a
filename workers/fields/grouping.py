"""The stage itself."""

from collections.abc import Callable, Sequence

import numpy as np

from ...models.arrays import Array
from ...models.cell import Layout
from ...models.grouping import Grouping
from ...models.rule import Rule
from ...models.ruling import Ruling
from .bodies import Bodies, is_heavy, join_words, weigh
from .chaining import chain
from .cutting import concatenate, cut_at_borders, mend
from .folds import lift_fold_edges
from .gravitation import UNASSIGNED, settle
from .linking import link
from .margins import adopt
from .returns import keep_in_combs, send_home
from .seams import move_seams
from .territory import Territory, map_fields
from .ticks import claim_ticks

SURELY_WRITTEN = 2.0  # log odds, as the mean of a chain


def chain_entries(bodies: Bodies, territory: Territory, rules: Sequence[Rule]) -> Array:
    """A field for each body whose chain holds to one. Crumbs, and strays that no link caught, stay unassigned."""
    fields, heavy = np.full(len(bodies), UNASSIGNED), is_heavy(bodies)
    if heavy.any():
        bodies = bodies.select(heavy)
        links = link(bodies, territory)
        chains = chain(bodies.homes, links)
        handwritten = np.bincount(chains.numbers, links.handwritten - SURELY_WRITTEN)[chains.numbers] > 0
        held = np.where(chains.holds > 0, chains.homes, UNASSIGNED)
        held = keep_in_combs(bodies, send_home(bodies, held, handwritten), territory)
        fields[heavy] = adopt(bodies, held, chains.numbers, handwritten, territory, rules)
    return fields


def assign_fields(bodies: Bodies, territory: Territory, rules: Sequence[Rule]) -> Array:
    """Chains stay where they hold, and whatever is left falls toward them."""
    return settle(bodies, chain_entries(bodies, territory, rules), is_heavy(bodies), territory)


def group_ink(
    ruling: Ruling, layout: Layout, assign: Callable[[Bodies, Territory, Sequence[Rule]], Array] = assign_fields
) -> Grouping:
    """Give each piece of writing to the cell that it was meant for, or to none."""
    if not layout.cells or not len(ruling.writing):
        return Grouping(ruling.writing, np.zeros(len(ruling.writing), np.uint16))
    territory = map_fields(layout, ruling.writing.shape)
    ink, edges = lift_fold_edges(ruling.writing, layout.corners, territory)
    if not len(ink):
        return Grouping(edges, np.zeros(len(edges), np.uint16))

    cuts = cut_at_borders(ink, territory)
    parts = weigh(ink, cuts, territory)
    bodies, words = join_words(parts)
    owners = territory.ids[assign(bodies, territory, ruling.rules)]
    whole_owners, part_owners = np.split(owners[words], [len(parts) - len(cuts.pieces)])
    grouping = claim_ticks(mend(ink, whole_owners, move_seams(cuts, part_owners, bodies, owners), part_owners), layout)
    return Grouping(concatenate(grouping.ink, edges), np.pad(grouping.owners, (0, len(edges))))
