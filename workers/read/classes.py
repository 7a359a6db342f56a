"""What was read corrects a cell's class. Broken print fools a vote on its pieces sooner than it does a recogniser."""

from ...models.classes import CellClass, Classification, Verdict
from ...models.reading import Reading, Text
from .alphabets import CAPITALS, UNKNOWN, is_figures

BY_CONTENT = ("digits", "text", "capitals")
LIKELY = 0.8
LONG_NUMBER = 4  # figures; so many are a number even if one of them is in doubt


def classes_as_read(classification: Classification, reading: Reading) -> Classification:
    cells = dict(classification.cells)
    for cell, text in reading.cells.items():
        verdict, read = cells[cell], _verdict(text)
        if read and verdict.kind in BY_CONTENT and read.kind != verdict.kind:
            cells[cell] = read
    return classification.model_copy(update={"cells": cells})


def _verdict(text: Text) -> Verdict | None:
    """None where the reading does not settle it. Confidence says nothing of letter case."""
    kind: CellClass | None = None
    if is_figures(text.text) and (text.confidence > LIKELY or sum(map(str.isdigit, text.text)) >= LONG_NUMBER):
        kind = "digits"
    elif text.confidence > LIKELY and UNKNOWN not in text.text and any(map(str.isalpha, text.text)):
        kind = "capitals" if set("".join(text.text.split())) <= set(CAPITALS) else "text"
    return Verdict(kind=kind, confidence=max(text.confidence, LIKELY)) if kind else None
