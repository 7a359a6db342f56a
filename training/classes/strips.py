"""Made-up lines of a form, in which the place and the kind of every character are known."""

import string
from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np

from formmill.workers.classes.vote import Kind

from .. import texts
from ..fonts import Face, faces
from ..fonts import Kind as FaceKind
from ..handwriting import Cover, Writer
from ..letterforms import Path
from ..texts import Rng, drawn, pick
from ..typesetting import EM, typeset


@dataclass(frozen=True)
class Strip:
    cover: Cover
    characters: np.ndarray  # a row for each: left, right, kind, handwritten


def kind_of(character: str) -> Kind:
    if character.isdecimal():
        return Kind.DIGIT
    if not character.isalpha():
        return Kind.MARK
    return Kind.LOWER if character.islower() else Kind.UPPER if character.isupper() else Kind.CASELESS


def whole(cover: Cover, kind: Kind, handwritten: bool = False) -> Strip:
    return _strip(cover, [(0, 1, kind)], handwritten)


def side_by_side(strips: list[Strip], gaps: list[float], rng: Rng) -> Strip:
    """Roughly on one line, each after its gap in pixels."""
    height = max(len(strip.cover) for strip in strips) + 8
    covers, characters, left = [], [], 0
    for strip, gap in zip(strips, gaps, strict=True):
        spare = height - len(strip.cover)
        top = int(spare * rng.uniform(0.4, 0.8))
        covers.append(np.pad(strip.cover, ((top, spare - top), (int(gap), 0))))
        characters.append(strip.characters + np.array([1, 1, 0, 0]) * (left + int(gap)))
        left += covers[-1].shape[1]
    return Strip(np.hstack(covers), np.vstack(characters))


def printed(rng: Rng, em: float, held_out: bool = False, text: str | None = None) -> Strip:
    if text is None and rng.random() < 0.1:
        face = _any_face(pick(["hangul", "han", "other_script"], rng), rng)
        text = texts.foreign(face, rng) or "1"
    else:
        face = _any_face("print", rng, held_out)
        text = "".join(filter(face.has, text or _printed_text(rng))).strip() or "1"
    tracking = rng.normal(0, 0.015) if rng.random() < 0.9 else rng.uniform(0, 0.3)
    spans, x = [], 0.0
    for character in text:
        left, right, advance = _extent(face, character)
        if character != " ":
            spans.append((x + left, x + right, kind_of(character)))
        x += max(advance + tracking * EM, 1)
    return _strip(typeset(text, face, em, tracking, rng.lognormal(-0.02, 0.07)), spans, False)


def written(rng: Rng, held_out: bool = False) -> Strip:
    luck, height = rng.random(), rng.uniform(28, 66) if rng.random() < 0.85 else rng.uniform(20, 120)
    if luck < 0.07:
        writer = _Scribe(rng, pick(["hangul_hand", "han_hand"], rng))
        writer.pen *= 0.7
        return writer.strip(texts.foreign(writer.face, rng) or "1", height * 1.1)
    if luck < 0.33:
        writer = _Scribe(rng, "cursive" if luck < 0.17 else "hand", held_out)
        if rng.random() < 0.6:  # lower case stands closer than figures, and often touches
            writer.gap = rng.uniform(-0.14, 0.14)
        text = texts.words(rng, 2)[:20]
        return writer.strip(text.capitalize() if rng.random() < 0.4 else text, height * rng.uniform(0.65, 1))
    writer = _Scribe(rng, "hand", held_out)
    if luck < 0.34:
        return whole(writer.scribble(height), Kind.LOWER, True)
    if luck < 0.345:
        return whole(writer.draw(tick_strokes(rng), height), Kind.MARK, True)
    if rng.random() < 0.15:  # a cramped or a careless hand
        writer.gap, writer.unsteady = rng.uniform(-0.2, 0.15), rng.uniform(1, 1.9)
    maker = texts.figures if luck < 0.64 else texts.reference if luck < 0.68 else texts.capitals
    return writer.strip(maker(rng), height)


def tick_strokes(rng: Rng) -> list[Path]:
    """A check mark or a stroke, in a square of side 1."""
    forms = ([(0, 0.55), (0.3, 1), (1, 0)], [(0, 0.75), (0.2, 1), (0.5, 0.45), (1, 0)])
    points = np.array(forms[rng.integers(2)])
    return [(points + rng.normal(0, 0.06, points.shape)).astype(np.float32)]


class _Scribe(Writer):
    def strip(self, text: str, height: float) -> Strip:
        """As `write` does, but noting where each character goes."""
        rng = self.rng
        strokes, blots, spans = [], [], []
        x = drift = 0.0
        for character in text:
            if character == " " or (glyph := self.glyph(character)) is None:
                x += rng.uniform(0.5, 1.0) + max(self.gap, 0)
                continue
            filled = self.as_scanned and glyph.outlines
            paths, left, right = self._distorted(filled or glyph.paths)
            drift = 0.7 * drift + rng.normal(0, 0.04 * self.unsteady)
            joined = self.joined and glyph.advance
            placed = [path + np.float32([x if joined else x - left, drift]) for path in paths]
            x += (
                joined * self.stretch
                if joined
                else max(right - left + self.pen + self.gap * rng.uniform(0.3, 1.5), 0.1)
            )
            across = np.vstack(placed) @ (1, -self.slant)
            spans.append((across.min() - self.pen / 2, across.max() + self.pen / 2, kind_of(character)))
            if filled:
                blots.append(placed)
                continue
            if strokes and character.islower() and self.gap < 0.1 and rng.random() < 0.3:
                strokes.append(np.stack([strokes[-1][-1], placed[0][0]]))
            strokes += placed
        slope = rng.normal(0, 0.02) if rng.random() < 0.9 else rng.uniform(-0.12, 0.12)
        return _strip(self.draw(strokes, height, slope, blots), spans or [(0, 1, Kind.MARK)], True)


def _printed_text(rng: Rng) -> str:
    luck = rng.random()
    if luck < 0.2:
        return texts.figures(rng)
    if luck < 0.36:
        return drawn(string.ascii_uppercase * 2 + string.digits, 1, 3, rng)
    if luck < 0.46:
        return texts.capitals(rng)
    if luck < 0.48:
        return drawn("$%()*+-=#€£/<>", 1, 2, rng)
    return texts.caption(rng)


def _any_face(kind: FaceKind, rng: Rng, held_out: bool = False) -> Face:
    """The faces that most forms are set in come oftener, and so does their upright style."""
    choices = faces(kind, held_out)
    face = choices[rng.integers(len(choices))]
    if kind == "print" and not held_out and rng.random() < 0.3:
        face = choices[rng.integers(12)]
    return _any_face(kind, rng, held_out) if face.italic and rng.random() < 0.6 else face


@cache
def _extent(face: Face, character: str) -> tuple[float, float, float]:
    font = face.font(EM)
    mask, (offset, _) = font.getmask2(character)
    left, _, right, _ = mask.getbbox() or (0, 0, 0, 0)
    return offset + left, offset + right, font.getlength(character)


def _strip(cover: Cover, spans: list[tuple[float, float, Kind]], handwritten: bool) -> Strip:
    """Cropped to its ink, over which the spans are stretched."""
    left, top, width, height = cv2.boundingRect((cover > 40).view(np.uint8))
    characters = np.column_stack([np.array(spans, float), np.full(len(spans), handwritten)])
    characters[:, :2] = (characters[:, :2] - characters[:, 0].min()) * width / max(np.ptp(characters[:, :2]), 1e-6)
    return Strip(cover[top : top + max(height, 1), left : left + max(width, 1)], characters)
