"""Lines of print."""

from functools import cache

import cv2
import numpy as np
from PIL import Image, ImageDraw

from .fonts import Face
from .handwriting import Cover

EM = 56  # pixels; every size is scaled from this one
_BASELINE = 66
_ROWS = 96
_BEARING = 16


def typeset(text: str, face: Face, em: float, tracking: float = 0.0, stretch: float = 1.0) -> Cover:
    """`em` is the type size in pixels (42 for 10 points at 300 dpi), and `tracking` is extra spacing in ems."""
    shaped = face.subset in ("arabic", "devanagari", "bengali", "tamil", "thai", "hebrew")
    sorts = [_sort.__wrapped__(face, text)] if shaped else [_sort(face, character) for character in text]
    starts = np.cumsum([0] + [max(advance + tracking * EM, 1) for _, advance in sorts]).round().astype(int)
    line = np.zeros((_ROWS, starts[-1] + 3 * _BEARING + EM), np.uint8)
    for start, (image, _) in zip(starts, sorts, strict=False):
        area = line[:, start : start + image.shape[1]]
        np.maximum(area, image[:, : area.shape[1]], out=area)
    left, top, width, height = cv2.boundingRect(line)
    line = np.pad(line[top : top + height, left : left + width], 10)
    return cv2.resize(line, None, fx=em / EM * stretch, fy=em / EM, interpolation=cv2.INTER_AREA)


@cache
def _sort(face: Face, text: str) -> tuple[Cover, float]:
    font = face.font(EM)
    advance = font.getlength(text)
    image = Image.new("L", (round(advance) + 2 * _BEARING, _ROWS))
    ImageDraw.Draw(image).text((_BEARING, _BASELINE), text, 255, font, anchor="ls")
    return np.asarray(image), advance
