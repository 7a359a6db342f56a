"""The classes and labels stages run on a drawn sheet, with the stages before and between them made faultless."""

import numpy as np

from formmill.models.classes import Classification
from formmill.models.field import Field
from formmill.models.reading import Reading, Text
from formmill.orchestrator.samples import Sheet, true_grouping, true_layout, true_page
from formmill.workers.classes import classify
from formmill.workers.labels import label_fields
from formmill.workers.pieces import find_pieces
from formmill.workers.read.page import gather_cells


def classified(sheet: Sheet) -> Classification:
    return classify(true_page(sheet), tuple(sheet.rules), true_layout(sheet), true_grouping(sheet))


def true_reading(sheet: Sheet, classification: Classification) -> Reading:
    """Each entry's text goes to the phrase that holds its heaviest piece."""
    texts, first = [[] for _ in classification.phrases], 0
    holder = {piece: number for number, phrase in enumerate(classification.phrases) for piece in phrase.pieces}
    for entry in sheet.entries:
        pieces = find_pieces(entry.pixels)
        if (heaviest := first + int(np.argmax(pieces.masses))) in holder:
            texts[holder[heaviest]].append((entry.box[0], entry.text))
        first += len(pieces)
    read = [Text(text=" ".join(text for _, text in sorted(parts)), confidence=1.0) for parts in texts]
    return gather_cells(classification, read)


def fields_of(sheet: Sheet) -> tuple[Field, ...]:
    values = true_page(sheet), tuple(sheet.rules), true_layout(sheet), true_grouping(sheet)
    classification = classify(*values)
    return label_fields(*values, classification, true_reading(sheet, classification))


def pairs(sheet: Sheet) -> list[tuple[str, str]]:
    return [(field.label, field.value) for field in fields_of(sheet)]
