"""What the networks make of each component, and the product of their votes over a phrase or a cell."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ...models.arrays import Array
from ...models.networks import infer
from .components import Components


class Kind(IntEnum):
    """What a component is. The networks give the log odds of each, and after them those of its being handwritten."""

    DIGIT = 0
    LOWER = 1
    UPPER = 2
    CASELESS = 3
    MARK = 4  # punctuation and signs
    NOISE = 5  # dust, remains of a tint, parts of a picture
    TICK_BOX = 6  # a small square or ring, ticked or not
    RINGED = 7  # a printed character in a ring


DIGITS, TEXT, CAPITALS = range(3)  # columns of what `shares` gives

# Kinds of content: the class, how common it is, and its mix of digits, lower case, capitals and caseless characters.
# The paper multiplies each class's own output, so that one capital letter speaks against a whole line of text.
_CONTENTS = (
    (DIGITS, 0.42, (1.0, 0.0, 0.0, 0.0)),
    (TEXT, 0.25, (0.04, 0.82, 0.14, 0.003)),
    (TEXT, 0.02, (0.25, 0.4, 0.35, 0.003)),
    (TEXT, 0.06, (0.12, 0.02, 0.02, 0.84)),
    (CAPITALS, 0.22, (0.03, 0.004, 0.97, 0.001)),
    (CAPITALS, 0.05, (0.68, 0.002, 0.32, 0.001)),
)
_CLASS_OF, _PRIORS, _MIXES = (np.array(column) for column in zip(*_CONTENTS, strict=True))
_MUST_HOLD = np.array([(1, 0, 0, 0), (0, 1, 0, 1), (0, 0, 1, 0)], bool)[_CLASS_OF]  # at least one of these
OTHER_SHARE = 0.3  # of marks and noise, alike in all content
PRINT_DOUBT, HAND_DOUBT = 0.0005, 0.008  # that a character is unlike any that the networks were shown
SURE = 0.9
SHORT_LINE = 12  # components; a longer printed line outvotes its own doubtful ones
BATCH = 1024
TEMPERATURE = 1.4  # fitted on held-out faces by training/classes/evaluate.py


@dataclass(frozen=True)
class Votes:
    kinds: Array  # for each component, the probability of each `Kind`
    handwritten: Array  # log odds

    @property
    def evidence(self) -> Array:
        """For each component, the log likelihood of each kind of content; then of each less what it must hold."""
        doubt = np.where(self.handwritten > 0, HAND_DOUBT, PRINT_DOUBT)[:, None]
        letters, others = self.kinds[:, : Kind.MARK] + doubt, self.kinds[:, Kind.MARK :].sum(axis=1, keepdims=True)
        return np.log(letters @ np.vstack([_MIXES, _MIXES * ~_MUST_HOLD]).T + OTHER_SHARE * others + 1e-12)


def cast_votes(components: Components, second_look: bool = True) -> Votes:
    """A perceptron sees every component. A convolutional network joins it on handwriting and on doubtful print."""
    odds = _ask("glyph-kinds", components.glyphs, components.measures)
    if second_look:
        short = np.bincount(components.lines)[components.lines] <= SHORT_LINE
        doubtful = softmax(odds[:, :-1]).max(axis=1) < SURE
        again = np.flatnonzero((odds[:, -1] > -1) | short & doubtful)
        odds[again] = 0.25 * odds[again] + 0.75 * _ask(
            "glyph-kinds-close", components.glyphs[again], components.measures[again]
        )
    return Votes(softmax(odds[:, :-1]), odds[:, -1])


def shares(evidence: Array, groups: Array, count: int, temperature: float = TEMPERATURE) -> Array:
    """For each of the first `count` groups of components, the probabilities of digits, text and capitals."""
    totals = np.stack([np.bincount(groups, column, count)[:count] for column in evidence.T], axis=1)
    anyhow, lacking = np.split(totals, 2, axis=1)
    likelihoods = anyhow + np.log(-np.expm1(np.minimum(lacking - anyhow, -1e-9)))
    contents = softmax(likelihoods / temperature + np.log(_PRIORS))
    return contents @ (_CLASS_OF[:, None] == np.arange(3))


def softmax(odds: Array) -> Array:
    powers = np.exp(odds - odds.max(axis=1, keepdims=True))
    return powers / powers.sum(axis=1, keepdims=True)


def _ask(network: str, glyphs: Array, measures: Array) -> Array:
    batches = [
        infer(network, glyphs=glyphs[start : start + BATCH], measures=measures[start : start + BATCH])[0]
        for start in range(0, len(glyphs), BATCH)
    ]
    return np.concatenate([np.empty((0, len(Kind) + 1), np.float32), *batches])
