"""Tells text that lies on its side from text that stands upright, line by line."""

import numpy as np

from ...models.arrays import Array
from ...models.ink import Ink
from ...models.networks import infer
from .glyphs import draw_glyphs
from .text_lines import NO_LINE, chain_letters, find_lines, nearest_gaps

UPRIGHT_ODDS = 3.0  # log odds by which a line is taken to be upright before its letters are seen
MOST_EVIDENCE = 4.0  # log odds that one piece may give


def lines_and_turns(ink: Ink, owners: Array) -> tuple[Array, Array]:
    """For each piece its line, or `NO_LINE`, and the clockwise quarter turns (0, 1 or 3) that set that line upright."""
    turns, lines = find_turns(ink, owners), np.full(len(ink), NO_LINE)
    upright = upright_boxes(ink.boxes, turns)
    for quarters in np.unique(turns):
        found = find_lines(upright[turns == quarters], owners[turns == quarters])
        lines[turns == quarters] = np.where(found == NO_LINE, NO_LINE, found + lines.max() + 1)
    return lines, turns


def find_turns(ink: Ink, owners: Array) -> Array:
    """A column of pieces that stand closer above each other than beside each other may be turned text.

    The shapes of its pieces decide, since figures in a table and stacked letters make such columns too.
    """
    boxes, sideways, turns = ink.boxes, ink.boxes[:, [1, 0, 3, 2]], np.zeros(len(ink), np.int64)
    columns = chain_letters(sideways, owners)
    tighter = nearest_gaps(sideways, columns) < nearest_gaps(boxes, chain_letters(boxes, owners))
    likely = np.bincount(columns + 1, tighter) > 0.6 * np.bincount(columns + 1)
    asked = np.flatnonzero((columns != NO_LINE) & likely[columns + 1])
    if not len(asked):
        return turns
    verdicts = _turns(ink, asked, columns[asked], columns.max() + 1)
    if not verdicts.any():
        return turns
    middles, breadths = (boxes[:, :2] + boxes[:, 2:]) / 2, boxes[:, 2] - boxes[:, 0]
    for column in np.flatnonzero(verdicts):
        # With the line go its dots, accents and commas.
        members = asked[columns[asked] == column]
        breadth = breadths[members].max()
        margin = breadth * np.array([0.3, 0.8])
        near = (middles >= boxes[members, :2].min(axis=0) - margin) & (
            middles <= boxes[members, 2:].max(axis=0) + margin
        )
        turns[near.all(axis=1) & (owners == owners[members[0]]) & (breadths <= breadth)] = verdicts[column]
    for quarters in (1, 3):
        # A cell that is mostly turned is turned throughout.
        mostly = np.bincount(owners, ink.masses * (turns == quarters)) > 0.55 * np.bincount(owners, ink.masses)
        turns[mostly[owners] & (owners > 0)] = quarters
    return turns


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
