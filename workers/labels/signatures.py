"""A signature is present or absent, by the amount of ink alone. It is not read."""

import numpy as np

from ...models.arrays import Array
from ...models.classes import Classification, Phrase
from ...models.field import Field
from ...models.geometry import bounds, px
from ...models.grouping import Grouping
from ...models.reading import Reading, Text
from ..read.page import gather_cells
from .blank import Blank
from .texts import Texts

SIGNED = px(1) * px(4)  # pixels of ink that a short signature has at least
SMALLEST_STROKE = px(2)
RISE = px(3)  # of a signature over the room of its line


def judge_signature(blank: Blank, grouping: Grouping, texts: Texts) -> Text:
    """A small mark, or a name that was typed there, is doubtful."""
    strokes = _unprinted(grouping, texts)
    if blank.cells:
        inside = np.isin(grouping.owners[strokes], blank.cells)
    else:
        left, top, right, bottom = bounds(blank.polygon)
        x, y = grouping.ink.centres[strokes].T
        inside = (x >= left) & (x <= right) & (y >= top - RISE) & (y <= bottom)
    amount = grouping.ink.masses[strokes[inside]].sum() / SIGNED
    if amount >= 1:
        return Text(text="present", confidence=0.98 if amount >= 2 else 0.7)
    return Text(text="absent", confidence=0.98 if amount < 0.3 and not blank.entry.text else 0.6)


def unread_signatures(classification: Classification, reading: Reading, fields: tuple[Field, ...]) -> Reading:
    """The reading without what it made of signatures, so that no cell's text gives a guess at a name."""
    places = [(field.cells, bounds(field.polygon)) for field in fields if field.kind == "signature"]
    if not places:
        return reading

    def signed(phrase: Phrase) -> bool:
        x, y = (phrase.box[0] + phrase.box[2]) / 2, (phrase.box[1] + phrase.box[3]) / 2
        return phrase.handwritten >= 0.5 and any(
            phrase.cell in cells or (left <= x <= right and top <= y <= bottom)
            for cells, (left, top, right, bottom) in places
        )

    pairs = zip(classification.phrases, reading.phrases, strict=True)
    return gather_cells(
        classification, [Text(text="", confidence=1) if signed(phrase) else text for phrase, text in pairs]
    )


def _unprinted(grouping: Grouping, texts: Texts) -> Array:
    """The pieces of some size that are in no legible print. A flourish is often in no phrase at all."""
    boxes = grouping.ink.boxes
    chosen = (boxes[:, 2:] - boxes[:, :2]).max(axis=1, initial=0) >= SMALLEST_STROKE
    for said in texts.all:
        if not said.written and (said.confidence >= 0.5 or said in texts.captions):
            chosen[list(said.phrase.pieces)] = False
    return np.flatnonzero(chosen)
