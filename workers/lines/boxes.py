"""Tells small boxes that stand alone from letters that have a square loop, as in Chinese and Hangul."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from ...models.arrays import Mask
from ...models.geometry import Box, px
from ...models.ink import Ink
from ..pieces import find_runs
from ..tracks import Track, straight
from .figures import Figure

MIN_SIDE = px(1.9)
LETTER_SIZE = px(7)  # a figure larger than this both ways has strokes too thin for a letter
LOOP_SIZE = px(2.6)  # the loops in characters of text size are smaller
SLENDERNESS = 6.0  # side over thickness
BOLD_LINE = px(0.6)  # a figure with thicker lines must be more slender still, or it is a large letter
SQUARE = 0.12  # by which share a square's sides may differ
CLEARANCE = 0.2  # of the side: letters of a word, and the parts of a character, stand closer
INKED_SHARE = 0.95  # of a side that a tick hides
SAME_SIZE_PX = 3
LETTER_GAP = 0.36  # of a loop's height: the widest between the letters of a word
IN_WORDS = 0.4  # of a face's loops, at least, have a letter on both sides


def drawn_boxes(figures: Sequence[Figure], ink: Mask, pieces: Ink) -> list[Figure]:
    """Those figures of short traces that were drawn as boxes.

    A box that stands clear is one. So is one that ink crowds, if a clear one of its size is on the page.
    """
    whole = (
        _with_hidden_side(figure, ink) for figure in figures if min(map(len, figure)) and max(map(len, figure)) > 1
    )
    framed = [(figure, frame) for figure in whole if (frame := _frame(figure)) and not is_character(frame, ink)]
    framed = list(compress(framed, ~_of_square_type([frame for _, frame in framed], ink)))
    sizes = np.array([_size(frame) for _, frame in framed if _stands_clear(frame, ink, pieces)]).reshape(-1, 2)
    return [figure for figure, frame in framed if (np.abs(sizes - _size(frame)).max(axis=1) <= SAME_SIZE_PX).any()]


def _of_square_type(frames: Sequence[Box], ink: Mask) -> Mask:
    """Some faces have square loops in a, d and o. They show by their round corners, and by often standing in words."""
    rounded = np.array([max(_size(frame)) <= LETTER_SIZE and _is_rounded(frame, ink) for frame in frames], bool)
    if not rounded.any():
        return rounded
    loops = list(compress(frames, rounded))
    widths, in_word = (
        np.array([_size(frame)[0] for frame in loops]),
        np.array([_in_word(frame, ink) for frame in loops]),
    )
    alike = np.abs(widths[:, None] - widths) <= SAME_SIZE_PX
    rounded[rounded] = (alike & in_word).sum(axis=1) > IN_WORDS * alike.sum(axis=1)
    return rounded


def _is_rounded(frame: Box, ink: Mask) -> bool:
    left, top, right, bottom = frame
    box, tip = ink[max(top, 0) : bottom, max(left, 0) : right], min(_size(frame)) // 16 + 1
    return not all(box[::down, ::across][:tip, :tip].any() for down in (1, -1) for across in (1, -1))


def _in_word(frame: Box, ink: Mask) -> bool:
    left, top, right, bottom = frame
    reach, rows = round(LETTER_GAP * (bottom - top)), ink[max(top, 0) : bottom]
    return bool(rows[:, max(left - reach, 0) : max(left - 2, 0)].any() and rows[:, right + 2 : right + reach].any())


def is_character(frame: Box, ink: Mask) -> bool:
    """Whether a square holds level bars, as some Chinese characters do. A tick or a cross has none."""
    left, top, right, bottom = frame
    inset = min(_size(frame)) // 7 + 1
    inside = ink[max(top + inset, 0) : bottom - inset, max(left + inset, 0) : right - inset]
    if max(_size(frame)) > LETTER_SIZE or not inside.any() or inside.mean() > 0.42:
        return False
    y, start, stop = find_runs(inside).T
    bars = y[stop - start >= 0.6 * inside.shape[1]]
    return bool((np.diff(bars) > 3).any()) and len(bars) < 0.45 * len(inside)


def _size(frame: Box) -> tuple[int, int]:
    return frame[2] - frame[0], frame[3] - frame[1]


def _with_hidden_side(figure: Figure, ink: Mask) -> Figure:
    """Three sides of a square get their fourth, if ink lies all along it: a tick may cover one side whole."""
    way = 0 if len(figure[0]) == 1 else 1
    if len(figure[way]) != 1 or len(figure[1 - way]) != 2:
        return figure
    seen, arms = figure[way][0], figure[1 - way]
    first, last = sorted(float(arm.path[0]) for arm in arms)
    near = float(seen.path[0])
    heading = 1 if arms[0].start + arms[0].end > 2 * near else -1
    for level in (round(near + heading * (last - first)) + shift for shift in (0, -1, 1)):
        side = straight(first, last, level, level, seen.thickness)
        longer = [arm.reaching(level) for arm in arms]
        inked = _is_inked(side, ink, way) and all(_is_inked(arm, ink, 1 - way) for arm in longer)
        if inked and last - first >= LOOP_SIZE:
            return (longer, [seen, side]) if way else ([seen, side], longer)
    return figure


def _is_inked(track: Track, ink: Mask, way: int) -> bool:
    rows = ink.T if way else ink
    along, levels = np.arange(track.start, track.end + 1), np.rint(track.path).astype(int)
    return bool(rows[levels.clip(0, len(rows) - 1), along.clip(0, rows.shape[1] - 1)].mean() >= INKED_SHARE)


def _frame(figure: Figure) -> Box | None:
    """The outside of a figure, if its lines are thin and even enough for a box."""
    if min(map(len, figure)) < 2:
        return None
    top, left = (round(min(track.path[0] - track.thickness / 2 for track in way)) for way in figure)
    bottom, right = (round(max(track.path[0] + track.thickness / 2 for track in way)) + 1 for way in figure)
    thicknesses = sorted(track.thickness for way in figure for track in way)
    side, longer = sorted((right - left, bottom - top))
    if side < max(MIN_SIDE * (min(map(len, figure)) - 1), SLENDERNESS * thicknesses[1]):
        return None
    if thicknesses[1] > BOLD_LINE and side < 2.5 * SLENDERNESS * thicknesses[1]:
        return None
    if longer < LETTER_SIZE and (len(thicknesses) > 4 or side < 0.6 * (bottom - top)):
        return None
    return left, top, right, bottom


def _stands_clear(frame: Box, ink: Mask, pieces: Ink) -> bool:
    left, top, right, bottom = frame
    side, longer = sorted(_size(frame))
    if side > LETTER_SIZE:
        return True
    inset, reach = side // 5, round(CLEARANCE * side) + 2
    around = left - reach, top - reach, right + reach, bottom + reach
    near = pieces.within(around)
    empty = ink[top + inset : bottom - inset, left + inset : right - inset].sum() <= 0.15 * side
    if side >= LOOP_SIZE and not empty and longer - side <= SQUARE * side + 1:
        # A tick that overruns its box is of one piece with it, and no neighbour.
        own = (near.boxes[:, :2] <= (left + 3, top + 3)).all(1) & (near.boxes[:, 2:] >= (right - 3, bottom - 3)).all(1)
        near = near.select(np.flatnonzero(~own))
    others, rim = near.mask(around), reach - 2
    rims = (
        others[reach:-reach, :rim],
        others[reach:-reach, -rim:],
        others[:rim, reach:-reach],
        others[-rim:, reach:-reach],
    )
    crowded = sum(int(part.sum() > 0.15 * side) for part in rims)
    return crowded <= (0 if not empty or side < LOOP_SIZE else 1 if side < 1.3 * LOOP_SIZE else 2)
