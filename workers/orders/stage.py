"""Reads the order on a page, from what the stages found there."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ...models.cell import Layout
from ...models.classes import Classification
from ...models.field import Field
from ...models.geometry import bounds
from ...models.order import Order, PriceList
from ...models.reading import Reading, Text
from ...models.region import Region
from ...models.rule import Rule

if TYPE_CHECKING:
    from ...models.grouping import Grouping
    from ...models.page import Page

READINGS = 12  # of each figure


def read_order(
    page: "Page",
    layout: Layout,
    grouping: "Grouping",
    classification: Classification,
    reading: Reading,
    fields: Sequence[Field],
    regions: Sequence[Region],
    prices: PriceList | None,
    rules: Sequence[Rule] = (),
) -> Order | None:
    """The page's order, passed or flagged; None if it is no order form. Coordinates are pixels of the upright page."""
    # The web server corrects and masks orders, and should not load the imaging libraries for that.
    from ..read import read_choices
    from ..read.alphabets import LATIN
    from .choices import without_floor
    from .compose import Form, compose_order
    from .snippets import find_snippets, stray_pieces, strays_among, with_noughts

    def reread(pieces: Sequence[int], alphabet: str | None) -> Sequence[Text]:
        whole = list(dict.fromkeys([*pieces, *strays_among(pieces, strays, grouping.ink)]))
        return without_floor(read_choices(page, grouping.ink.select(whole), alphabet or LATIN, READINGS))

    if not regions:
        return None
    strays = stray_pieces(classification, grouping.ink)
    snippets = with_noughts(find_snippets(layout, classification, reading, rules), classification, grouping)
    boxes = {region.kind: bounds(region.polygon) for region in regions}
    return compose_order(Form(snippets, grouping.ink, layout, rules, fields, boxes, reread), prices)
