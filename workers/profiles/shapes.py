"""Words as shapes: groups of close pieces, each with a coarse picture that is alike on every scan of the same print."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np

from ...models.arrays import Array
from ...models.geometry import MM, px
from ...models.ink import Ink, spread
from ...models.profile import SHAPE_COLUMNS, SHAPE_ROWS, Place

GAPS = (px(0.7), px(2.0))  # the first parts words, the second phrases; print of any size is stable under one of them
LETTER_HEIGHTS = px(0.8), px(14)
WORD_WIDTHS = px(3.5), px(70)
MOST_WORDS = 3000  # for one gap
BAND = 6  # pixels of the page in a row of the picture in which pieces are joined
FINE = 3  # a shape is gathered on a grid this much finer, then blurred


@dataclass(frozen=True)
class Shapes:
    boxes: Array  # a row for each word
    densities: Array  # from 0 to 1, a row of SHAPE_ROWS * SHAPE_COLUMNS for each word


def find_shapes(ink: Ink, gaps: Sequence[int] = GAPS) -> Shapes:
    """The words of a page under each gap, without repeats."""
    letters = _letters(ink)
    found = [_words(letters, gap) for gap in gaps]
    boxes = np.concatenate([boxes for boxes, _ in found])
    densities = np.concatenate([_densities(letters, *words) for words in found])
    first = np.sort(np.unique(boxes, axis=0, return_index=True)[1])
    return Shapes(boxes[first], densities[first])


def word_boxes(ink: Ink, gap: int) -> Array:
    return _words(_letters(ink), gap)[0]


def densities_in(ink: Ink, boxes: Array) -> tuple[Array, Array, Array]:
    """The densities of whatever lies in each box, word or not; the share of each under ink, and under whole letters."""
    rows, columns = SHAPE_ROWS * FINE, SHAPE_COLUMNS * FINE
    fine = np.zeros((len(boxes), rows, columns), np.float32)
    lettered = np.zeros(len(boxes))
    for number, (left, top, right, bottom) in enumerate(np.rint(boxes).astype(int).tolist()):
        box = left, top, max(right, left + 1), max(bottom, top + 1)
        near = ink.within(box)
        fine[number] = cv2.resize(near.mask(box).astype(np.float32), (columns, rows), interpolation=cv2.INTER_AREA)
        lettered[number] = near.paint(2 * (near.boxes[:, 3] - near.boxes[:, 1]) > bottom - top, box).mean()
    coarse = _blur(rows, SHAPE_ROWS).T @ fine @ _blur(columns, SHAPE_COLUMNS)
    return coarse.reshape(-1, SHAPE_ROWS * SHAPE_COLUMNS), fine.mean(axis=(1, 2)), lettered


def likeness(first: Array, second: Array) -> Array:
    """The correlation of each of some densities with each of others, less what all words share: dark middle rows."""
    return _unit(first) @ _unit(second).T


def to_text(density: Array) -> str:
    return "".join(f"{level:x}" for level in np.rint(15 * density / max(density.max(), 1e-6)).astype(int))


def from_text(texts: Sequence[str]) -> Array:
    packed = np.frombuffer(bytes.fromhex("".join(texts)), np.uint8)
    return np.stack([packed >> 4, packed & 15], axis=1).reshape(-1, SHAPE_ROWS * SHAPE_COLUMNS).astype(np.float32)


def in_pixels(places: Sequence[Place], size: tuple[float, float]) -> Array:
    """Places on a sample of this size in millimetres, as a row of pixels each."""
    return np.array(places, np.float64).reshape(-1, 4) * np.tile(size, 2) * MM


def _unit(densities: Array) -> Array:
    rows = densities.reshape(-1, SHAPE_ROWS, SHAPE_COLUMNS)
    flat = (rows - rows.mean(axis=2, keepdims=True)).reshape(-1, SHAPE_ROWS * SHAPE_COLUMNS)
    return flat / np.maximum(np.linalg.norm(flat, axis=1, keepdims=True), 1e-6)


def _letters(ink: Ink) -> Ink:
    """Without dots, specks and pictures, which come and go from scan to scan."""
    left, top, right, bottom = ink.boxes.T
    least, most = LETTER_HEIGHTS
    return ink.select(
        np.flatnonzero((bottom - top >= least) & (bottom - top <= most) & (right - left <= WORD_WIDTHS[1]))
    )


def _words(letters: Ink, gap: int) -> tuple[Array, Array]:
    """The words' boxes, and for each letter its word's number or -1. Letters join by their middles, so lines do not."""
    rows, columns = letters.shape[0] // BAND + 1, letters.shape[1] + gap + 1
    left, top, right, bottom = letters.boxes.T.astype(np.intp)
    first, last = (3 * top + bottom) // (4 * BAND), (top + 3 * bottom) // (4 * BAND)
    bands, of_band = spread(first, last - first + 1), np.repeat(np.arange(len(letters)), last - first + 1)
    picture = np.zeros(rows * columns, np.uint8)
    picture[spread(bands * columns + left[of_band], (right - left + gap)[of_band])] = 1
    count, labels = cv2.connectedComponents(picture.reshape(rows, columns), connectivity=4)
    word = labels[first, left].astype(np.intp)
    boxes = np.tile(np.array([columns, rows * BAND, 0, 0]), (count, 1))
    for side, (reach, values) in enumerate(
        [(np.minimum, left), (np.minimum, top), (np.maximum, right), (np.maximum, bottom)]
    ):
        reach.at(boxes[:, side], word, values)
    widths, heights = (boxes[:, 2:] - boxes[:, :2]).T
    wanted = (widths >= np.maximum(WORD_WIDTHS[0], 1.3 * heights)) & (widths <= WORD_WIDTHS[1])
    kept = np.flatnonzero(wanted & (heights <= LETTER_HEIGHTS[1]))[:MOST_WORDS]
    numbers = np.full(count, -1)
    numbers[kept] = np.arange(len(kept))
    return boxes[kept], numbers[word]


def _densities(letters: Ink, boxes: Array, word_of_letter: Array) -> Array:
    """Each run adds one where it starts and takes one away where it stops; a running sum then paints it."""
    rows, columns = SHAPE_ROWS * FINE, SHAPE_COLUMNS * FINE
    word = np.repeat(word_of_letter, np.diff(letters.offsets))
    (y, start, stop), word = letters.runs[word >= 0].T, word[word >= 0]
    left, top, right, bottom = boxes[word].T
    row = (word * rows + (2 * (y - top) + 1) * rows // (2 * (bottom - top))) * (columns + 2)
    steps = np.zeros(len(boxes) * rows * (columns + 2))
    for x, sign in ((start, 1), (stop, -1)):
        column, part = np.divmod((x - left) * columns / (right - left), 1)
        place = row + column.astype(np.intp)
        steps += sign * np.bincount(np.concatenate([place, place + 1]), np.concatenate([1 - part, part]), len(steps))
    fine = steps.reshape(-1, columns + 2).astype(np.float32) @ _summing_blur(columns + 2, SHAPE_COLUMNS)
    coarse = _blur(rows, SHAPE_ROWS).T @ fine.reshape(-1, rows, SHAPE_COLUMNS)
    return np.maximum(coarse, 0).reshape(-1, SHAPE_ROWS * SHAPE_COLUMNS)


@cache
def _blur(fine: int, coarse: int) -> Array:
    distances = (np.arange(fine)[:, None] + 0.5) / FINE - (np.arange(coarse) + 0.5)
    return np.exp(-0.5 * (distances / 0.5) ** 2).astype(np.float32)


@cache
def _summing_blur(fine: int, coarse: int) -> Array:
    """A running sum and then the blur, as one matrix."""
    return np.triu(np.ones((fine, fine), np.float32)) @ _blur(fine, coarse)
