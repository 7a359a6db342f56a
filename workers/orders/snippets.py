"""The page's text as the reading of orders sees it: short stretches, each with its place and its meaning."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...models.arrays import Array
from ...models.cell import Layout
from ...models.classes import Classification
from ...models.geometry import Box, bounds, px, union
from ...models.grouping import Grouping
from ...models.ink import Ink
from ...models.reading import Reading
from ...models.rule import Rule
from ..words import Hit, lexicon
from .money import is_currency

TALLEST_ROW = px(16)  # a taller cell may hold several lines of an order
SLIVER = px(1.2)
SMALLEST_WRITING = px(2)  # in height; less is a speck or a stray stroke
WORD_GAP = px(1.6)
ABOVE_UNDERLINE = px(2.2)  # where the middle of an entry lies
UNDERLINE_REACH = px(6.5)


@dataclass(frozen=True, eq=False)
class Snippet:
    """A phrase, or a part of one."""

    text: str
    confidence: float
    box: Box
    pieces: tuple[int, ...] = ()
    handwritten: bool = False
    cell: int = 0
    home: Box | None = None  # that cell's box
    underline: Box | None = None  # the rule that it stands on
    cents: bool = False  # in the narrow right part of a column of money
    cut: bool = False  # taken out of a longer phrase, so that `text` is only a guess at its share

    @property
    def x(self) -> float:
        return (self.box[0] + self.box[2]) / 2

    @property
    def y(self) -> float:
        return (self.box[1] + self.box[3]) / 2

    @property
    def height(self) -> int:
        return self.box[3] - self.box[1]

    @property
    def row(self) -> Box | None:
        """Its cell, if that is low enough to be one row."""
        return self.home if self.home and self.home[3] - self.home[1] <= TALLEST_ROW else None

    @cached_property
    def hits(self) -> list[Hit]:
        return lexicon().find(self.text)

    @property
    def is_writing(self) -> bool:
        return self.handwritten and self.height >= SMALLEST_WRITING

    @property
    def is_dash(self) -> bool:
        """By its shape: blown up to the height of a line, a dash is read as anything."""
        return self.height <= SLIVER and 1.5 * self.height <= self.box[2] - self.box[0] < px(6)

    @property
    def is_wording(self) -> bool:
        """Whether it is words, and not a figure that was perhaps misread."""
        letters = sum(map(str.isalpha, self.text))
        return letters >= (4 if self.handwritten else 2) and letters > sum(map(str.isdigit, self.text))

    @property
    def is_sign(self) -> bool:
        """Whether it is a currency, a leader or an operator that the form prints beside its blanks."""
        if is_currency(self.text) and (self.confidence >= 0.8 or not self.handwritten):
            return True
        if self.box[3] - self.box[1] > px(2) and (self.handwritten or self.text in tuple("|/\\!")):
            return False  # a lone stroke may be a 1
        return re.fullmatch(r"[\W_xX个個]*", self.text) is not None


Entry = tuple[Snippet, ...]  # all that makes one value, in reading order


def find_snippets(
    layout: Layout, classification: Classification, reading: Reading, rules: Sequence[Rule]
) -> list[Snippet]:
    homes = {cell.id: cell.box for cell in layout.cells}
    level = [bounds(rule.points) for rule in rules if rule.horizontal]
    snippets = []
    for phrase, read in zip(classification.phrases, reading.phrases, strict=True):
        written, home = phrase.handwritten >= 0.5, homes.get(phrase.cell)
        snippet = Snippet(read.text, read.confidence, phrase.box, phrase.pieces, written, phrase.cell, home)
        if _is_sliver(snippet):
            continue
        if not phrase.turn:
            snippets.append(snippet)
        elif written and phrase.box[3] - phrase.box[1] < px(10):  # a figure or two, mistaken for turned text
            snippets.append(replace(snippet, cut=True))
    return [on_underline(snippet, level) for snippet in snippets]


def _is_sliver(snippet: Snippet) -> bool:
    """Whether it is what was left of an upright rule, which would read as a 1."""
    sides = snippet.home[::2] if snippet.home else ()
    return snippet.box[2] - snippet.box[0] <= SLIVER and any(abs(snippet.x - side) <= SLIVER / 2 for side in sides)


def on_underline(snippet: Snippet, rules: Sequence[Box]) -> Snippet:
    if snippet.row and snippet.row[2] - snippet.row[0] < px(60):
        return snippet
    x, y = snippet.x, snippet.y
    below = [rule for rule in rules if rule[0] - px(2) < x < rule[2] + px(2) and -px(1) < rule[3] - y < UNDERLINE_REACH]
    return replace(snippet, underline=min(below, key=lambda rule: rule[3])) if below else snippet


def split_words(snippet: Snippet, ink: Ink) -> list[Snippet]:
    """A phrase cut at its wide gaps."""
    words: list[list[int]] = []
    right = -WORD_GAP * 2
    for piece in sorted(snippet.pieces, key=lambda piece: ink.boxes[piece, 0]):
        if ink.boxes[piece, 0] - right >= WORD_GAP:
            words.append([])
        words[-1].append(piece)
        right = max(right, ink.boxes[piece, 2])
    if len(words) < 2:
        return [snippet]
    texts = snippet.text.split()
    texts = texts if len(texts) == len(words) else [""] * len(words)
    return [
        replace(snippet, text=text, box=union(ink.boxes[word].tolist()), pieces=tuple(word), cut=True)
        for text, word in zip(texts, words, strict=True)
    ]


def stray_pieces(classification: Classification, ink: Ink) -> Array:
    """Those of no phrase: specks and bubbles, but also a point or a nought that was taken for one."""
    return np.setdiff1d(np.arange(len(ink)), [piece for phrase in classification.phrases for piece in phrase.pieces])


def with_noughts(snippets: Sequence[Snippet], classification: Classification, grouping: Grouping) -> list[Snippet]:
    """A round 0 at either end of a figure may have been taken for a bubble, which would make 1 of 10."""
    snippets, ink = list(snippets), grouping.ink
    strays = stray_pieces(classification, ink)
    filled = Counter(one.cell for one in snippets)
    for left, top, right, bottom in sorted(bubble.box for bubble in classification.tick_boxes if bubble.round):
        pieces = [piece for piece in strays.tolist() if holds((left, top, right, bottom), *ink.centres[piece])]
        gaps = {
            place: max(left - one.box[2], one.box[0] - right)
            for place, one in enumerate(snippets)
            if pieces and one.cell == grouping.owners[pieces[0]] and one.box[1] < (top + bottom) / 2 < one.box[3]
            if not one.is_wording and (one.handwritten or (one.row and filled[one.cell] == 1))
        }
        if gaps and gaps[place := min(gaps, key=gaps.__getitem__)] < 0.8 * (bottom - top):
            one = snippets[place]
            box = union((one.box, (left, top, right, bottom)))
            snippets[place] = replace(one, box=box, pieces=(*one.pieces, *pieces), cut=True)
    return snippets


def strays_among(pieces: Sequence[int], strays: Array, ink: Ink) -> list[int]:
    left, top, right, bottom = ink.select(pieces).box
    boxes = ink.boxes[strays]
    inside = (boxes[:, :2] >= (left, top - px(1))) & (boxes[:, 2:] <= (right, bottom + px(1)))
    return strays[inside.all(axis=1)].tolist()


def joined(snippets: Sequence[Snippet]) -> Snippet:
    confidence = 1.0
    for snippet in snippets:
        confidence *= snippet.confidence
    return replace(
        snippets[0],
        text=" ".join(snippet.text for snippet in snippets if snippet.text),
        confidence=confidence,
        box=union(snippet.box for snippet in snippets),
        pieces=tuple(piece for snippet in snippets for piece in snippet.pieces),
        handwritten=any(snippet.handwritten for snippet in snippets),
        cut=any(snippet.cut for snippet in snippets),
    )


def level_of(snippet: Snippet) -> float:
    """The height of the line that it was meant for, which is steadier than that of the writing itself."""
    if snippet.row:
        return (snippet.row[1] + snippet.row[3]) / 2
    return snippet.underline[3] - ABOVE_UNDERLINE if snippet.underline else snippet.y


def in_reading_order(snippets: Iterable[Snippet]) -> Entry:
    lines: list[list[Snippet]] = []
    for snippet in sorted(snippets, key=lambda snippet: snippet.y):
        if not lines or (snippet.y > lines[-1][0].box[3] and snippet.box[1] > lines[-1][0].y):
            lines.append([])
        lines[-1].append(snippet)
    return tuple(snippet for line in lines for snippet in sorted(line, key=lambda snippet: snippet.x))


def holds(box: Box | None, x: float, y: float, margin: int = 0) -> bool:
    return box is not None and box[0] - margin <= x <= box[2] + margin and box[1] - margin <= y <= box[3] + margin
