"""Weighs the readings that the recognisers propose, and turns their evidence into probabilities.

Each reading scores a weighted sum of logs: its likelihood under either recogniser, and its prior under the class.
"None of these" has a score too, so readings that nothing supports leave most of the probability unclaimed.
The weights are fitted on synthetic lines by `training/reading_confidence.py`.
"""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

import numpy as np

from ...models.arrays import Array
from ...models.networks import WEIGHTS
from ...models.reading import Text
from .alphabets import CAPITALS, FIGURES, LETTERS, MARKS, gist, narrowest
from .ctc import Frames

Style = Literal["print", "handprint", "words"]
Shares = tuple[float, float, float]  # of digits, text and capitals, as in `Phrase.shares`

NO_CLASS: Shares = (1 / 3, 1 / 3, 1 / 3)
LEAST_SHARE = 0.03  # the class may be wrong, so it narrows the alphabet but does not close it
# How much a character counts for one that it resembles. PP-OCR never learnt that handprint keeps to one alphabet.
OWN_LOOKALIKE, PP_LOOKALIKE = 0.02, 0.3
OWN_VETO = 3.5  # the most log-likelihood that our network may hold against a reading of print
SUREST = 0.998
ODD_FIGURES = 0.85
_SWITCH = re.compile(r"\d(?=[^\W\d])|[^\W\d](?=\d)|[a-z](?=[A-Z])")
_STRAY_SIGN = re.compile(r"^[.,:/')]|[,/'(]$|[.,/'][.,/']|^\d+[.,]\d{4,}$")
_RULE_SCRAP = re.compile(r"^[_|]|[_|]$")
_AMOUNT = re.compile(r"([1-9]\d{0,2}(?:[.,]\d{3})+)([.,])(\d\d)")
_LONE_SLASH = re.compile(r"\d*/\d*")  # a slanted 1 far more often than not, unless it is one of these:
_FRACTION_OR_MONTH = re.compile(r"[1-7]/[2-8]|(0?\d|1[0-2])/(\d\d|20\d\d)|[0-3]?\d/(0?\d|1[0-2])")


@dataclass(frozen=True)
class Evidence:
    texts: list[str]
    # A row for each text: its log-likelihood under our own network and under PP-OCR (0 if it was not asked), and the
    # number of odd things about its spelling.
    terms: Array
    both: bool


def gather(own: Sequence[Frames], pp: Frames | None, alphabet: str | None = None, width: int = 4) -> Evidence:
    """The `width` best readings of each recogniser under the alphabet; without one, under that of each class.

    `own` holds one or more views of the line. The first proposes readings, and all of them judge.
    """

    @cache
    def views(narrowed_to: str | None) -> list[Frames]:
        ours = [frames.narrowed(narrowed_to, OWN_LOOKALIKE) for frames in own]
        return [*ours, pp.narrowed(narrowed_to, PP_LOOKALIKE)] if pp else ours

    found: dict[str, str] = {}
    for each in (alphabet,) if alphabet else (None, CAPITALS, LETTERS, FIGURES):
        for frames in (views(each)[0], *views(each)[len(own) :]):
            if alphabet or _holds_most(frames):
                for text in frames.search(width, 2e-5 if alphabet else 3e-3):
                    if text and not MARKS.search(text):
                        found.setdefault(text.replace(" ", ""), text)
    for text in map(_regrouped, list(found)):
        if not alphabet or set(text) <= set(alphabet):
            found.setdefault(text, text)
    terms = np.zeros((len(found), 3))
    for row, text in zip(terms, found.values(), strict=True):
        logs = [frames.log_likelihood(text) for frames in views(alphabet or narrowest(text))]
        row[:] = sum(logs[: len(own)]) / len(own), logs[-1] if pp else 0, _oddities(text)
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


def weigh_print(evidence: Evidence, shares: Shares) -> Text | None:
    """Our network knows only drawn print and may be sure of a blot in real print, so it has no veto over PP-OCR.

    Nor is a printed slash a slanted 1. The probability stays the one that was fitted, so an overruled line is not sure.
    """
    if not evidence.texts:
        return None
    terms = evidence.terms.copy()
    terms[:, 0] = terms[:, 0].clip(terms[:, 0].max() - OWN_VETO)
    terms[[bool(_LONE_SLASH.fullmatch(text.replace(" ", ""))) for text in evidence.texts], 2] = 0
    best = weigh(replace(evidence, terms=terms), "print", shares)[0].text
    return next(reading for reading in weigh(evidence, "print", shares) if gist(reading.text) == gist(best))


def unrivalled(text: str, frames: Frames) -> Text:
    """A reading of print that is taken as it stands. Whatever its likelihood leaves over counts against it."""
    return Text(text=text, confidence=min(float(np.exp(frames.log_likelihood(text))), SUREST))


def wary(reading: Text) -> Text:
    """A speck reads as a point and a slanted 1 as a slash, so figures with a sign in an odd place are never sure.

    Nor is an entry that begins or ends in what may be a scrap of a rule.
    """
    odd = (narrowest(reading.text) == FIGURES and _oddities(reading.text)) or _RULE_SCRAP.search(reading.text)
    return Text(text=reading.text, confidence=ODD_FIGURES * reading.confidence) if odd else reading


def shares_of(readings: Sequence[Text]) -> Shares:
    """How the probability of some readings falls on the three classes."""
    totals = np.full(3, 1e-6)
    for reading in readings:
        totals[_class_of(reading.text)] += reading.confidence
    digits, text, capitals = (totals / totals.sum()).tolist()
    return digits, text, capitals


def _holds_most(frames: Frames) -> bool:
    """False where the alphabet has lost so much that nothing spelt in it can win."""
    return float(np.log(frames.probabilities.sum(axis=1) + 1e-9).sum()) > -10


def _oddities(text: str) -> int:
    """Switches between letters and digits or into capitals, and signs where people put none."""
    tight = text.replace(" ", "")
    slash = _LONE_SLASH.fullmatch(tight) and not _FRACTION_OR_MONTH.fullmatch(tight)
    return (
        len(_SWITCH.findall(text)) + len(_STRAY_SIGN.findall(tight)) + (3 if slash or _regrouped(tight) != tight else 0)
    )


def _regrouped(text: str) -> str:
    """An amount parts its thousands with the sign that is not its decimal one; in small print the two look alike."""
    if not (amount := _AMOUNT.fullmatch(text)):
        return text
    whole, point, cents = amount.groups()
    return whole.replace(point, "," if point == "." else ".") + point + cents


def _prior(text: str, shares: Shares) -> float:
    return max(shares[_class_of(text)], LEAST_SHARE) / max(shares)


def _class_of(text: str) -> int:
    return {FIGURES: 0, None: 1}.get(narrowest(text), 2)


@cache
def _weights() -> dict[str, dict[str, dict[str, list[float]]]]:
    return json.loads((WEIGHTS / "reading_confidence.json").read_text(encoding="utf-8"))
