"""From a recogniser's frames to strings and their probabilities (connectionist temporal classification)."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from heapq import nlargest

import numpy as np
from numba import njit

from ...models.arrays import Array
from .alphabets import LOOKALIKES

FLOOR = 1e-5  # no character is less likely than this in any frame, so that one recogniser cannot veto the other
OTHER_CASE = 0.4  # how much a lower-case letter counts for its capital, where only capitals are allowed


@dataclass(frozen=True)
class Frames:
    """For each narrow slice of a line, the probability of the blank (column 0) and of each character."""

    probabilities: Array
    characters: tuple[str, ...]  # one for each column; the blank's is ""

    @staticmethod
    def of(probabilities: Array, characters: Sequence[str]) -> "Frames":
        """Keeps only the characters that occur at all."""
        likely = probabilities.max(axis=0, initial=0) > 5 * FLOOR
        likely[0] = True
        return Frames(probabilities[:, likely], tuple(characters[column] for column in np.flatnonzero(likely).tolist()))

    def between(self, start: int, stop: int) -> "Frames":
        return Frames(self.probabilities[start:stop], self.characters)

    def mass(self, character: str) -> float:
        """In how many frames it is expected."""
        return float(self.probabilities[:, self._columns[character]].sum()) if character in self._columns else 0.0

    def narrowed(self, alphabet: str | None, lookalike: float) -> "Frames":
        """Only the alphabet and spaces are left. Other characters pass some weight to one that they resemble."""
        if alphabet is None:
            return self
        columns: dict[str, int] = {}
        weights = np.zeros((len(self.characters), len(self.characters)), self.probabilities.dtype)
        for row, character in enumerate(self.characters):
            meant, weight = _stand_in(character, alphabet, lookalike)
            weights[row, columns.setdefault(meant, len(columns))] = weight
        return Frames(self.probabilities @ weights[:, : len(columns)], tuple(columns))

    def best_path(self) -> list[tuple[int, str]]:
        """The likeliest character of each frame, with blanks and repeats dropped, and the frame that it starts at."""
        columns = self.probabilities.argmax(axis=1)
        starts = np.flatnonzero((columns != 0) & (np.diff(columns, prepend=0) != 0))
        return [(frame, self.characters[columns[frame]]) for frame in starts.tolist()]

    def best_text(self) -> str:
        return _tidy("".join(character for _, character in self.best_path()))

    def search(self, width: int, least: float = 1e-3) -> list[str]:
        """The likeliest strings, best first, by beam search over characters `least` as likely as their frame's best."""
        shares = self.probabilities / np.maximum(self.probabilities.max(axis=1, keepdims=True), 1e-30)
        offered: list[list[tuple[str, float]]] = [[] for _ in shares]
        for frame, column in np.argwhere(shares[:, 1:] > least).tolist():
            offered[frame].append((self.characters[column + 1], float(shares[frame, column + 1])))
        beam = {"": (1.0, 0.0)}  # by string: its probability when ending in a blank, and in its last character
        for options, blank in zip(offered, shares[:, 0].clip(FLOOR).tolist(), strict=True):
            if not options:
                beam = {text: (closed + running, 0.0) for text, (closed, running) in beam.items()}
                continue
            grown: dict[str, list[float]] = defaultdict(lambda: [0.0, 0.0])
            for text, (closed, running) in beam.items():
                grown[text][0] += (closed + running) * blank
                for character, share in options:
                    repeats = text.endswith(character)
                    if repeats:
                        grown[text][1] += running * share
                    grown[text + character][1] += (closed if repeats else closed + running) * share
            kept = nlargest(width, grown.items(), key=lambda item: item[1][0] + item[1][1])
            beam = {text: (closed, running) for text, (closed, running) in kept}
        return list(dict.fromkeys(map(_tidy, beam)))

    def log_likelihood(self, text: str) -> float:
        """Of the text with any spacing: where a hand leaves a space is rarely clear, and rarely matters."""
        absent = len(self.characters)
        columns = [self._columns.get(character, absent) for character in text if character != " "]
        return _forward(self._unspaced, np.array(columns, np.int64))

    @cached_property
    def _columns(self) -> dict[str, int]:
        return {character: column for column, character in enumerate(self.characters)}

    @cached_property
    def _unspaced(self) -> Array:
        """Spaces count as blanks, and a last column stands for every character that does not occur."""
        table = np.full((len(self.probabilities), len(self.characters) + 1), FLOOR)
        table[:, :-1] = self.probabilities
        if " " in self._columns:
            table[:, 0] += table[:, self._columns[" "]]
        return np.maximum(table, FLOOR)


@lru_cache(maxsize=8192)
def _stand_in(character: str, alphabet: str, lookalike: float) -> tuple[str, float]:
    if character in alphabet or character == " ":
        return character, 1.0
    meant = next((other for other in LOOKALIKES.get(character, character.swapcase()) if other in alphabet), "")
    if not meant:
        return "", 0.0
    return meant, OTHER_CASE if meant == character.swapcase() else lookalike


def _tidy(text: str) -> str:
    return " ".join(text.split())


@njit(cache=True)
def _forward(table: Array, columns: Array) -> float:
    """The log of the summed probability of every path of frames that spells these columns."""
    count = len(columns)
    closed = np.zeros(count + 1)  # n characters are spelt, and a blank has followed
    running = np.zeros(count + 1)  # the n-th character is still going on
    closed[0] = 1.0
    log_scale = 0.0
    for frame in range(len(table)):
        total = 0.0
        for n in range(count, -1, -1):
            closed[n] = (closed[n] + running[n]) * table[frame, 0]
            if n:
                differs = n > 1 and columns[n - 1] != columns[n - 2]
                arriving = closed[n - 1] + (running[n - 1] if differs else 0.0)
                running[n] = (running[n] + arriving) * table[frame, columns[n - 1]]
            total += closed[n] + running[n]
        for n in range(count + 1):
            closed[n] /= total
            running[n] /= total
        log_scale += np.log(total)
    return log_scale + np.log(closed[count] + running[count] + 1e-300)
