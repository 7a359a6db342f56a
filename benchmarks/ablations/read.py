"""Reading with one of its ideas taken away. The stage has no paper, so PP-OCR by itself stands in for one."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from formmill.models.arrays import Grey
from formmill.models.classes import Classification, Phrase
from formmill.models.grouping import Grouping
from formmill.models.page import Page
from formmill.models.reading import Reading, Text
from formmill.workers.read.ctc import Frames
from formmill.workers.read.image import line_of, straighten
from formmill.workers.read.page import gather_cells, read_phrase
from formmill.workers.read.recognisers import own_frames, pp_frames


def _grouped_ink(page: Page, grouping: Grouping, phrase: Phrase) -> Grey:
    return line_of(page, grouping.ink.select(phrase.pieces), phrase.turn)


def _crop(page: Page, grouping: Grouping, phrase: Phrase) -> Grey:
    """All that lies in the phrase's box, rules and neighbours included."""
    left, top, right, bottom = phrase.box
    return straighten(np.ascontiguousarray(np.rot90(255 - page.tone[top:bottom, left:right], -phrase.turn // 90)))


def _alone(recogniser: Callable[[Grey], Frames]) -> Callable[[Grey, Phrase], Text]:
    def read(line: Grey, phrase: Phrase) -> Text:
        frames = recogniser(line)
        text = frames.best_text()
        return Text(text=text, confidence=min(math.exp(frames.log_likelihood(text)), 1.0))

    return read


def _variant(
    picture: Callable[[Page, Grouping, Phrase], Grey], read: Callable[[Grey, Phrase], Text]
) -> Callable[..., Reading]:
    def read_page(
        page: Page, grouping: Grouping, classification: Classification, combs: Sequence[Sequence[int]] = ()
    ) -> Reading:
        texts = [read(picture(page, grouping, phrase), phrase) for phrase in classification.phrases]
        return gather_cells(classification, texts)

    return read_page


VARIANTS: dict[str, Callable[..., Reading]] = {
    "PP-OCR alone": _variant(_grouped_ink, _alone(pp_frames)),
    "own network alone": _variant(_grouped_ink, _alone(own_frames)),
    "a crop in place of the grouped ink": _variant(_crop, read_phrase),
}
