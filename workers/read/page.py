"""Reads every phrase of a page, and gathers them by cell."""

from collections import defaultdict
from collections.abc import Sequence

from ...models.arrays import Grey
from ...models.cell import Table
from ...models.classes import Classification, Phrase
from ...models.grouping import Grouping
from ...models.ink import Ink
from ...models.page import Page
from ...models.reading import Reading, Text
from .combs import read_comb
from .habits import with_column_figures, with_usual_signs
from .image import line_of
from .line import NOTHING, joined, read_handwriting, read_print
from .points import wary_of_points, with_decimal_signs
from .recognisers import other_views, own_frames, pp_frames
from .scraps import crowded, pieces_to_read
from .weighing import gather, wary, weigh

TEXTLESS = ("empty", "grey")
STRAY_LEFT_OUT = 0.8  # the confidence that is left to a cell whose text omits a stray mark
CROWDED = 0.85  # the confidence that is left to an entry whose end may have gone to its neighbour


def read_page(
    page: Page,
    grouping: Grouping,
    classification: Classification,
    combs: Sequence[Sequence[int]] = (),
    tables: Sequence[Table] = (),
) -> Reading:
    """The text of each phrase and of each cell that has any. A cell's lines are parted by newlines.

    `combs` are rows of cells that hold one character each.
    """
    phrases = classification.phrases
    pieces = pieces_to_read(grouping, phrases)
    lines = [line_of(page, grouping.ink.select(own), phrase.turn) for own, phrase in zip(pieces, phrases, strict=True)]
    by_cell = _phrases_by_cell(classification)
    boxed: dict[int, Text] = {}
    for comb in combs:
        filled = [by_cell[cell][0] for cell in comb if len(by_cell.get(cell, ())) == 1]
        boxed |= zip(filled, read_comb([lines[n] for n in filled], [phrases[n] for n in filled]), strict=True)
    texts = [boxed.get(number) or read_phrase(lines[number], phrase) for number, phrase in enumerate(phrases)]
    texts = with_decimal_signs(lines, phrases, texts)
    for number in crowded(grouping, phrases, pieces) - boxed.keys():
        texts[number] = Text(text=texts[number].text, confidence=CROWDED * texts[number].confidence)
    return gather_cells(classification, with_usual_signs(with_column_figures(texts, phrases, tables)))


def gather_cells(classification: Classification, texts: Sequence[Text]) -> Reading:
    """Joins the texts of each cell's phrases."""
    cells = {
        cell: _cell_text([(classification.phrases[number], texts[number]) for number in numbers])
        for cell, numbers in _phrases_by_cell(classification).items()
    }
    return Reading(phrases=tuple(texts), cells={cell: text for cell, text in cells.items() if text.text})


def read_choices(page: Page, ink: Ink, alphabet: str | None, count: int = 10, turn: int = 0) -> list[Text]:
    """Up to `count` readings of one line of ink that use only the alphabet (if given) and spaces, best first.

    Each confidence is that reading's probability. What they leave of 1 is the chance that none is right, which is
    most of it where the ink says something outside the alphabet.
    """
    if not len(ink):
        return []
    line = line_of(page, ink, turn)
    evidence = gather([own_frames(line), *other_views(line)], pp_frames(line), alphabet, max(2 * count, 8))
    return weigh(evidence, "handprint")[:count]


def _phrases_by_cell(classification: Classification) -> dict[int, list[int]]:
    by_cell = defaultdict(list)
    for number, phrase in enumerate(classification.phrases):
        if phrase.cell and classification.cells[phrase.cell].kind not in TEXTLESS:
            by_cell[phrase.cell].append(number)
    return dict(by_cell)


def read_phrase(line: Grey, phrase: Phrase) -> Text:
    if line.size < 2:
        return NOTHING
    if phrase.handwritten > 0.5:
        return wary(read_handwriting(line, phrase.shares)[0])
    return wary(wary_of_points(line, read_print(line, phrase.shares)))


def _cell_text(read: list[tuple[Phrase, Text]]) -> Text:
    tallest = max(min(_sides(phrase)) for phrase, _ in read)
    kept = [(phrase, text) for phrase, text in read if not _is_stray(phrase, text, tallest)]
    if kept and len(kept) < len(read):
        rest = _cell_text(kept)
        return Text(text=rest.text, confidence=STRAY_LEFT_OUT * rest.confidence)
    rows: list[list[Text]] = []
    for number, (phrase, text) in enumerate(read):
        if not number or not _same_line(read[number - 1][0], phrase):
            rows.append([])
        rows[-1].append(text)
    return joined([joined(row) for row in rows], "\n")


def _is_stray(phrase: Phrase, text: Text, tallest: int) -> bool:
    """A doubtful mark much smaller than the cell's text, or a sliver of a rule."""
    return (
        len(text.text) == 1
        and text.confidence < 0.9
        and (max(_sides(phrase)) < 0.6 * tallest or min(_sides(phrase)) < 3)
    )


def _sides(phrase: Phrase) -> tuple[int, int]:
    left, top, right, bottom = phrase.box
    return right - left, bottom - top


def _same_line(first: Phrase, second: Phrase) -> bool:
    across = 0 if first.turn else 1
    (start, stop), (other_start, other_stop) = first.box[across::2], second.box[across::2]
    return min(stop, other_stop) - max(start, other_start) > 0.4 * min(stop - start, other_stop - other_start)
