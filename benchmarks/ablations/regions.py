"""Regions without words, without the constraints between them, and without the networks."""

from collections.abc import Callable
from typing import Any

from formmill.models.cell import Layout
from formmill.models.classes import Classification
from formmill.models.profile import Match
from formmill.models.reading import Reading
from formmill.models.region import Region, Words
from formmill.models.ruling import Ruling
from formmill.workers.regions.arrangement import ARCS, between
from formmill.workers.regions.form import survey
from formmill.workers.regions.segment import choose, regions_of
from formmill.workers.words import lexicon

# The paper's sellers all put both addresses above the items, and the payment under them.
PAPER_ARCS = (
    *ARCS,
    between("customer_address", "items", lambda address, items: address[1] < items[1]),
    between("return_address", "items", lambda address, items: address[1] < items[1]),
    between("items", "payment", lambda items, payment: items[1] < payment[1]),
)


def _variant(with_words: bool, **settings: Any) -> Callable[..., tuple[Region, ...]]:
    def find_regions(
        ruling: Ruling,
        layout: Layout,
        classification: Classification,
        reading: Reading | None,
        match: Match | None,
        words: Words = (),
    ) -> tuple[Region, ...]:
        form = survey(ruling, layout, classification, reading if with_words else None, lexicon(words))
        return regions_of(choose(form, with_words, **settings), form.box)

    return find_regions


VARIANTS = {
    "the paper's method alone": _variant(False, networks=(), arcs=PAPER_ARCS),
    "no constraints between regions": _variant(True, arcs=()),
    "no networks": _variant(True, networks=()),
}
