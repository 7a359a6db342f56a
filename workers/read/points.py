"""Decimal signs, above all in handwriting. People make them larger, lower and higher than the recognisers expect."""

import re
from collections.abc import Sequence

import cv2
import numpy as np

from ...models.arrays import Array, Grey
from ...models.classes import Phrase
from ...models.reading import Text
from .alphabets import is_figures
from .image import INKED
from .line import read_handwriting
from .recognisers import column_of, own_frames
from .weighing import Shares

FIGURES_ONLY: Shares = (1.0, 0.0, 0.0)
PUT_BACK = 0.85  # the confidence that is left to a number whose sign no recogniser saw, or only a recogniser
BLOTTED = 0.5
LEAST_MASS = 0.55  # pen widths squared; less is a speck
# In heights of a figure:
POINT_SIZE = 0.3
COMMA_SIZE = 0.5, 0.8
COMMA_DROP = 0.1  # below the figures
_DECIMAL = re.compile(r"\d[.,] ?\d")


def with_decimal_signs(lines: Sequence[Grey], phrases: Sequence[Phrase], texts: Sequence[Text]) -> list[Text]:
    """The only such sign on a page of whole numbers may be a blot, so it leaves the number as it is, but in doubt."""
    written = [number for number, phrase in enumerate(phrases) if phrase.handwritten > 0.5]
    signed = {number: _with_sign(lines[number], texts[number]) for number in written}
    if sum(bool(_DECIMAL.search(text.text)) for text in signed.values()) < 2:
        doubted = (number for number in written if signed[number] != texts[number])
        signed = {n: Text(text=texts[n].text, confidence=BLOTTED * texts[n].confidence) for n in doubted}
    return [signed.get(number, text) for number, text in enumerate(texts)]


def wary_of_points(line: Grey, reading: Text) -> Text:
    """Printed figures with a point that is no piece of its own. What is left of a rule between two may read as one."""
    if not is_figures(reading.text) or not _DECIMAL.search(reading.text):
        return reading
    stats = cv2.connectedComponentsWithStats((line > INKED).view(np.uint8))[2]
    if (stats[1:, cv2.CC_STAT_HEIGHT] < 0.6 * len(line)).any():
        return reading
    return Text(text=reading.text, confidence=PUT_BACK * reading.confidence)


def _with_sign(line: Grey, reading: Text) -> Text:
    """A number that was read as a whole one, though a point or a comma stands between two of its figures."""
    if not reading.text.replace(" ", "").isdigit() or len(reading.text) < 2:
        return reading
    _, labels, stats, _ = cv2.connectedComponentsWithStats((line > INKED).view(np.uint8))
    pen = _pen(line)
    signs = [(piece, sign) for piece, sign in _signs(stats[1:], pen) if not _ends_a_stroke(labels, piece + 1, pen)]
    if len(signs) != 1:
        return reading
    ((piece, sign),) = signs
    rest = np.where(cv2.dilate((labels == piece + 1).view(np.uint8), np.ones((3, 3), np.uint8)), np.uint8(0), line)
    rows = np.flatnonzero((rest > INKED).any(axis=1))
    rest = rest[rows[0] : rows[-1] + 1]
    figures = read_handwriting(rest, FIGURES_ONLY)[0]
    digits = figures.text.replace(" ", "")
    columns = [column_of(frame, rest) for frame, character in own_frames(rest).best_path() if character != " "]
    before = int(np.searchsorted(columns, stats[piece + 1, 0] + stats[piece + 1, 2] / 2))
    if not digits.isdigit() or len(columns) != len(digits) or not 0 < before < len(digits):
        return reading
    return Text(text=digits[:before] + sign + digits[before:], confidence=PUT_BACK * figures.confidence)


def _signs(stats: Array, pen: float) -> list[tuple[int, str]]:
    """The pieces that are signs by their size and place. `stats` has each one's left, top, width, height and mass."""
    left, top, width, height, mass = stats.T
    middle = left + width / 2
    tall = height >= 0.6 * height.max(initial=0)
    signs = []
    for piece in np.flatnonzero((mass >= LEAST_MASS * pen**2) & (height < 0.8 * height.max(initial=0))).tolist():
        figures = tall & (np.arange(len(stats)) != piece)
        before, after = (np.flatnonzero(figures & side) for side in (middle < middle[piece], middle > middle[piece]))
        if not len(before) or not len(after):
            continue
        pair = [before[middle[before].argmax()], after[middle[after].argmin()]]
        size, foot = height[pair].min(), (top + height)[pair].min()
        drop = (top[piece] + height[piece] - foot) / size
        under = (np.abs(middle[pair] - middle[piece]) < 0.3 * width[pair]).any()
        between = (np.abs(middle[pair] - middle[piece]) > 0.45 * width[pair]).all()
        is_round = max(width[piece], height[piece]) <= min(POINT_SIZE * size, 1.7 * min(width[piece], height[piece]))
        is_slim = (
            width[piece] <= min(COMMA_SIZE[0] * size, 1.2 * height[piece]) and height[piece] <= COMMA_SIZE[1] * size
        )
        if is_round and between and drop > -0.5:
            signs.append((piece, "."))
        elif is_slim and not under and drop >= COMMA_DROP and top[piece] > foot - 0.4 * size:
            signs.append((piece, ","))
    return signs


def _ends_a_stroke(labels: Array, label: int, pen: float) -> bool:
    """Whether other ink stops just above it, as where a 1 has broken in two."""
    rows, columns = np.nonzero(labels == label)
    top, middle, reach = rows[0], round(columns[rows <= rows[0] + 1].mean()), round(pen)
    return bool(labels[max(top - 2 * reach, 0) : top, max(middle - reach // 2, 0) : middle + reach // 2 + 1].any())


def _pen(line: Grey) -> float:
    """The width of the strokes: twice their area over their outline."""
    ink = np.pad(line > INKED, 1)
    outline = np.count_nonzero(np.diff(ink, axis=0)) + np.count_nonzero(np.diff(ink, axis=1))
    return 2.5 * np.count_nonzero(ink) / max(outline, 1)
