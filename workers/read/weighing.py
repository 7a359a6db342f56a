"""Weighs the readings that the recognisers propose, and turns their evidence into probabilities.

Each reading scores a weighted sum of logs: its likelihood under either recogniser, and its prior under the class.
"None of these" has a score too, so readings that nothing supports leave most of the probability unclaimed.
The weights are fitted on synthetic lines by `training/reading_confidence.py`.
"""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np

from ...models.arrays import Array
from ...models.networks import WEIGHTS
from ...models.reading import Text
from .alphabets import CAPITALS, FIGURES, HAN, HANGUL, LETTERS, UNKNOWN, gist, narrowest
from .ctc import Frames

Style = Literal["print", "handprint", "words"]
Shares = tuple[float, float, float]  # of digits, text and capitals, as in `Phrase.shares`

NO_CLASS: Shares = (1 / 3, 1 / 3, 1 / 3)
LEAST_SHARE = 0.03  # the class may be wrong, so it narrows the alphabet but does not close it
# How much a character counts for one that it resembles. PP-OCR never learnt that handprint keeps to one alphabet.
OWN_LOOKALIKE, PP_LOOKALIKE = 0.02, 0.3
_MARKS = re.compile(f"[{HAN}{HANGUL}{UNKNOWN}]")
_SWITCH = re.compile(r"\d(?=[^\W\d])|[^\W\d](?=\d)")


@dataclass(frozen=True)
class Evidence:
    texts: list[str]
    # A row for each text: its log-likelihood under our own network and under PP-OCR (0 if it was not asked), and the
    # number of times that it switches between letters and digits.
    terms: Array
    both: bool


def gather(own: Frames, pp: Frames | None, alphabet: str | None = None, width: int = 5) -> Evidence:
    """The `width` best readings of each recogniser under the alphabet; without one, under that of each class."""
    alphabets = (alphabet,) if alphabet else (FIGURES, LETTERS, CAPITALS, None)
    sources = [(own, OWN_LOOKALIKE)] + ([(pp, PP_LOOKALIKE)] if pp else [])
    views = {each: [frames.narrowed(each, lookalike) for frames, lookalike in sources] for each in alphabets}
    found: dict[str, str] = {}
    for each in reversed(alphabets):
        for frames in views[each]:
            if len(alphabets) > 1 and not _holds_most(frames):
                continue
            for text in frames.search(width, 1e-3 if width <= 5 else 2e-5):
                if text and not _MARKS.search(text):
                    found.setdefault(text.replace(" ", ""), text)
    terms = np.zeros((len(found), 3))
    for row, text in zip(terms, found.values(), strict=True):
        row[: len(sources)] = [frames.log_likelihood(text) for frames in views[alphabet or narrowest(text)]]
        row[2] = len(_SWITCH.findall(text))
    return Evidence(list(found.values()), terms, pp is not None)


def weigh(evidence: Evidence, style: Style, shares: Shares = NO_CLASS) -> list[Text]:
    """The readings with their probabilities, best first. Those that differ only in spaces or case count as one."""
    if not evidence.texts:
        return []
    weights = _weights()[style]["both" if evidence.both else "own"]
    scores = evidence.terms @ weights["terms"] + np.log([_prior(text, shares) for text in evidence.texts])
    none = weights["none"][0] + weights["none"][1] * np.log(len(evidence.texts[int(scores.argmax())]))
    probabilities = np.exp(scores - np.logaddexp.reduce(np.append(scores, none)))
    readings: dict[str, tuple[str, float]] = {}
    for index in np.argsort(-scores, kind="stable"):
        text, total = readings.get(key := gist(evidence.texts[index]), (evidence.texts[index], 0.0))
        readings[key] = text, total + float(probabilities[index])
    ranked = sorted(readings.values(), key=lambda reading: -reading[1])
    return [Text(text=text, confidence=min(total, 1.0)) for text, total in ranked]


def plain_evidence(frames: Frames, text: str) -> Evidence:
    """For a reading so clear that its rivals need not be sought."""
    return Evidence([text], np.array([[frames.log_likelihood(text), 0.0, 0.0]]), both=False)


def shares_of(readings: Sequence[Text]) -> Shares:
    """How the probability of some readings falls on the three classes."""
    totals = np.full(3, 1e-6)
    for reading in readings:
        totals[_class_of(reading.text)] += reading.confidence
    digits, text, capitals = (totals / totals.sum()).tolist()
    return digits, text, capitals


def _holds_most(frames: Frames) -> bool:
    """False where the alphabet has lost so much that nothing spelt in it can win."""
    return float(np.log(frames.probabilities.sum(axis=1) + 1e-9).sum()) > -14


def _prior(text: str, shares: Shares) -> float:
    return max(shares[_class_of(text)], LEAST_SHARE) / max(shares)


def _class_of(text: str) -> int:
    return {FIGURES: 0, None: 1}.get(narrowest(text), 2)


@cache
def _weights() -> dict[str, dict[str, dict[str, list[float]]]]:
    return json.loads((WEIGHTS / "reading_confidence.json").read_text(encoding="utf-8"))
