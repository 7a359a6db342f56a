"""Gives the print that was dropped out back to the steps that need captions and headings, mostly without reading it."""

import re
from dataclasses import dataclass

import numpy as np

from ...models.cell import Layout
from ...models.classes import Classification, Phrase
from ...models.grouping import Grouping
from ...models.page import Page
from ...models.profile import Match
from ...models.reading import Reading, Text
from ..read import read_page
from ..read.alphabets import UNKNOWN
from ..regions.boxes import area, holds
from ..regions.form import MONEY
from .anchoring import centres
from .dropout import together
from .stencil import line_of

FIGURES = re.compile(rf"{MONEY.pattern}|^\W*[A-Z]{{0,3}}\W?\d{{2,}}\w*$|\d ?%")  # a price, a reference or a rate
KNOWN = 0.99  # the confidence of a text that the profile holds


@dataclass(frozen=True)
class Recalled:
    """The form's print on one page. Its phrases number their pieces as if these came after the page's own."""

    print: Grouping
    phrases: tuple[Phrase, ...]
    texts: tuple[Text, ...]


def recall_print(
    match: Match | None, page: Page, layout: Layout, grouping: Grouping, classification: Classification
) -> Recalled | None:
    """Prices and references are read afresh: a new price can differ from the old one by a few pixels."""
    if not match or not match.lines:
        return None
    line = line_of(centres(match.print.boxes), np.array([box for box, _ in match.lines]).reshape(-1, 4))
    owners = np.zeros(len(match.print), np.uint16)
    phrases, texts = [], []
    for number, (box, text) in enumerate(match.lines):
        pieces = np.flatnonzero(line == number)
        if len(pieces) and text:
            cell = min(
                (cell for cell in layout.cells if holds(cell.box, box)), key=lambda cell: area(cell.box), default=None
            )
            owners[pieces] = owner = cell.id if cell else 0
            phrases.append(Phrase(pieces=tuple((pieces + len(grouping.ink)).tolist()), box=box, cell=owner))
            texts.append(Text(text=text, confidence=0 if UNKNOWN in text else KNOWN))
    dropped = Grouping(match.print, owners)

    figures = [number for number, text in enumerate(texts) if FIGURES.search(text.text)]
    if figures:
        again = Classification(cells=classification.cells, phrases=tuple(phrases[number] for number in figures))
        for number, text in zip(figures, read_page(page, _both(grouping, dropped), again).phrases, strict=True):
            texts[number] = text
    return Recalled(dropped, tuple(phrases), tuple(texts))


def with_print(
    recalled: Recalled | None, grouping: Grouping, classification: Classification, reading: Reading
) -> tuple[Grouping, Classification, Reading]:
    """The page's values with the form's print in them again, as pieces and phrases apart from what was written."""
    if not recalled:
        return grouping, classification, reading
    cells: dict[int, Text] = {}
    for phrase, text in zip(recalled.phrases, recalled.texts, strict=True):
        before = cells.get(phrase.cell)
        cells[phrase.cell] = (
            Text(text=f"{before.text}\n{text.text}", confidence=min(before.confidence, text.confidence))
            if before
            else text
        )
    cells.pop(0, None)
    # Within a cell, phrases stay in reading order: the caption comes before what was written under it.
    return (
        _both(grouping, recalled.print),
        classification.model_copy(update={"phrases": recalled.phrases + classification.phrases}),
        Reading(phrases=recalled.texts + reading.phrases, cells=cells | reading.cells),
    )


def _both(written: Grouping, printed: Grouping) -> Grouping:
    return Grouping(together([written.ink, printed.ink]), np.concatenate([written.owners, printed.owners]))
