"""From a page's structure and words to its regions."""

import math

from ...models.cell import Layout
from ...models.classes import Classification
from ...models.geometry import Box, outline, px
from ...models.profile import Match
from ...models.reading import Reading
from ...models.region import Region, RegionKind, Words
from ...models.ruling import Ruling
from ..words import lexicon
from .amounts import find_amounts, unnamed_total
from .arrangement import arrange
from .boxes import gap_across, gap_down, grown, height
from .customer import find_customers
from .form import Form, Line, survey
from .grids import find_grids, first_row
from .headings import find_headings
from .items import cut_tables, find_tables
from .payment import find_payments
from .rows import sums_of_table
from .sender import find_senders
from .shapes import shape_candidates
from .signatures import Candidate

POSTAGE = frozenset({"postage"})
MARGIN = px(0.6)
ORDER_EVIDENCE = 3  # the least that makes a page an order form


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
    each region's signature; what survives is delimited; and the constraints between regions choose among the rest.
    """
    if match:
        return match.regions
    form = survey(ruling, layout, classification, reading, lexicon(words))
    chosen = arrange(word_candidates(form) if reading else shape_candidates(form))
    is_order = is_order_form(form, chosen) if reading else len(chosen.keys() - {"return_address"}) >= 2
    return regions_of(chosen, form.box) if is_order else ()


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


def is_order_form(form: Form, chosen: dict[RegionKind, Candidate]) -> bool:
    """Tax returns have addresses, tables and totals too. An order form also speaks of ordering, prices or paying."""

    def strong(kind: RegionKind, least: float) -> bool:
        return kind in chosen and chosen[kind].worth >= least

    def says(meaning: str, share: float) -> bool:
        return any(line.share(frozenset([meaning])) >= share and not _is_code(line) for line in form.lines)

    prices = [line for line in form.print_at(chosen["items"].box) if line.priced] if "items" in chosen else []
    sums = form.print_at(chosen["amounts"].box) if strong("amounts", 0.5) else []
    titled = any("order" in line.meanings and line.letters <= 30 for line in form.lines[:5])
    evidence = [
        max(
            3.0 * (says("order_form", 0.3) and len(chosen) >= 2),
            2.0 * says("order_form", 0.1),
            1.5 * titled,
            1.0 * says("order", 0.15),
        ),
        0.5 * (sum(not line.prose for line in prices) >= 3),
        1.0 * (says("quantity", 0.4) and strong("items", 0.3)),
        1.0 * ((says("unit_price", 0.4) or sum(line.priced for line in form.lines) >= 2) and strong("items", 0.3)),
        1.0 * any(line.share(POSTAGE) >= 0.3 or (line.priced and line.meanings & POSTAGE) for line in sums),
        1.5 * strong("payment", 0.8),
        0.5 * strong("customer_address", 0.5),
        0.5 * strong("amounts", 0.5),
        0.5 * strong("items", 0.5),
    ]
    return sum(evidence) >= ORDER_EVIDENCE


def _is_code(line: Line) -> bool:
    """Official forms name their boxes by pairs of letters, one of which is bound to be "PU"."""
    return line.letters <= 2 and line.text.isascii()


def regions_of(chosen: dict[RegionKind, Candidate], page: Box) -> tuple[Region, ...]:
    regions = []
    for kind, candidate in chosen.items():
        left, top, right, bottom = grown(candidate.box, MARGIN)
        box = max(left, 0), max(top, 0), min(right, page[2]), min(bottom, page[3])
        regions.append(Region(kind=kind, polygon=outline(box), confidence=1 - math.exp(-2 * candidate.worth)))
    return tuple(regions)
