"""Lines of handwriting, put together from real and synthetic characters and drawn with one pen."""

import unicodedata
from collections.abc import Sequence
from typing import TypeVar

import cv2
import numpy as np
from numpy.typing import NDArray

from .fonts import Kind, faces
from .glyphs import Glyph, scanned_digits, tablet_characters, tablet_digits, traced
from .letterforms import ACCENTS, FORMS, Path, draw_form, form_character

Cover = NDArray[np.uint8]  # how fully ink covers each pixel: 255 is ink, 0 is paper
Choice = TypeVar("Choice")

FINENESS = 2  # strokes are drawn this much larger, then reduced
_SUBPIXEL_BITS = 3


class Writer:
    """One person with one pen. `kind` chooses the faces: "hand" is handprint, "cursive" is joined up.

    With `held_out`, only characters that no network is trained on are used, but for signs and rare letters.
    """

    def __init__(self, rng: np.random.Generator, kind: Kind = "hand", held_out: bool = False) -> None:
        self.rng, self.held_out = rng, held_out
        self.faces = faces(kind, held_out) or faces(kind)
        self.face = self._any(self.faces)
        self.joined = kind == "cursive"
        self.one_face = kind != "hand" or rng.random() < 0.15
        self.slant = rng.normal(0.35 if rng.random() < 0.1 else 0.04, 0.13)
        self.stretch = rng.lognormal(0.02, 0.16)
        self.gap = rng.uniform(0.02, 0.32) if rng.random() < 0.78 else rng.uniform(-0.1, 0.7)
        self.pen = rng.uniform(0.055, 0.15) if rng.random() < 0.9 else rng.uniform(0.03, 0.19)  # in capital heights
        self.unsteady = rng.uniform(0.4, 1.4) * (0.45 if self.joined else 1)
        self.raised_point = rng.uniform(0.2, 0.55) if rng.random() < 0.25 else 0  # as in the British 28·45
        self.tailed = "3457799"[rng.integers(7) :] if rng.random() < 0.1 else ""  # digits that hang below the line
        self.uneven = 0.14 if rng.random() < 0.15 else 0.06  # how much characters differ in size
        self.as_scanned = rng.random() < 0.3  # scanned digits keep their own strokes

    def write(self, text: str, height: float, slope: float = 0.0) -> Cover:
        """`height` is that of a capital, in pixels. Characters that the writer lacks are left out."""
        rng = self.rng
        strokes: list[Path] = []
        blots: list[list[Path]] = []
        x = drift = 0.0
        for character in text:
            glyph = None if character == " " else self.glyph(character)
            if glyph is None:
                x += rng.uniform(0.5, 1.0) + max(self.gap, 0)
                continue
            filled = self.as_scanned and glyph.outlines
            paths, left, right = self._distorted(filled or glyph.paths)
            drift = 0.7 * drift + rng.normal(0, 0.04 * self.unsteady)
            if self.joined and glyph.advance:
                start, step = x, glyph.advance * self.stretch
            else:
                start, step = x - left, right - left + self.pen * 0.7 + self.gap * rng.uniform(0.4, 1.5)
            raised = self.raised_point if character == "." and text[-1].isdigit() else 0
            tall = np.float32([1, 1.45 if character in self.tailed else 1])
            placed = [path * tall + np.float32([start, drift - raised]) for path in paths]
            if filled:
                blots.append(placed)
            else:
                if strokes and (character.islower() or text.isdigit()) and rng.random() < 0.03:
                    strokes.append(np.stack([strokes[-1][-1], placed[0][0]]))  # the pen drags on
                strokes += placed
            x += max(step, 0.12)
        return self.draw(strokes, height, slope, blots)

    def can_write(self, character: str) -> bool:
        return character == " " or self.glyph(character) is not None

    def glyph(self, character: str) -> Glyph | None:
        """A fresh sample of one character."""
        rng = self.rng
        if self.one_face and (glyph := traced(self.face, character)):
            return glyph
        base, *marks = unicodedata.normalize("NFD", character)
        if len(marks) == 1 and marks[0] in ACCENTS and (glyph := self.glyph(base)):
            return self._accented(glyph, base, marks[0])
        luck = rng.random()
        if character in "0123456789":
            if luck < 0.36:
                return self._any(scanned_digits(self.held_out)[character])
            if luck < 0.64:
                return self._any(tablet_digits(self.held_out)[character])
            luck = (luck - 0.64) / 0.36
        if luck < 0.2 and character in tablet_characters():
            return self._any(tablet_characters(self.held_out)[character])
        synthetic = not (self.held_out and character.isalnum())
        if luck < 0.72 and character in FORMS and synthetic:
            return Glyph(form_character(character, rng, care=rng.uniform(0.75, 1.8)))
        face = self.face if character.islower() and rng.random() < 0.7 else self._any(self.faces)
        if glyph := traced(face, character) or traced(self.face, character):
            return glyph
        return Glyph(form_character(character, rng)) if character in FORMS else None

    def scribble(self, height: float) -> Cover:
        """What is no text at all: a signature's flourish, or something struck out."""
        rng = self.rng
        time = np.linspace(0, rng.uniform(2, 9), 160)[:, None]
        waves = sum(
            rng.uniform(0.1, 0.4, 2) * np.sin(time * rng.uniform(2, 12, 2) + rng.uniform(0, 6, 2)) for _ in "abc"
        )
        return self.draw([(waves + time * (rng.uniform(0.05, 0.7), 0)).astype(np.float32)], height)

    def draw(self, strokes: list[Path], height: float, slope: float = 0.0, blots: Sequence[list[Path]] = ()) -> Cover:
        """Paths in capital heights, slanted and inked."""
        everything = strokes + [outline for blot in blots for outline in blot]
        if not everything:
            return np.zeros((1, 1), np.uint8)
        width = max(self.pen * height, 1.6) * FINENESS
        turn = np.float32([[1, slope], [-self.slant - slope, 1]]) * np.float32(height * FINENESS)
        points = np.vstack(everything) @ turn
        points += width + 4 - points.min(axis=0)
        columns, rows = (np.ceil((points.max(axis=0) + width + 4) / FINENESS) * FINENESS).astype(int)
        canvas = np.zeros((rows, columns), np.uint8)
        ends = np.cumsum([len(path) for path in everything]).tolist()
        fixed = (points * (1 << _SUBPIXEL_BITS)).astype(np.int32)
        paths = (fixed[start:end] for start, end in zip([0, *ends], ends, strict=False))
        for pressure in self.rng.uniform(0.8, 1.15, len(strokes)):
            path = next(paths)
            path = path if len(path) > 1 else path[[0, 0]]
            cv2.polylines(canvas, [path], False, 255, max(round(width * pressure) - 1, 2), shift=_SUBPIXEL_BITS)
        for blot in blots:
            cv2.fillPoly(canvas, [next(paths) for _ in blot], 255, shift=_SUBPIXEL_BITS)
        return cv2.resize(canvas, (columns // FINENESS, rows // FINENESS), interpolation=cv2.INTER_AREA)

    def _distorted(self, paths: list[Path]) -> tuple[list[Path], float, float]:
        """Sheared, turned and bent, as no two samples of a hand are alike; with its left and right edge."""
        noise = self.rng.standard_normal(16).astype(np.float32)
        amount = self.unsteady
        points = np.concatenate(paths)
        middle = np.float32([(points[:, 0].min() + points[:, 0].max()) / 2, 0.6])
        points = points - middle
        points += np.sin(points @ (3 * noise[:4].reshape(2, 2)) + 3 * noise[4:6]) @ (
            0.035 * amount * noise[6:10].reshape(2, 2)
        )
        size = np.exp(self.uneven * amount * noise[10])
        wide = self.stretch * np.exp(0.11 * amount * noise[11])
        points = points @ (size * np.float32([[wide, 0.06 * amount * noise[12]], [0.1 * amount * noise[13], 1]]))
        points += middle * np.float32([self.stretch, 1])
        ends = np.cumsum([len(path) for path in paths]).tolist()
        parted = [points[start:end] for start, end in zip([0, *ends], ends, strict=False)]
        return parted, float(points[:, 0].min()), float(points[:, 0].max())

    def _accented(self, glyph: Glyph, base: str, mark: str) -> Glyph:
        form, box = ACCENTS[mark]
        paths = [path for path in glyph.paths if base != "i" or path[:, 1].max() > 0.6] or glyph.paths
        points = np.vstack(paths)
        shift = np.float32([points[:, 0].mean() - box[2] / 2, points[:, 1].min() if box[0] < 0 else 0])
        return Glyph(paths + [path + shift for path in draw_form(form, box, self.rng)], glyph.advance)

    def _any(self, choices: Sequence[Choice]) -> Choice:
        return choices[self.rng.integers(len(choices))]
