"""Grouping by the paper's method alone, and with each of its ideas taken away."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from formmill.models.arrays import Array
from formmill.models.cell import Layout
from formmill.models.grouping import Grouping
from formmill.models.rule import Rule
from formmill.models.ruling import Ruling
from formmill.workers.fields.bodies import Bodies, weigh
from formmill.workers.fields.cutting import Cuts
from formmill.workers.fields.gravitation import UNASSIGNED, settle
from formmill.workers.fields.grouping import chain_entries, group_ink
from formmill.workers.fields.territory import Territory, map_fields


def _whole_pieces(assign: Callable[[Bodies, Territory], Array], ruling: Ruling, layout: Layout) -> Grouping:
    ink = ruling.writing
    if not layout.cells or not len(ink):
        return Grouping(ink, np.zeros(len(ink), np.uint16))
    territory = map_fields(layout, ink.shape)
    bodies = weigh(ink, Cuts(ink.select([]), np.zeros(0, int), np.zeros(0, int)), territory)
    return Grouping(ink, territory.ids[assign(bodies, territory)])


def _gravitation(bodies: Bodies, territory: Territory) -> Array:
    return settle(bodies, np.full(len(bodies), UNASSIGNED), np.ones(len(bodies), bool), territory)


def _chains_alone(bodies: Bodies, territory: Territory, rules: Sequence[Rule]) -> Array:
    fields = chain_entries(bodies, territory, rules)
    return np.where(fields == UNASSIGNED, bodies.homes, fields)


VARIANTS: dict[str, Callable[[Ruling, Layout], Grouping]] = {
    "the paper's method alone": partial(_whole_pieces, _gravitation),
    "the cell under each piece's centre": partial(_whole_pieces, lambda bodies, _: bodies.homes),
    "chaining without gravitation": partial(group_ink, assign=_chains_alone),
}
