"""Reads a comb: a row of boxes with one character in each."""

from collections.abc import Sequence

import numpy as np

from ...models.arrays import Grey
from ...models.classes import Phrase
from ...models.reading import Text
from .line import read_handwriting, read_print
from .weighing import NO_CLASS, Shares, shares_of

NEIGHBOURS = 2  # boxes on either side that say whether a ring is a zero or an O


def read_comb(lines: Sequence[Grey], phrases: Sequence[Phrase]) -> list[Text]:
    """A text for each filled box, from the left."""
    written = np.mean([phrase.handwritten for phrase in phrases] or [0]) > 0.5
    if not written:
        return [read_print(line, phrase.shares) for line, phrase in zip(lines, phrases, strict=True)]
    boxes = [_single(read_handwriting(line, NO_CLASS)) for line in lines]
    texts = []
    for box, readings in enumerate(boxes):
        others = boxes[max(box - NEIGHBOURS, 0) : box] + boxes[box + 1 : box + 1 + NEIGHBOURS]
        texts.append(_beside(readings, shares_of([reading for other in others for reading in other])))
    return texts


def _single(readings: list[Text]) -> list[Text]:
    """Only readings of one character, unless the box plainly holds more, as where a table was taken for a comb."""
    singles = [reading for reading in readings if len(reading.text) == 1]
    longer = sum(reading.confidence for reading in readings if len(reading.text) > 1)
    return singles if singles and longer < 0.9 else readings


def _beside(readings: list[Text], shares: Shares) -> Text:
    """The best reading once the neighbours have had their say."""
    digits = np.clip(shares[0], 0.08, 0.92)
    weights = np.array([each.confidence * (digits if each.text.isdigit() else 1 - digits) for each in readings])
    best = int(weights.argmax())
    claimed = sum(reading.confidence for reading in readings)
    return Text(text=readings[best].text, confidence=claimed * weights[best] / max(weights.sum(), 1e-12))
