"""Regions without words, and without the constraints between them."""

from formmill.models.cell import Layout
from formmill.models.classes import Classification
from formmill.models.profile import Match
from formmill.models.reading import Reading
from formmill.models.region import Region, Words
from formmill.models.ruling import Ruling
from formmill.workers.regions.arrangement import ARCS, arrange, between
from formmill.workers.regions.form import survey
from formmill.workers.regions.segment import regions_of, word_candidates
from formmill.workers.regions.shapes import shape_candidates
from formmill.workers.words import lexicon

# The paper's sellers all put both addresses above the items, and the payment under them.
PAPER_ARCS = (
    *ARCS,
    between("customer_address", "items", lambda address, items: address[1] < items[1]),
    between("return_address", "items", lambda address, items: address[1] < items[1]),
    between("items", "payment", lambda items, payment: items[1] < payment[1]),
)


def paper_alone(
    ruling: Ruling,
    layout: Layout,
    classification: Classification,
    reading: Reading | None,
    match: Match | None,
    words: Words = (),
) -> tuple[Region, ...]:
    form = survey(ruling, layout, classification, None, lexicon(words))
    return regions_of(arrange(shape_candidates(form), PAPER_ARCS), form.box)


def without_constraints(
    ruling: Ruling,
    layout: Layout,
    classification: Classification,
    reading: Reading | None,
    match: Match | None,
    words: Words = (),
) -> tuple[Region, ...]:
    form = survey(ruling, layout, classification, reading, lexicon(words))
    return regions_of(arrange(word_candidates(form), ()), form.box)


VARIANTS = {"the paper's method alone": paper_alone, "no constraints between regions": without_constraints}
