"""Scraps of print and writing in many scripts, for the two networks of preprocessing."""

import string
from functools import cache

import cv2
import numpy as np
from PIL import Image, ImageDraw

from formmill.models.arrays import Array

from .fonts import Face, Kind, faces

SHARES: dict[Kind, float] = {
    "print": 0.38,
    "hand": 0.14,
    "cursive": 0.04,
    "hangul": 0.12,
    "hangul_hand": 0.03,
    "han": 0.16,
    "han_hand": 0.04,
    "other_script": 0.09,
}
LATIN = "eeeeeeeettttttaaaaaooooiiiiinnnnnsssssrrrrhhllldddcccuuummppffggwybvkxjqzéàü"  # roughly by frequency
_RANGES = {
    "arabic": (0x627, 0x64A),
    "hebrew": (0x5D0, 0x5EA),
    "thai": (0xE01, 0xE2E),
    "devanagari": (0x905, 0x939),
    "tamil": (0xB85, 0xBB9),
    "bengali": (0x985, 0x9B9),
    "georgian": (0x10D0, 0x10F0),
    "armenian": (0x561, 0x586),
    "cyrillic": (0x430, 0x44F),
    "greek": (0x3B1, 0x3C9),
}


def pick_face(random: np.random.Generator, held_out: bool = False) -> Face:
    kinds = [kind for kind in SHARES if faces(kind, held_out)]
    shares = np.array([SHARES[kind] for kind in kinds])
    choices = faces(kinds[random.choice(len(kinds), p=shares / shares.sum())], held_out)
    face = choices[random.integers(len(choices))]
    return pick_face(random, held_out) if face.italic and random.random() < 0.7 else face


def draw_text(random: np.random.Generator, face: Face, size: int, shape: tuple[int, int], leading: float) -> Array:
    """Lines of made-up words, as how fully ink covers each pixel, from 0 to 1."""
    image = Image.new("L", shape[::-1])
    pen, manner = ImageDraw.Draw(image), random.choice(["lower", "capitals", "digits"], p=[0.5, 0.25, 0.25])
    spacing = random.uniform(0.1, 1) * size if random.random() < 0.2 else 0
    for y in np.arange(random.uniform(0, 0.4) * size, shape[0] - size, leading * size):
        x = random.uniform(0, size)
        while x < shape[1] - size:
            word = _word(random, face, manner)
            for part in word if spacing else [word]:
                pen.text((x, y), part, 255, face.font(size))
                x += face.font(size).getlength(part) + spacing
            x += size * random.choice([0.3, 0.3, 0.5, 2])
    return np.asarray(image, np.float32) / 255


def draw_rules(random: np.random.Generator, cover: Array, count: int) -> None:
    """Adds solid and broken rules, across and down."""
    for _ in range(count):
        view = cover if random.random() < 0.6 else cover.T
        at, thickness = random.integers(len(view)), random.choice([1, 2, 2, 3, 3, 4, 6, 10])
        period = random.integers(12, 40)
        drawn = np.arange(view.shape[1]) % period < period * (1 if random.random() < 0.85 else 0.6)
        view[at : at + thickness, drawn] = 1


def warp(random: np.random.Generator, image: Array, degrees: float, stretch: float) -> Array:
    height, width = image.shape
    matrix = cv2.getRotationMatrix2D((width / 2, height / 2), random.normal(0, degrees), 1)
    matrix[0] *= np.exp(random.normal(0, stretch))
    return cv2.warpAffine(image, matrix, (width, height), borderMode=cv2.BORDER_REPLICATE)


def _word(random: np.random.Generator, face: Face, manner: str) -> str:
    letters = string.digits + "001,.-" if manner == "digits" and face.subset == "latin" else _letters(face.subset)
    word = "".join(letters[n] for n in random.integers(len(letters), size=random.integers(2, 9)))
    word = word.upper() if manner == "capitals" else word.capitalize() if random.random() < 0.3 else word
    return "".join(filter(face.has, word))


@cache
def _letters(subset: str) -> str:
    if subset == "korean":
        return _first_level("euc-kr", 0xC8)
    if subset == "chinese-simplified":
        return _first_level("gb2312", 0xD6)
    if subset == "japanese":
        kana = "".join(map(chr, [*range(0x3042, 0x3094), *range(0x30A2, 0x30F4)]))
        return _first_level("euc-jp", 0xCE) + 12 * kana
    if subset in _RANGES:
        return "".join(map(chr, range(_RANGES[subset][0], _RANGES[subset][1] + 1)))
    return LATIN


def _first_level(encoding: str, last_row: int) -> str:
    """The national character sets put their common characters first."""
    return bytes(b for row in range(0xB0, last_row + 1) for n in range(0xA1, 0xFF) for b in (row, n)).decode(encoding)
