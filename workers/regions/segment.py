"""From a page's structure and words to its regions."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ...models.cell import Layout
from ...models.classes import Classification
from ...models.geometry import Box, outline, px
from ...models.profile import Match
from ...models.reading import Reading
from ...models.region import Region, RegionKind, Words
from ...models.ruling import Ruling
from ..words import lexicon
from .amounts import find_amounts, unnamed_total
from .arrangement import ARCS, arrange
from .boxes import gap_across, gap_down, grown, height
from .consistency import Arc
from .customer import find_customers
from .evidence import is_order_form, speaks_of_trade
from .form import Form, survey
from .grids import find_grids, first_row
from .headings import find_headings
from .items import cut_tables, find_tables
from .payment import find_payments
from .rows import sums_of_table
from .sender import find_senders
from .shapes import shape_candidates
from .signatures import Candidate
from .things import things_of
from .weighing import NETWORKS, opinion_of, weighed

MARGIN = px(0.6)
SURE_ODDS = 0.5  # log odds
# The networks' time grows with the square of a page's things, and a run without reading has little to spare.
MOST_THINGS, MOST_UNREAD_THINGS = 700, 250


def find_regions(
    ruling: Ruling,
    layout: Layout,
    classification: Classification,
    reading: Reading | None = None,
    match: Match | None = None,
    words: Words = (),
) -> tuple[Region, ...]:
    """The regions of an order form, in pixels of the upright page; none for a page that is no order form.

    A page that matched a profile has that profile's regions. On any other, anchors are found, grouped, and held to
    each region's signature; what survives is delimited and weighed; and the constraints between regions choose.
    """
    if match:
        return match.regions
    form = survey(ruling, layout, classification, reading, lexicon(words))
    return regions_of(choose(form, reading is not None), form.box)


def choose(
    form: Form,
    read: bool,
    networks: Sequence[str] = NETWORKS,
    arcs: Sequence[Arc[RegionKind, Candidate | None]] = ARCS,
) -> dict[RegionKind, Candidate]:
    """With no networks, or on a page too crowded for them, the signatures' own choice stands."""
    proposed = word_candidates(form) if read else shape_candidates(form)
    chosen = arrange(proposed, arcs)
    is_order = is_order_form(form, chosen) if read else len(chosen.keys() - {"return_address"}) >= 2
    most = MOST_THINGS if read else MOST_UNREAD_THINGS
    if networks and len(form.lines) <= most and (is_order or not read or speaks_of_trade(form)):
        things = things_of(form, proposed, chosen)
        if 0 < len(things.boxes) <= most:
            opinion = opinion_of(things, networks if read else networks[:1])
            # The networks take many a table for an order: where the words leave it open, they must see a customer too.
            sure = min(opinion.is_order, opinion.present["customer_address"]) > SURE_ODDS
            is_order = (is_order or sure) if read else opinion.is_order > 0
            return arrange(weighed(opinion, chosen), arcs) if is_order else {}
    return {kind: _as_chance(each) for kind, each in chosen.items()} if is_order else {}


def _as_chance(candidate: Candidate) -> Candidate:
    return replace(candidate, worth=1 - math.exp(-candidate.worth))


def word_candidates(form: Form) -> dict[RegionKind, list[Candidate]]:
    headings = find_headings(form)
    grids = find_grids(form)
    sure = [row.box for row in headings if row.worth >= 0.6]
    sure += [first_row(form, grid.box) for grid in grids if grid.worth >= 0.4 and height(grid.box) >= px(30)]
    customers, payments = find_customers(form, sure), find_payments(form, sure)
    sums = find_amounts(form, sure)
    tables = find_tables(form, headings, grids, [each for each in sums if each.worth >= 0.7])
    amounts = [_nearer_is_better(each, tables) for each in sums]
    for table in (table.box for table in tables if table.worth >= 0.4):
        amounts += [Candidate(box, 0.2) for box in (sums_of_table(form, table), unnamed_total(form, table)) if box]
    others = [each.box for each in customers + payments if each.worth >= 0.3]
    return {
        "customer_address": customers,
        "return_address": find_senders(form),
        "items": cut_tables(form, tables, [each.box for each in amounts], others),
        "amounts": amounts,
        "payment": payments,
    }


def _nearer_is_better(amounts: Candidate, tables: list[Candidate]) -> Candidate:
    """The order's sums follow its items closely; an "Amount" further off is more likely what a card is charged."""
    near = any(
        gap_down(amounts.box, table.box) <= px(20) and gap_across(amounts.box, table.box) < px(10) for table in tables
    )
    return Candidate(amounts.box, amounts.worth + 0.2 * near)


def regions_of(chosen: dict[RegionKind, Candidate], page: Box) -> tuple[Region, ...]:
    regions = []
    for kind, candidate in chosen.items():
        left, top, right, bottom = grown(candidate.box, MARGIN)
        box = max(left, 0), max(top, 0), min(right, page[2]), min(bottom, page[3])
        regions.append(Region(kind=kind, polygon=outline(box), confidence=candidate.worth))
    return tuple(regions)
