"""Other ways to part two figures that run into each other, as where a long total begins in the price's column."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from ...models.geometry import px
from ...models.ink import Ink
from .snippets import Entry, Snippet

CLOSE = px(3.5)  # between two digits of one figure, at most


def recuts(figures: Mapping[str, Entry], ink: Ink) -> Iterator[dict[str, Entry]]:
    """For each two neighbours of one line, by key: with the character where they meet given to the other."""
    for (first, left), (second, right) in pairwise(sorted(figures.items(), key=lambda item: item[1][0].x)):
        before, after = left[-1], right[0]
        if after.box[0] - before.box[2] > CLOSE or not (before.handwritten and after.handwritten):
            continue
        ending, beginning = _characters(before, ink), _characters(after, ink)
        characters = ending + beginning
        for cut in (len(ending) - 1, len(ending) + 1):
            if 0 < cut < len(characters):
                yield {
                    first: (*left[:-1], _holding(before, characters[:cut], ink)),
                    second: (_holding(after, characters[cut:], ink), *right[1:]),
                }


def _characters(snippet: Snippet, ink: Ink) -> list[list[int]]:
    """Its pieces from the left, with those that lie over one another together."""
    characters: list[list[int]] = []
    right = -1
    for piece in sorted(snippet.pieces, key=lambda piece: ink.boxes[piece, 0]):
        if ink.centres[piece, 0] > right:
            characters.append([])
        characters[-1].append(piece)
        right = max(right, ink.boxes[piece, 2])
    return characters


def _holding(snippet: Snippet, characters: Sequence[list[int]], ink: Ink) -> Snippet:
    pieces = tuple(piece for character in characters for piece in character)
    return replace(snippet, pieces=pieces, box=ink.select(pieces).box, cut=True)
