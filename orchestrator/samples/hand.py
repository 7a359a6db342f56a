"""Handwriting: the stroke font as one person would write it."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import cv2
import numpy as np

from ...models.arrays import Array
from ...models.geometry import MM
from .alphabet import ACCENTS, STROKES
from .stamp import Stamp

FINE = 3  # strokes are drawn this many times too large, then reduced
CAPITAL = 10  # the height of a capital in the stroke font's units
SPACE = 4.0  # the width of a space, in the same units


@dataclass(frozen=True)
class Hand:
    """A writer. The seed picks their habits: which way they write each character, and how they bend it."""

    seed: int = 0
    slant: float = 0.12  # to the right, as a share of the height
    wobble: float = 1.0  # 0 writes the font as it was drawn
    pen: float = 0.38  # mm
    tone: int = 35  # of the ink; 0 is black
    width: float = 1.0  # of the characters, against the font's
    spacing: float = 1.9  # between characters, in tenths of their height
    # Pictures, ink bright, to use for these characters in place of the font. Each is scaled to a capital's height.
    glyphs: Mapping[str, Sequence[Array]] = field(default_factory=dict)

    @classmethod
    def random(cls, seed: int) -> "Hand":
        between = np.random.default_rng(seed).uniform
        return cls(
            seed,
            slant=between(-0.08, 0.3),
            wobble=between(0.7, 1.4),
            pen=between(0.28, 0.5),
            tone=int(between(15, 70)),
            width=between(0.85, 1.15),
            spacing=between(1.4, 2.6),
        )

    def write(self, text: str, height: float, rng: np.random.Generator, rise: float = 0.0) -> Stamp:
        """One line, with capitals `height` mm high, that climbs by `rise` degrees."""
        strokes: list[Array] = []
        pictures: list[tuple[Array, Array]] = []
        x = drift = 0.0
        for character in text:
            drift = 0.7 * drift + rng.normal(0, 0.22 * self.wobble)
            origin = np.array([x, drift + x * np.tan(np.radians(rise))])
            if character in self.glyphs:
                picture = (
                    Stamp(self.glyphs[character][int(rng.integers(len(self.glyphs[character])))], 0).trimmed().cover
                )
                pictures.append((picture, origin))
                x += CAPITAL * picture.shape[1] / picture.shape[0]
            elif character.isspace():
                x += SPACE
            else:
                glyph = self._glyph(character, rng)
                strokes += [stroke @ np.array([[1, 0], [self.slant, 1]]) + origin for stroke in glyph]
                x += max(stroke[:, 0].max() for stroke in glyph)
            x += self.spacing + self.pen / height * CAPITAL / 2 + rng.normal(0, 0.25 * self.wobble)
        return self._draw(strokes, pictures, height * MM / CAPITAL, rng)

    def sign(self, width: float, height: float, rng: np.random.Generator) -> Stamp:
        """A signature of about this size in mm: a large initial, a run of loops and a flourish."""
        habit = np.random.default_rng(self.seed)
        length = width / height * CAPITAL
        initial = self._glyph(str(habit.choice(list("BDGJMRS"))), rng)
        loops = [(6.0, 1.0)]
        for x in np.arange(8, length - 3, 3.0):
            top = habit.choice([3, 3.5, 4, 9, -4]) * (1 - 0.4 * x / length) + rng.normal(0, 0.3)
            loops += [(x + 1, top * 0.7), (x + 0.2, top), (x - 0.2, top * 0.5), (x + 1.2, 0.2)]
        loops += [(length, 2.0), (length * 0.6, -1.6), (length * 0.1, -2.6)]
        strokes = [stroke @ np.array([[1, 0], [self.slant + 0.3, 1]]) for stroke in [*initial, _smooth(loops)]]
        return self._draw(strokes, [], height * MM / CAPITAL, rng)

    def _glyph(self, character: str, rng: np.random.Generator) -> list[Array]:
        letter, *accents = unicodedata.normalize("NFD", character)
        if letter not in STROKES or any(accent not in ACCENTS for accent in accents):
            raise ValueError(f"the stroke font has no {character!r}; give pictures of it in Hand.glyphs")
        habit = np.random.default_rng([self.seed, ord(letter)])
        way = STROKES[letter][habit.integers(len(STROKES[letter]))]
        strokes = _strokes(way.split("|")[0] if accents and letter == "i" else way)
        right, top = np.concatenate(strokes).max(axis=0)
        for accent in accents:
            strokes += [
                stroke + np.array([right / 2, top * (accent != "\u0327")]) for stroke in _strokes(ACCENTS[accent])
            ]
        size = np.array([self.width, 1]) * rng.normal(1, 0.04 * self.wobble, 2)
        bends = [_bend(habit, 0.3 * self.wobble), _bend(rng, 0.2 * self.wobble)]
        strokes = [
            stroke + sum(np.sin(stroke @ waves + phase) * reach for waves, phase, reach in bends) for stroke in strokes
        ]
        left = min(stroke[:, 0].min() for stroke in strokes)
        return [(stroke - (left, 0)) * size for stroke in strokes]

    def _draw(
        self, strokes: list[Array], pictures: list[tuple[Array, Array]], unit: float, rng: np.random.Generator
    ) -> Stamp:
        """`unit` is the pixels in one unit of the font."""
        ends = [at + np.outer([0, CAPITAL / len(picture)], picture.shape[::-1]) for picture, at in pictures]
        points = np.concatenate([*strokes, *ends, np.zeros((1, 2))]) * (unit, -unit)
        margin = self.pen * MM + 2
        origin = np.ceil(margin - points.min(axis=0))
        width, height = np.ceil(points.max(axis=0) + origin + margin).astype(int)
        fine = np.zeros((height * FINE, width * FINE), np.uint8)
        for stroke in strokes:
            path = ((stroke * (unit, -unit) + origin) * FINE).round().astype(np.int32)
            pen = self.pen * MM * FINE * rng.normal(1, 0.05 * self.wobble)
            lift = len(path) * 5 // 6  # the pen presses less as it leaves the paper
            cv2.polylines(fine, [path[: lift + 1]], False, 255, max(1, round(pen) - 1))
            cv2.polylines(fine, [path[lift:]], False, 240, max(1, round(pen * 0.85) - 1))
        cover = cv2.resize(fine, (int(width), int(height)), interpolation=cv2.INTER_AREA)
        for picture, at in pictures:
            size = max(1, round(CAPITAL * unit * picture.shape[1] / picture.shape[0])), max(1, round(CAPITAL * unit))
            left, foot = (at * (unit, -unit) + origin).round().astype(int)
            window = cover[foot - size[1] : foot, left : left + size[0]]
            np.maximum(window, cv2.resize(picture, size, interpolation=cv2.INTER_AREA), out=window)
        return Stamp(cover, int(origin[1])).trimmed()


def _bend(rng: np.random.Generator, reach: float) -> tuple[Array, Array, float]:
    """Slow waves that push a glyph out of shape without parting its strokes."""
    return rng.normal(0, 0.35, (2, 2)), rng.uniform(0, 2 * np.pi, 2), reach


def _strokes(way: str) -> list[Array]:
    strokes = []
    for stroke in way.split("|"):
        curves: list[Array] = []
        for curve in stroke.split(";"):
            points = [[float(value) for value in point.split(",")] for point in curve.split()]
            curves.append(_smooth([curves[-1][-1].tolist(), *points] if curves else points))
        strokes.append(np.concatenate(curves))
    return strokes


def _smooth(points: Sequence[Sequence[float]]) -> Array:
    """A Catmull-Rom curve through the points."""
    knots = np.array(points, float)
    tangents = np.gradient(knots, axis=0)
    t = np.linspace(0, 1, 6, endpoint=False)[None, :, None]
    start, end, leaving, arriving = (part[:, None] for part in (knots[:-1], knots[1:], tangents[:-1], tangents[1:]))
    curve = start + (end - start) * t * t * (3 - 2 * t) + leaving * t * (1 - t) ** 2 - arriving * t * t * (1 - t)
    return np.concatenate([curve.reshape(-1, 2), knots[-1:]])
