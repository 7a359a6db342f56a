"""The page's phrases with what they say, and the search for a caption near a place."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ...models.arrays import Array
from ...models.classes import Classification, Phrase
from ...models.geometry import Box, px
from ...models.reading import Reading, Text

BESIDE, ABOVE, BELOW = px(50), px(6), px(3.5)  # how far a caption may stand from its place
BY_HAND = 4  # written phrases
OVERLAP = px(1)  # by which a caption may reach into its place
_FILLER = " \t\n:：_…*·-–—"


@dataclass(frozen=True, eq=False)
class Said:
    """A phrase and its reading."""

    phrase: Phrase
    text: str
    confidence: float

    @property
    def box(self) -> Box:
        return self.phrase.box

    @property
    def height(self) -> int:
        return self.box[3] - self.box[1]

    @property
    def written(self) -> bool:
        return self.phrase.handwritten >= 0.5

    @property
    def announces(self) -> bool:
        """A colon says that something follows."""
        return self.text.rstrip(" ._*").endswith((":", "："))


class Texts:
    """All that is said on a page. A phrase is taken once it serves as an entry, and then labels nothing."""

    def __init__(self, classification: Classification, reading: Reading) -> None:
        pairs = zip(classification.phrases, reading.phrases, strict=True)
        self.all = [Said(phrase, text.text.strip(), text.confidence) for phrase, text in pairs]
        self.boxes: Array = np.array([said.box for said in self.all], np.int64).reshape(-1, 4)
        self.captions: set[Said] = set()  # those that label a field
        # Where the answers are written, "Phone: 555 0173" in print is the seller's own and no entry.
        self.filled_by_hand = sum(s.written and len(s.text) > 2 and s.confidence > 0.2 for s in self.all) >= BY_HAND
        self._numbers = {said: number for number, said in enumerate(self.all)}
        self._free = np.ones(len(self.all), bool)
        self._wording = np.array([not s.written and not s.phrase.turn and has_words(s.text) for s in self.all], bool)
        self._by_cell: dict[int, list[Said]] = {}
        for said in self.all:
            self._by_cell.setdefault(said.phrase.cell, []).append(said)

    def take(self, entries: Iterable[Said]) -> None:
        self._free[[self._numbers[said] for said in entries]] = False

    def in_cell(self, cell: int) -> list[Said]:
        return [said for said in self._by_cell.get(cell, ()) if self._free[self._numbers[said]]]

    def where(self, chosen: Array | bool = True) -> list[Said]:
        """The free phrases among those chosen."""
        return [self.all[number] for number in np.flatnonzero(chosen & self._free)]

    def within(self, box: Box) -> list[Said]:
        """The free phrases whose middles lie in a box."""
        middles = (self.boxes[:, :2] + self.boxes[:, 2:]) / 2
        return self.where(np.asarray(((middles >= box[:2]) & (middles <= box[2:])).all(axis=1)))

    def left_of(self, box: Box, reach: int = BESIDE) -> Said | None:
        return self._nearest(box[0] - self.boxes[:, 2], self._level_with(box), reach)

    def right_of(self, box: Box, reach: int = BESIDE) -> Said | None:
        return self._nearest(self.boxes[:, 0] - box[2], self._level_with(box), reach)

    def above(self, box: Box, reach: int = ABOVE) -> Said | None:
        return self._nearest(box[1] - self.boxes[:, 3], self._in_line_with(box), reach)

    def below(self, box: Box, reach: int = BELOW) -> Said | None:
        return self._nearest(self.boxes[:, 1] - box[3], self._in_line_with(box), reach)

    def label(self, *captions: Said | None) -> str:
        """The wording of captions, which are noted as used."""
        used = [said for said in captions if said]
        self.captions.update(used)
        return tidy(" ".join(said.text for said in used))

    def _level_with(self, box: Box) -> Array:
        _, top, _, bottom = self.boxes.T
        return np.minimum(bottom, box[3]) - np.maximum(top, box[1]) >= 0.4 * np.minimum(bottom - top, box[3] - box[1])

    def _in_line_with(self, box: Box) -> Array:
        left, _, right, _ = self.boxes.T
        return np.minimum(right, box[2]) - np.maximum(left, box[0]) >= 0.5 * np.minimum(right - left, box[2] - box[0])

    def _nearest(self, gaps: Array, aligned: Array, reach: int) -> Said | None:
        """Of those about as near as the nearest, the first: a caption of two lines is known by its start."""
        near = np.flatnonzero(aligned & self._wording & self._free & (gaps >= -OVERLAP) & (gaps <= reach))
        return self.all[near[np.argmax(gaps[near] <= gaps[near].min() + px(0.7))]] if len(near) else None


def has_words(text: str) -> bool:
    return any(character.isalnum() for character in text)


def tidy(caption: str) -> str:
    """A caption without its colon, its leader or the dash of a list."""
    return " ".join(re.sub(r"(?:\s*[._…]){2,}|(?<!\w)\.(?!\w)", " ", caption).split()).strip(_FILLER)


def rows_of(phrases: Sequence[Said]) -> list[list[Said]]:
    """From the top, each row from the left. Turned phrases keep the order that they came in."""
    if any(said.phrase.turn for said in phrases):
        return [[said] for said in phrases]
    rows: list[list[Said]] = []
    for said in sorted(phrases, key=middle):
        if rows and middle(said) - middle(rows[-1][-1]) <= 0.3 * (said.height + rows[-1][-1].height):
            rows[-1].append(said)
        else:
            rows.append([said])
    return [sorted(row, key=lambda said: said.box[0]) for row in rows]


def middle(said: Said) -> float:
    return (said.box[1] + said.box[3]) / 2


def joined(entries: Sequence[Said]) -> Text:
    """One value, which is right only if all its parts are."""
    lines = (" ".join(said.text for said in row if said.text) for row in rows_of(entries))
    return Text(text="\n".join(filter(None, lines)), confidence=math.prod(said.confidence for said in entries))


def split_at_colon(said: Said) -> tuple[str, Text] | None:
    """The label and the value of a short "Name: value" that was typed in one go. "12:30" and "https://" are none."""
    match = re.fullmatch(r"([^:：]*[^\W\d][^:：\d]*)[:：](?!//)\s*([^:：]*\w[^:：]*)", said.text)
    if not match or len(match[1].split()) > 4 or len(match[2].split()) > 6:
        return None
    return tidy(match[1]), Text(text=match[2].strip(" _"), confidence=said.confidence)
