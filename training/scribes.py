"""Quickly drawn lines of writing and print, for a network that sees only the size and place of each piece."""

from functools import cache

import cv2
import numpy as np
from PIL import Image, ImageDraw

from formmill.models.arrays import Array, Mask
from formmill.models.geometry import MM, px
from formmill.orchestrator.samples import Hand, Stamp

from .fonts import Face, Kind, faces

SIZE = 48  # pixels in the height of a stored capital
DIGITS, CAPITALS = "0123456789", "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
SMALL = "eeeeettttaaaooiiinnnsssrrrhhllddcumfpgwybvk"
HAN = "的一是不了人我在有他中大来上国个到年月日市区路号元三二十川小心北京海东南山名电话公司金行张王李林"
HANGUL = "이다의는에가을하지고한로서기사은도리자시대인수구동김박최정년월일번호주소명전화길원"
SCRIPTS = {"digits": 0.3, "capitals": 0.14, "words": 0.14, "cursive": 0.14, "han": 0.16, "hangul": 0.12}
STYLES_OF_PRINT = 300


class Scribe:
    """One writer, with a pen, a spacing, a steadiness and two or three scripts."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.rng = rng
        self.scripts = rng.choice(list(SCRIPTS), 3, p=list(SCRIPTS.values()))
        self.largest = px(rng.uniform(4, 7.5))
        self.gap, self.unsteady = rng.uniform(0.03, 0.6) ** 1.5, rng.uniform(0.02, 0.09)
        self.slant, self.stretch = rng.normal(0.08, 0.12), rng.uniform(0.85, 1.3)
        self.level = rng.uniform(55, 140)  # of the threshold, which makes the pen broad or fine
        self.faint = rng.uniform(0, 1) ** 3 * 70  # grain, which breaks strokes up
        self.hand = int(rng.integers(40))
        self.face = int(rng.integers(1 << 30))
        self.grain = cv2.resize(rng.standard_normal((200, 700), np.float32), None, fx=4, fy=4)

    def write(self, height: float, width: int, slope: float = 0) -> Mask:
        """As many characters as fit the width, and at least one."""
        rng, script = self.rng, str(self.rng.choice(self.scripts))
        placed: list[tuple[Array, Array]] = []
        x, gap = 0.0, self.gap * rng.uniform(0.6, 1.4) * (0.6 if script == "words" else 1)
        while True:
            glyph = self._glyph(script, first=not placed)
            scale = height / SIZE * rng.normal(1, 1.2 * self.unsteady)
            wide = scale * self.stretch * rng.normal(1, self.unsteady)
            if placed and x + wide * glyph.cover.shape[1] > width:
                break
            y = x * slope + rng.normal(0, self.unsteady * height) - scale * glyph.baseline
            lean = -scale * rng.normal(self.slant, 0.06) * (script not in ("han", "hangul"))
            placed.append((glyph.cover, np.array([[wide, lean, x - lean * glyph.baseline], [wide * slope, scale, y]])))
            x += wide * glyph.cover.shape[1] + height * rng.normal(gap, 0.04 + 0.25 * gap)
            if script == "cursive" or rng.random() < 0.06:
                x += height * rng.uniform(0.2, 0.9)
        corners = np.hstack([m @ [[0, 0, g.shape[1], g.shape[1]], [0, len(g), 0, len(g)], [1] * 4] for g, m in placed])
        origin = corners.min(axis=1) - 2
        wide, high = (corners.max(axis=1) - origin + 3).astype(int).tolist()
        line = np.zeros((high, wide), np.uint8)
        for cover, matrix in placed:
            start = max(0, int(matrix[0, 2] - origin[0] - height))
            window = line[:, start : start + int(matrix[0, 0] * cover.shape[1] + 2 * height)]
            matrix[:, 2] -= origin + np.array([start, 0])
            np.maximum(window, cv2.warpAffine(cover, matrix, window.shape[::-1]), out=window)
        return self._inked(line)

    def mark(self, height: float) -> Mask:
        """A tick, a cross or a scribble."""
        mark = str(self.rng.choice(list("✓✓✓✗✗●")))
        return self._inked(Hand.random(self.hand).write(mark, height / MM, self.rng).cover)

    def sign(self, width: float, height: float) -> Mask:
        return self._inked(Hand.random(self.hand).sign(width / MM, height / MM, self.rng).cover)

    def _glyph(self, script: str, first: bool) -> Stamp:
        def pick(characters: str) -> str:
            return characters[self.rng.integers(len(characters))]

        if script in ("han", "hangul"):
            face = _face("han_hand" if script == "han" else "hangul_hand", self.face)
            return _drawn(face, pick(_square_characters(face)))
        if script == "cursive":
            return _drawn(_face("cursive", self.face), _word(int(self.rng.integers(60))))
        if script == "digits":
            character = pick(DIGITS if first else DIGITS * 3 + ".,-/")
        else:
            character = pick(CAPITALS if first or script == "capitals" else SMALL)
        if self.hand < 16:
            return _stroked(self.hand, character)
        return _drawn(_face("hand", self.face), character)

    def _inked(self, cover: Array) -> Mask:
        soft = cv2.GaussianBlur(cover, (0, 0), 0.9).astype(np.float32)
        grain = self.grain[self.rng.integers(100) :, self.rng.integers(400) :][: len(soft), : soft.shape[1]]
        if grain.shape == soft.shape:
            soft *= 1 + grain * (self.faint / 128)
        return Stamp((soft > self.level * self.rng.uniform(0.85, 1.15)).view(np.uint8), 0).trimmed().cover > 0


def printed_line(style: int, width: int, height: int, rng: np.random.Generator) -> Mask:
    """A stretch of print no larger than this, whose type is `height` pixels from its ascenders to its descenders."""
    text = _printed(style % STYLES_OF_PRINT)
    scale = height / len(text) * rng.uniform(0.75, 1)
    spaces = np.flatnonzero(~text.any(axis=0))
    start = spaces[rng.integers(len(spaces) * 2 // 3)]
    stop = spaces[np.searchsorted(spaces, start + width / scale, side="right") - 1]
    if (stop - start) * scale < 2:
        return np.zeros((1, 1), bool)
    line = cv2.resize(text[:, start:stop], None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    ink = cv2.GaussianBlur(line, (0, 0), 0.7) > 70 + style % 70
    return Stamp(ink.view(np.uint8), 0).trimmed().cover > 0


def _face(kind: Kind, number: int) -> Face:
    return faces(kind)[number % len(faces(kind))]


@cache
def _square_characters(face: Face) -> str:
    return "".join(filter(face.has, HANGUL if face.subset == "korean" else HAN))


@cache
def _word(seed: int) -> str:
    rng = np.random.default_rng(seed)
    word = "".join(rng.choice(list(SMALL), rng.integers(2, 9)))
    return word.title() if seed % 2 else word


@cache
def _printed(style: int) -> Array:
    rng = np.random.default_rng(style)
    if style % 7 == 0:
        face = _face("han" if style % 2 else "hangul", style // 7)
        words = ["".join(rng.choice(list(_square_characters(face)), rng.integers(1, 5))) for _ in range(25)]
        return _render(face, " ".join(words), SIZE).cover
    others = ["12", "(a)", "4,500.00", "$", "*", ". . . . . .", "......", "7b", "-", "2031", "AB", "(", ")"]
    words = [_word(int(rng.integers(5000))) if rng.random() < 0.75 else str(rng.choice(others)) for _ in range(35)]
    text = " ".join(words)
    return _render(_face("print", int(rng.integers(1 << 30))), text.upper() if style % 4 == 0 else text, SIZE).cover


@cache
def _stroked(seed: int, character: str) -> Stamp:
    return Hand.random(seed).write(character, SIZE / MM, np.random.default_rng(seed))


@cache
def _drawn(face: Face, text: str) -> Stamp:
    """Scaled so that a capital, or a square character, is SIZE high."""
    _, top, _, bottom = face.font(64).getbbox({"latin": "H", "korean": "한"}.get(face.subset, "国"))
    return _render(face, text, round(64 * SIZE / (bottom - top))).trimmed()


def _render(face: Face, text: str, size: int) -> Stamp:
    font = face.font(size)
    left, top, right, bottom = (int(side) for side in font.getbbox(text, anchor="ls"))
    image = Image.new("L", (right - left + 8, bottom - top + 1))
    ImageDraw.Draw(image).text((4 - left, -top), text, 255, font, anchor="ls")
    return Stamp(np.array(image), -top)
