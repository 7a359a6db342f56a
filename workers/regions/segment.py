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
from .arrangement import arrange
from .blocks import find_amounts, find_customers, find_payments
from .boxes import grown
from .form import Form, survey
from .items import find_headings, find_items
from .sender import find_senders
from .shapes import shape_candidates
from .signatures import Candidate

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
    return regions_of(chosen, form.box) if not reading or is_order_form(form, chosen) else ()


def word_candidates(form: Form) -> dict[RegionKind, list[Candidate]]:
    headings = find_headings(form)
    sure = [row.box for row in headings if row.worth >= 0.6]
    amounts = find_amounts(form, sure)
    return {
        "customer_address": find_customers(form, sure),
        "return_address": find_senders(form),
        "items": find_items(form, headings, [each.box for each in amounts]),
        "amounts": amounts,
        "payment": find_payments(form),
    }


def is_order_form(form: Form, chosen: dict[RegionKind, Candidate]) -> bool:
    """Tax returns have addresses, tables and totals too. An order form also speaks of ordering, prices or paying."""

    def strong(kind: RegionKind, least: float) -> bool:
        return kind in chosen and chosen[kind].worth >= least

    def says(meaning: str, share: float) -> bool:
        return any(line.share(frozenset([meaning])) >= share for line in form.lines)

    evidence = [
        2.0 if says("order_form", 0.1) else 1.0 * says("order", 0.15),
        1.0 * (says("quantity", 0.4) and strong("items", 0.3)),
        1.0 * ((says("unit_price", 0.4) or sum(line.priced for line in form.lines) >= 2) and strong("items", 0.3)),
        1.0 * (says("postage", 0.3) and strong("amounts", 0.5)),
        1.5 * strong("payment", 0.8),
        0.5 * strong("customer_address", 0.5),
        0.5 * strong("amounts", 0.5),
        0.5 * strong("items", 0.5),
    ]
    return sum(evidence) >= ORDER_EVIDENCE


def regions_of(chosen: dict[RegionKind, Candidate], page: Box) -> tuple[Region, ...]:
    regions = []
    for kind, candidate in chosen.items():
        left, top, right, bottom = grown(candidate.box, MARGIN)
        box = max(left, 0), max(top, 0), min(right, page[2]), min(bottom, page[3])
        regions.append(Region(kind=kind, polygon=outline(box), confidence=1 - math.exp(-2 * candidate.worth)))
    return tuple(regions)
