"""Writing and print that fit a given room, as ink after scanning.

Drawing a line costs far more than placing it, so stretches are cut from long lines that are drawn once.
"""

from functools import cache

import cv2
import numpy as np

from formmill.models.arrays import Array, Mask
from formmill.models.geometry import MM, px
from formmill.orchestrator.samples import Hand, Stamp
from formmill.orchestrator.samples.alphabet import STROKES

from . import texts
from .fonts import Kind, faces
from .handwriting import Writer
from .typesetting import typeset
from .wear import scanned

SCRIPTS: dict[Kind, float] = {"hand": 0.55, "cursive": 0.13, "han_hand": 0.17, "hangul_hand": 0.15}
PRINTS: dict[Kind, float] = {"print": 0.86, "han": 0.07, "hangul": 0.07}
WRITERS, LINES_EACH, STYLES = 300, 4, 200
HEIGHT, EM = 52, 40  # pixels, of the capitals of the long written lines and of the type of the printed ones


class Scribe:
    """Whoever fills in one form: with one pen, and in two hands or, if `steady`, in one."""

    def __init__(self, rng: np.random.Generator, steady: bool) -> None:
        self.rng = rng
        self.writers = rng.integers(WRITERS, size=1 if steady else 2).tolist()
        self.largest = px(rng.uniform(4, 7.5))
        self.level = rng.uniform(95, 175)  # of the threshold, which makes the pen broad or fine
        self.hand = Hand.random(int(rng.integers(1 << 30)))

    def write(self, height: float, width: int, slope: float = 0) -> Mask:
        """As much as fits the width, and at least one character."""
        line = _written(self.writers[-int(self.rng.random() < 0.3)], int(self.rng.integers(LINES_EACH)))
        return _stretch(line, height / HEIGHT, width, slope, self.level, self.rng)

    def mark(self, height: float) -> Mask:
        """A tick, a cross or a scribble."""
        return _trimmed(self.hand.write(texts.pick("✓✓✓✗✗●", self.rng), height / MM, self.rng).cover > self.level)

    def sign(self, width: float, height: float) -> Mask:
        return _trimmed(self.hand.sign(width / MM, height / MM, self.rng).cover > self.level)


def printed_line(style: int, width: int, height: int, rng: np.random.Generator) -> Mask:
    """Print that fits the width, in type whose body is at most `height` pixels."""
    return _stretch(_printed(style), height / EM * rng.uniform(0.75, 1), width, 0, 128, rng)


def _stretch(line: Array, scale: float, width: int, slope: float, level: float, rng: np.random.Generator) -> Mask:
    """Part of a line, from one gap to another, scaled and turned."""
    empty = np.pad(line.max(axis=0) < 100, 1, constant_values=True)
    starts, stops = np.flatnonzero(empty[:-1] & ~empty[1:]), np.flatnonzero(~empty[:-1] & empty[1:])
    if not len(starts):
        return np.zeros((1, 1), bool)
    first = rng.integers(max(1, np.searchsorted(starts, stops[-1] - width / scale)))
    last = max(first, np.searchsorted(stops, starts[first] + width / scale) - 1)
    part = line[:, starts[first] : stops[last]]
    matrix = scale * np.array([[1, -slope, 0], [slope, 1, 0]])
    corners = matrix[:, :2] @ (np.array([[0, 0, 1, 1], [0, 1, 0, 1]]) * [[part.shape[1]], [len(part)]])
    matrix[:, 2] = rng.random(2) - corners.min(axis=1)
    return _trimmed(cv2.warpAffine(part, matrix, (np.ptp(corners, axis=1) + 2).astype(int).tolist()) > level)


@cache
def _written(number: int, line: int) -> Array:
    rng = np.random.default_rng(number)
    writer = Writer(rng, _any(SCRIPTS, rng))
    writer.pen, harshness = writer.pen * 0.85, rng.uniform(0.3, 1.2)
    writer.rng = rng = np.random.default_rng([number, line])
    make = texts.words if writer.joined else (texts.figures, texts.number, texts.capitals, texts.words)[line]
    text = ""
    while len(text) < 18:
        text += (
            make(rng) + " " * (make is texts.words)
            if writer.face.subset == "latin"
            else texts.foreign(writer.face, rng)
        )
    text = text[:22]
    if number % 6 == 0 and writer.face.subset == "latin":  # the kit's handprint is far more regular
        cover = Hand.random(number).write("".join(c for c in text if c in STROKES or c == " "), HEIGHT / MM, rng).cover
        return scanned(np.pad(cover, 3), rng, harshness)
    return scanned(writer.write(text, HEIGHT), rng, harshness)


@cache
def _printed(style: int) -> Array:
    rng = np.random.default_rng(style)
    choices = faces(_any(PRINTS, rng))
    face = choices[rng.integers(len(choices))]
    text = ""
    while len(text) < (140 if face.subset == "latin" else 60):
        text += (texts.caption(rng) if face.subset == "latin" else texts.foreign(face, rng)) + " "
        if face.subset == "latin" and rng.random() < 0.06:
            text += texts.pick([".", ". ", ".  "], rng) * int(rng.integers(3, 20))
    return scanned(typeset(text, face, EM), rng, 0.6)


def _any(shares: dict[Kind, float], rng: np.random.Generator) -> Kind:
    return list(shares)[rng.choice(len(shares), p=list(shares.values()))]


def _trimmed(ink: Mask) -> Mask:
    return Stamp(ink, 0).trimmed().cover > 0
