"""Ink that is not in a phrase and perhaps should be: a decimal point, part of a broken letter, a last digit."""

from collections.abc import Sequence

import numpy as np

from ...models.arrays import Array
from ...models.classes import Phrase
from ...models.geometry import Box
from ...models.grouping import Grouping

OVERHANG = 0.15  # line heights by which a scrap, such as a comma, may stick out of the phrase's box
SMALL = 0.5  # a phrase lower than this part of another, and inside it, is a scrap of that one
COMMA = 0.75  # line heights, at most
CLOSE = 0.45  # line heights; characters of one entry are seldom further apart


def pieces_to_read(grouping: Grouping, phrases: Sequence[Phrase]) -> list[Array]:
    """For each phrase, its own pieces and the scraps of the same owner inside its box, or commas that hang from it.

    A phrase that was itself a scrap is left with none.
    """
    if not phrases:
        return []
    boxes = np.array([phrase.box for phrase in phrases])
    heights = np.where([phrase.turn for phrase in phrases], boxes[:, 2] - boxes[:, 0], boxes[:, 3] - boxes[:, 1])
    hosts = np.full(len(grouping.ink), -1)
    for number, phrase in enumerate(phrases):
        hosts[list(phrase.pieces)] = number
    host_heights = np.append(heights, 0)[hosts]
    alone = np.array([*(len(phrase.pieces) == 1 for phrase in phrases), True])[hosts]
    pieces = grouping.ink.boxes
    by_top = np.argsort(pieces[:, 1], kind="stable")
    tops = pieces[by_top, 1]
    for number, phrase in enumerate(phrases):
        reach = boxes[number] + OVERHANG * heights[number] * np.array([-1, -1, 1, 1])
        near = by_top[slice(*tops.searchsorted(reach[1::2]))]
        near = near[(grouping.owners[near] == phrase.cell) & (host_heights[near] < SMALL * heights[number])]
        inside = near[(pieces[near, :2] >= reach[:2]).all(axis=1) & (pieces[near, 2:] <= reach[2:]).all(axis=1)]
        # Of another phrase, all is taken or nothing, and a caption is never taken into an entry.
        others, counts = np.unique(hosts[inside], return_counts=True)
        whole = [n for n, count in zip(others, counts, strict=True) if n < 0 or count == len(phrases[n].pieces) <= 2]
        hosts[inside[np.isin(hosts[inside], whole)]] = number
        if phrase.handwritten > 0.5 and not phrase.turn and len(phrase.pieces) > 1:
            bottom, height = phrase.box[3], heights[number]
            low = by_top[slice(*tops.searchsorted((bottom - 0.4 * height, bottom + OVERHANG * height)))]
            low = low[(grouping.owners[low] == phrase.cell) & alone[low]]
            hosts[low[_hang_as_commas(pieces[low], phrase.box)]] = number
    order = np.argsort(hosts, kind="stable")
    return np.split(order, hosts[order].searchsorted(np.arange(len(phrases))))[1:]


def _hang_as_commas(pieces: Array, line: Box) -> Array:
    """Of pieces that begin near the foot of a line: those that are small, steep and between its ends."""
    left, top, right, bottom = line
    widths, heights = (pieces[:, 2:] - pieces[:, :2]).T
    return (
        (pieces[:, 0] > left) & (pieces[:, 2] < right) & (heights < COMMA * (bottom - top)) & (widths < 1.2 * heights)
    )


def crowded(grouping: Grouping, phrases: Sequence[Phrase], pieces: Sequence[Array]) -> set[int]:
    """The handwritten phrases that have a character's worth of ink right beside them, not read with their cell."""
    written = [number for number, phrase in enumerate(phrases) if phrase.handwritten > 0.5 and not phrase.turn]
    read_with = np.full(len(grouping.ink), -1)
    printed = np.zeros(len(grouping.ink), bool)
    for phrase, own in zip(phrases, pieces, strict=True):
        read_with[own], printed[own] = phrase.cell, phrase.handwritten <= 0.5
    boxes = grouping.ink.boxes
    middles = (boxes[:, 1] + boxes[:, 3]) / 2
    by_middle = np.flatnonzero(~printed)[np.argsort(middles[~printed], kind="stable")]
    middles = middles[by_middle]
    found = set()
    for number in written:
        left, top, right, bottom = phrases[number].box
        near = by_middle[slice(*middles.searchsorted((top, bottom)))]
        others = boxes[near[read_with[near] != phrases[number].cell]]
        gaps = np.maximum(others[:, 0] - right, left - others[:, 2]) / (bottom - top)
        if ((gaps < CLOSE) & (others[:, 3] - others[:, 1] > SMALL * (bottom - top))).any():
            found.add(number)
    return found
