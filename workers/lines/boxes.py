"""Tells small boxes that stand alone from letters that have a square loop, as in Chinese and Hangul."""

from collections.abc import Sequence

from ...models.arrays import Mask
from ...models.geometry import Box, px
from ..tracks import Pair
from .trace import Trace

MIN_SIDE = px(1.9)
LETTER_SIZE = px(7)  # a figure larger than this both ways has strokes too thin for a letter
LOOP_SIZE = px(2.6)  # the loops in characters of text size are smaller
SLENDERNESS = 6.0  # side over thickness
CLEARANCE = 0.2  # of the side: letters of a word, and the parts of a character, stand closer
SAME_SIZE_PX = 3


def drawn_boxes(figures: Sequence[Pair[Sequence[Trace]]], ink: Mask) -> list[bool]:
    """For each figure of short traces, whether it was drawn as a box.

    A box that stands clear is one. So is one that ink crowds or fills, if a clear one of its size is on the page.
    """
    frames = [_frame(figure) for figure in figures]
    clear = [bool(frame and _stands_clear(frame, ink)) for frame in frames]
    sizes = {_size(frame) for frame, alone in zip(frames, clear, strict=True) if frame and alone}

    def has_twin(frame: Box) -> bool:
        width, height = _size(frame)
        return any(abs(width - w) <= SAME_SIZE_PX and abs(height - h) <= SAME_SIZE_PX for w, h in sizes)

    return [bool(frame and has_twin(frame)) for frame in frames]


def _size(frame: Box) -> tuple[int, int]:
    return frame[2] - frame[0], frame[3] - frame[1]


def _frame(figure: Pair[Sequence[Trace]]) -> Box | None:
    """The outside of a figure, if its lines are thin and even enough for a box."""
    across, down = figure
    if len(across) < 2 or len(down) < 2:
        return None
    thicknesses = [trace.thickness for way in figure for trace in way]
    top, bottom = (pick(trace.path[0] + sign * trace.thickness / 2 for trace in across) for pick, sign in _OUTER)
    left, right = (pick(trace.path[0] + sign * trace.thickness / 2 for trace in down) for pick, sign in _OUTER)
    side = min(right - left, bottom - top)
    if side < max(MIN_SIDE, SLENDERNESS * sorted(thicknesses)[1]) or side < MIN_SIDE * (min(map(len, figure)) - 1):
        return None
    if max(right - left, bottom - top) < LETTER_SIZE and (len(thicknesses) > 4 or side < 0.6 * (bottom - top)):
        return None
    return round(left), round(top), round(right) + 1, round(bottom) + 1


_OUTER = ((min, -1), (max, 1))


def _stands_clear(frame: Box, ink: Mask) -> bool:
    left, top, right, bottom = frame
    side = min(_size(frame))
    if side > LETTER_SIZE:
        return True
    reach = round(CLEARANCE * side) + 2

    def inked(x0: int, y0: int, x1: int, y1: int) -> bool:
        return ink[max(y0, 0) : max(y1, 0), max(x0, 0) : max(x1, 0)].sum() > 0.15 * side

    around = [
        inked(left - reach, top, left - 2, bottom),
        inked(right + 2, top, right + reach, bottom),
        inked(left, top - reach, right, top - 2),
        inked(left, bottom + 2, right, bottom + reach),
    ]
    inset = side // 5
    empty = not inked(left + inset, top + inset, right - inset, bottom - inset)
    return sum(around) <= (0 if not empty or side < LOOP_SIZE else 1 if side < 1.3 * LOOP_SIZE else 2)
