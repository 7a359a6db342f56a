"""Tells text that lies on its side from text that stands upright, line by line."""

import numpy as np

from ...models.arrays import Array
from ...models.ink import Ink
from ...models.networks import infer
from .glyphs import draw_glyphs
from .text_lines import NO_LINE, SMALLEST_LETTER, find_lines, nearest_gaps

UPRIGHT_ODDS = 3.0  # log odds by which a line is taken to be upright before its letters are seen
MOST_EVIDENCE = 4.0  # log odds that one piece may give


def lines_and_turns(ink: Ink, owners: Array) -> tuple[Array, Array]:
    """For each piece its line, or `NO_LINE`, and the clockwise quarter turns (0, 1 or 3) that set that line upright.

    A column of pieces that stand closer above each other than beside each other may be turned text. The shapes of
    its pieces decide, since figures in a table and stacked letters make such columns too.
    """
    boxes, turns = ink.boxes, np.zeros(len(ink), np.int64)
    sideways = boxes[:, [1, 0, 3, 2]]
    rows, columns = find_lines(boxes, owners), find_lines(sideways, owners)
    tighter = np.bincount(columns + 1, nearest_gaps(sideways, columns) < nearest_gaps(boxes, rows), 1)
    likely = (columns != NO_LINE) & (tighter > 0.6 * np.bincount(columns + 1, minlength=1))[columns + 1]
    asked = likely & ((boxes[:, 2:] - boxes[:, :2]).max(axis=1) >= SMALLEST_LETTER)
    if asked.any():
        turns = _turns(ink, np.flatnonzero(asked), columns[asked], columns.max() + 1)[columns] * likely
    if turns.any():
        rows[turns == 0] = find_lines(boxes[turns == 0], owners[turns == 0])
        rows[turns > 0] = 2 * len(boxes) + columns[turns > 0]
    return rows, turns


def upright_boxes(boxes: Array, turns: Array) -> Array:
    """Boxes turned clockwise about the page's origin, each by its own number of quarters."""
    boxes = boxes.astype(np.int64)
    for quarters, sides, signs in ((1, [3, 0, 1, 2], [-1, 1, -1, 1]), (3, [1, 2, 3, 0], [1, -1, 1, -1])):
        boxes[turns == quarters] = boxes[turns == quarters][:, sides] * signs
    return boxes


def _turns(ink: Ink, pieces: Array, columns: Array, count: int) -> Array:
    spans = np.arange(len(pieces))[:, None] + [0, 1]
    (odds,) = infer("glyph-turns", glyphs=draw_glyphs(ink, pieces, spans, ink.boxes[pieces]))
    odds = np.maximum(odds - odds.max(axis=1, keepdims=True), -MOST_EVIDENCE)
    totals = np.stack([np.bincount(columns, odds[:, quarters], count) for quarters in range(4)], axis=1)
    totals[:, 0] += UPRIGHT_ODDS + 0.3 * np.bincount(columns, minlength=count)
    totals[:, 2] = -np.inf
    return totals.argmax(axis=1)
