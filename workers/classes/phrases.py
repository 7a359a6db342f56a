"""Cuts lines of components into phrases: print apart from handwriting, and captions apart from what follows them."""

import numpy as np
from numba import njit

from ...models.arrays import Array
from ...models.classes import Phrase
from ...models.geometry import px
from ...models.networks import chance
from ...models.rule import Rule
from ..groups import group_boxes
from .components import Components
from .vote import Kind, Votes, shares

NO_PHRASE = -1
WORD_GAP, TAB = 0.3, 0.9  # heights
MOST_ODDS = 3.0  # log odds of being handwritten that one component may give
SHORTEST_UNDERLINE = px(5)


def number_phrases(components: Components, votes: Votes, rules: tuple[Rule, ...], tick_boxes: list[int]) -> Array:
    """For each component the number of its phrase, from 0, or `NO_PHRASE` for noise and tick boxes."""
    # A change of writer costs least at the widest gap, so that a caption keeps its colon.
    costs = np.where(components.continued, np.inf, 3.5 + 8 * np.exp(-4 * components.gaps.clip(0)))
    costs[np.isinf(components.gaps)] = 0
    written = _likeliest_sides(_hand_odds(votes), costs)
    boxed = np.isin(components.spans[:, 0], components.spans[tick_boxes, 0])
    underlined = _underlined(components, rules)
    breaks = np.isinf(components.gaps) | (written != np.roll(written, 1)) | (boxed != np.roll(boxed, 1))
    breaks |= ((underlined != np.roll(underlined, 1)) & (components.gaps >= WORD_GAP) | _tabs(components)) & ~written
    numbers = np.cumsum(breaks) - 1
    masses = np.sqrt(components.total(components.ink.masses))
    noise = np.bincount(numbers, masses * votes.kinds[:, Kind.NOISE]) > 0.7 * np.bincount(numbers, masses)
    kept = ~noise[numbers] & ~boxed
    numbers[kept] = np.unique(numbers[kept], return_inverse=True)[1]
    return np.where(kept, numbers, NO_PHRASE)


def make_phrases(components: Components, votes: Votes, numbers: Array, owners: Array) -> tuple[Phrase, ...]:
    """Cell by cell, each cell's in reading order."""
    kept = np.flatnonzero(numbers != NO_PHRASE)
    if not len(kept):
        return ()
    numbers = numbers[kept]
    starts = np.flatnonzero(np.diff(numbers, prepend=-1))
    first, last = kept[starts], kept[np.append(starts[1:], len(kept)) - 1]
    boxes, upright = (group_boxes(each[kept], starts) for each in (components.windows, components.boxes))
    cells, turns = owners[components.pieces[components.spans[first, 0]]], components.turns[first]
    handwritten = chance(np.bincount(numbers, _hand_odds(votes)[kept]))
    contents = shares(votes.evidence[kept], numbers, len(starts))
    pieces = components.pieces.tolist()
    columns = (components.spans[first, 0], components.spans[last, 1], boxes, cells, 90 * turns, handwritten, contents)
    order = reading_order(upright, 4 * cells.astype(np.int64) + turns)
    return tuple(
        Phrase(pieces=pieces[start:stop], box=box, cell=cell, turn=turn, handwritten=hand, shares=content)
        for start, stop, box, cell, turn, hand, content in zip(*(each[order].tolist() for each in columns), strict=True)
    )


def reading_order(boxes: Array, blocks: Array) -> Array:
    """Block by block, row by row, and from the left. A row ends where middles lie over half a height apart."""
    middles, heights = (boxes[:, 1] + boxes[:, 3]) / 2, boxes[:, 3] - boxes[:, 1]
    down = np.lexsort((middles, blocks))
    steps = np.diff(middles[down]) > 0.3 * (heights[down][1:] + heights[down][:-1])
    rows = np.append(0, np.cumsum(steps | (np.diff(blocks[down]) != 0)))
    return down[np.lexsort((boxes[down, 0], rows))]


def _hand_odds(votes: Votes) -> Array:
    return votes.handwritten.clip(-MOST_ODDS, MOST_ODDS).astype(np.float64)


def _tabs(components: Components) -> Array:
    """Gaps too wide for a space, even a typewriter's, in a line that is not spaced out as a whole."""
    lines, widths = components.lines, components.boxes[:, 2] - components.boxes[:, 0]
    gaps = np.where(np.isinf(components.gaps), 0, components.gaps.clip(0) * components.heights)
    width, gap = ((np.bincount(lines, each) / np.bincount(lines))[lines] for each in (widths, gaps))
    return (components.gaps >= TAB) & (gaps > 1.3 * (width + gap)) & (gaps > 3 * gap)


def _underlined(components: Components, rules: tuple[Rule, ...]) -> Array:
    """Whether each component stands on a level rule."""
    left, top, right, bottom = components.windows.T
    order = np.argsort(bottom, kind="stable")
    bottoms, underlined = bottom[order], np.zeros(len(components), bool)
    for rule in rules:
        (x0, y0), (x1, y1) = rule.points[0], rule.points[-1]
        if x1 - x0 >= max(SHORTEST_UNDERLINE, abs(y1 - y0)):
            near = order[slice(*bottoms.searchsorted((min(y0, y1) - px(1.7), max(y0, y1) + px(1.5))))]
            underlined[near[(right[near] > x0) & (left[near] < x1)]] = True
    # Whole words decide, since a descender may reach a rule that its neighbours keep clear of.
    words = np.cumsum(components.gaps >= WORD_GAP)
    ends = np.bincount(words, underlined)[words] > 0.5 * np.bincount(words)[words]
    # A dash between words stands on nothing, and goes with the word before it.
    lettered = np.bincount(words, bottom - top > 0.4 * components.heights)[words] > 0
    leaders = np.maximum.accumulate(np.where(lettered | np.isinf(components.gaps), np.arange(len(words)), 0))
    return ends[leaders] & (components.turns == 0)


@njit(cache=True)
def _likeliest_sides(odds: Array, costs: Array) -> Array:
    """Viterbi's path through false and true, given each step's log odds and the cost of changing sides before it."""
    lead = np.empty(len(odds))  # of the best path that ends in true over the best that ends in false
    carried = 0.0
    for step in range(len(odds)):
        carried = lead[step] = odds[step] + min(max(carried, -costs[step]), costs[step])
    sides = lead > 0
    for step in range(len(odds) - 2, -1, -1):
        if abs(lead[step]) < costs[step + 1]:
            sides[step] = sides[step + 1]
    return sides
