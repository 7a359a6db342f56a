"""Strings pieces of ink into lines of text, from their boxes alone.

The paper cuts a cell's projection into lines. Following each line from the left does the same where writing slopes,
where a caption stands beside an entry, and outside the cells, where columns share no lines.
"""

import numpy as np
from numba import njit

from ...models.arrays import Array
from ...models.geometry import px
from ..groups import connected_groups, group_boxes

NO_LINE = -1
SMALLEST_LETTER = px(0.75)  # in height; lower pieces are dots, dashes and crumbs, which only join a line
SHORTEST_DASH = px(1.2)
TALLEST_LETTER = px(25)
TALLEST_PRINT = px(4.5)
REACH = 1.6  # heights of a letter: the widest gap within a line
SIZE_RATIO = 2.4  # between neighbours in a line
LEADER_DOTS, LEADER_GAP = 5, px(1.5)
DOT_BAND = px(10)  # dots are chained band by band, which keeps a page of speckle linear
HALO_STEP = 4  # pixels of the page in one of the map of lines' surroundings


def find_lines(boxes: Array, owners: Array) -> Array:
    """For each piece the number of its line, or `NO_LINE`. A line has one owner; numbers may be skipped."""
    widths, heights = (boxes[:, 2:] - boxes[:, :2]).T
    small = heights < SMALLEST_LETTER
    dots = _chained(boxes, owners + (boxes[:, 3].astype(np.int64) // DOT_BAND << 16), small, 0.0, LEADER_GAP)
    leaders = np.bincount(dots + 1)[dots + 1] >= LEADER_DOTS
    lines = _absorb(boxes, owners, chain_letters(boxes, owners), small & ~leaders)
    lines = _rejoined(boxes, owners, lines)
    dashes = np.flatnonzero(small & ~leaders & (lines == NO_LINE) & (widths >= SHORTEST_DASH) & (owners > 0))
    lines[dashes] = len(boxes) + np.arange(len(dashes))
    return lines


def chain_letters(boxes: Array, owners: Array) -> Array:
    """Lines as `find_lines` begins them: of pieces of about one size, side by side."""
    heights = boxes[:, 3] - boxes[:, 1]
    return _chained(boxes, owners, (heights >= SMALLEST_LETTER) & (heights <= TALLEST_LETTER), REACH, 0)


def nearest_gaps(boxes: Array, lines: Array) -> Array:
    """For each piece, the gap to the nearer of its neighbours in its line; infinite if it has none."""
    order = np.lexsort((boxes[:, 0], lines))
    between = (boxes[order[1:], 0] - boxes[order[:-1], 2]).astype(float)
    between[(np.diff(lines[order]) != 0) | (lines[order[1:]] == NO_LINE)] = np.inf
    gaps = np.empty(len(boxes))
    gaps[order] = np.minimum(np.append(between, np.inf), np.append(np.inf, between))[: len(boxes)]
    return gaps


def _chained(boxes: Array, owners: Array, chosen: Array, reach: float, slack: int) -> Array:
    pieces = np.flatnonzero(chosen)
    pieces = pieces[np.lexsort((boxes[pieces, 0], owners[pieces]))]
    lines = np.full(len(boxes), NO_LINE)
    lines[pieces] = _follow(boxes[pieces].astype(np.float64), owners[pieces].astype(np.int64), reach, slack)
    return lines


@njit(cache=True)
def _follow(boxes: Array, owners: Array, reach: float, slack: int) -> Array:
    """Each piece, taken from the left, extends the open line whose band it fits best, or opens a new one."""
    count = len(boxes)
    lines, open_lines = np.empty(count, np.int64), np.empty(count, np.int64)
    tops, bottoms, ends = np.empty(count), np.empty(count), np.empty(count)
    opened = 0
    for piece in range(count):
        left, top, right, bottom = boxes[piece, 0], boxes[piece, 1], boxes[piece, 2], boxes[piece, 3]
        best, best_fit, kept = piece, 0.0, 0
        for slot in range(opened):
            line = open_lines[slot]
            band, gap = bottoms[line] - tops[line], left - ends[line]
            if owners[line] != owners[piece] or gap > slack + reach * SIZE_RATIO * band:
                continue
            open_lines[kept] = line
            kept += 1
            low, high = min(band, bottom - top), max(band, bottom - top)
            shared = min(bottom, bottoms[line]) - max(top, tops[line])
            if shared >= 0.45 * low and high <= SIZE_RATIO * low and gap <= slack + reach * high:
                fit = shared / (high + low - shared) / (1 + max(gap, 0.0) / high)
                if fit > best_fit:
                    best, best_fit = line, fit
        opened = kept
        if best == piece:
            open_lines[opened] = piece
            opened += 1
            tops[piece], bottoms[piece], ends[piece] = top, bottom, right
        # The band grows at once and shrinks slowly, so that it stays near the height of the tall letters.
        tops[best] += (top - tops[best]) * (0.6 if top < tops[best] else 0.25)
        bottoms[best] += (bottom - bottoms[best]) * 0.4
        ends[best] = max(ends[best], right)
        lines[piece] = best
    return lines


def _rejoined(boxes: Array, owners: Array, lines: Array) -> Array:
    """Letters that have fallen to pieces lead a line astray, so that it goes on as another."""
    members = np.flatnonzero((lines != NO_LINE) & (owners > 0))
    if not len(members):
        return lines
    members = members[np.argsort(lines[members], kind="stable")]
    numbers, starts = np.unique(lines[members], return_index=True)
    wholes = group_boxes(boxes[members], starts)
    order = np.lexsort((wholes[:, 1], owners[members[starts]]))
    first, second = _abreast(wholes[order].astype(np.int64), owners[members[starts]][order].astype(np.int64))
    into = numbers[connected_groups(len(numbers), order[first], order[second])]
    lines = lines.copy()
    lines[members] = into[numbers.searchsorted(lines[members])]
    return lines


@njit(cache=True)
def _abreast(boxes: Array, owners: Array) -> tuple[Array, Array]:
    """Pairs of low lines of one owner, in one band and no more than a space apart. They come by owner, then by top."""
    partners = np.arange(len(boxes))
    for one in range(len(boxes)):
        for other in range(one + 1, len(boxes)):
            if owners[other] != owners[one] or boxes[other, 1] >= boxes[one, 3]:
                break
            high = max(boxes[one, 3], boxes[other, 3]) - boxes[one, 1]
            shared = min(boxes[one, 3], boxes[other, 3]) - boxes[other, 1]
            gap = max(boxes[other, 0] - boxes[one, 2], boxes[one, 0] - boxes[other, 2])
            if high <= TALLEST_PRINT and shared >= 0.55 * high and gap <= 0.5 * high:
                partners[other] = one
    return np.arange(len(boxes)), partners


def _absorb(boxes: Array, owners: Array, lines: Array, crumbs: Array) -> Array:
    """Crumbs join the line beside them, and so does a lesser line that lies within a greater.

    Such lesser lines are accents, commas, or the upper and lower strokes of Chinese and Korean characters.
    """
    members = np.flatnonzero(lines != NO_LINE)
    if not len(members):
        return lines
    widths, heights = (boxes[:, 2:] - boxes[:, :2]).T
    weights = np.bincount(lines[members], ((widths + heights) * heights)[members])
    members = members[np.lexsort((boxes[members, 0], lines[members], weights[lines[members]]))]
    hosts, host_heights = _hosts(boxes.astype(np.int64), lines, members)
    hosted = (hosts >= 0) & (owners[hosts] == owners) & (heights <= 1.3 * host_heights)
    host_lines = np.where(hosted, lines[hosts], NO_LINE)

    own, sizes = lines[members], np.bincount(lines[members])
    moving = members[(host_lines[members] != NO_LINE) & (weights[host_lines[members]] > weights[own])]
    pairs, votes = np.unique(lines[moving] * len(boxes) + host_lines[moving], return_counts=True)
    lesser, greater = np.divmod(pairs, len(boxes))
    # Small print that large writing runs past is a line of its own, however near.
    dwarfed = np.bincount(lines[moving], heights[moving] < 0.45 * host_heights[moving], len(sizes))
    packed = np.bincount(own, nearest_gaps(boxes, lines)[members] < 0.4 * heights[members])
    caption = (sizes >= 4) & (dwarfed >= 0.4 * sizes) & (packed >= 0.75 * sizes)
    taken = (2 * votes >= sizes[lesser]) & ~caption[lesser]
    into = np.arange(len(sizes))
    into[lesser[taken]] = greater[taken]
    while (into != into[into]).any():
        into = into[into]
    lines = np.where(crumbs, host_lines, lines)
    return np.where(lines == NO_LINE, NO_LINE, into[lines])


@njit(cache=True)
def _hosts(boxes: Array, lines: Array, members: Array) -> tuple[Array, Array]:
    """For each piece, the member in whose surroundings its middle lies, and the height of that member's line there.

    `members` runs line by line from the least to the greatest, which is drawn last and so wins. The band of any line
    wins over the margins of all; a line of one or two pieces has margins only.
    """
    x0, y0 = boxes[:, 0].min(), boxes[:, 1].min()
    halos = np.full(
        ((boxes[:, 3].max() - y0) // HALO_STEP + 1, (boxes[:, 2].max() - x0) // HALO_STEP + 1), -1, np.int32
    )
    bands = np.zeros(len(boxes), np.int64)
    for margins in (True, False):
        for place in range(len(members)):
            piece, company = members[place], 0
            top, bottom = boxes[piece, 1], boxes[piece, 3]
            for other in members[max(place - 2, 0) : place + 3]:
                if lines[other] == lines[piece]:
                    top, bottom, company = min(top, boxes[other, 1]), max(bottom, boxes[other, 3]), company + 1
            band = bands[piece] = bottom - top
            if margins:
                top, bottom = top - band * 2 // 5, bottom + band // 4
            elif company < 3:
                continue
            left, right = boxes[piece, 0] - band * 3 // 4, boxes[piece, 2] + band * 3 // 4
            for row in range(max(top - y0, 0) // HALO_STEP, min((bottom - y0) // HALO_STEP + 1, halos.shape[0])):
                for column in range(max(left - x0, 0) // HALO_STEP, min((right - x0) // HALO_STEP + 1, halos.shape[1])):
                    halos[row, column] = piece
    hosts, heights = np.empty(len(boxes), np.int64), np.empty(len(boxes), np.int64)
    for piece in range(len(boxes)):
        x, y = (boxes[piece, 0] + boxes[piece, 2]) // 2, (boxes[piece, 1] + boxes[piece, 3]) // 2
        hosts[piece] = halos[(y - y0) // HALO_STEP, (x - x0) // HALO_STEP]
        heights[piece] = bands[hosts[piece]]
    return hosts, heights
