"""A line's pieces as characters, as nearly as boxes can tell: split ones joined, run-together ones cut."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numba import njit

from ...models.arrays import Array
from ...models.geometry import MM
from ...models.ink import Ink, spread
from .glyphs import draw_glyphs
from .text_lines import NO_LINE
from .turns import upright_boxes

WIDEST = 1.5  # heights; a wider component is looked at through several windows
NEIGHBOURS = 3  # on each side, among which a component's height and place are judged
MEASURES = 20  # columns of `Components.measures`


@dataclass(frozen=True)
class Components:
    """Line by line, in reading order. Those cut from one stretch of joined-up ink share their span of pieces."""

    ink: Ink
    pieces: Array  # numbers in `ink`
    spans: Array  # for each component: where its pieces start and stop in `pieces`
    boxes: Array  # turned upright with their line
    lines: Array  # numbered from 0
    turns: Array  # clockwise quarters

    def __len__(self) -> int:
        return len(self.boxes)

    @cached_property
    def windows(self) -> Array:
        """The boxes as they lie on the page."""
        return upright_boxes(self.boxes, -self.turns % 4)

    @cached_property
    def glyphs(self) -> Array:
        glyphs = draw_glyphs(self.ink, self.pieces, self.spans, self.windows)
        for quarters in (1, 3):
            glyphs[self.turns == quarters] = np.rot90(glyphs[self.turns == quarters], -quarters, (1, 2))
        return glyphs

    @cached_property
    def heights(self) -> Array:
        """Of the tallest component near each: the size of the writing there."""
        return (self.boxes[:, 3] - self.boxes[:, 1])[self._near].max(axis=0)

    @cached_property
    def gaps(self) -> Array:
        """Before each component, in `heights`; infinite at the start of a line."""
        gaps = (self.boxes[:, 0] - np.roll(self.boxes[:, 2], 1)) / self.heights
        return np.where(np.diff(self.lines, prepend=-1) != 0, np.inf, gaps)

    @cached_property
    def continued(self) -> Array:
        """True for a window that goes on with the ink of the one before."""
        return np.diff(self.spans[:, 0], prepend=-1) == 0

    def total(self, by_piece: Array) -> Array:
        """The sum of a value over each component's pieces, shared out among its windows."""
        sums = np.append(0, np.cumsum(by_piece[self.pieces]))
        return (sums[self.spans[:, 1]] - sums[self.spans[:, 0]]) / np.bincount(self.spans[:, 0])[self.spans[:, 0]]

    @cached_property
    def measures(self) -> Array:
        """What a glyph loses by being scaled: its size, its place in the line, and how evenly the line runs.

        These tell o from O, and print from handwriting. The paper names the height as the cure for its worst class.
        """
        left, top, right, bottom = self.boxes.T.astype(np.float32)
        near, size, height, width = self._near, self.heights, bottom - top, right - left
        before, after = near[NEIGHBOURS - 1], near[NEIGHBOURS + 1]
        base = np.sort(bottom[near], axis=0)[NEIGHBOURS]
        stroke = self.total(self.ink.masses) / self.total(np.diff(self.ink.offsets))
        place = [
            height,
            np.sort(height[near], axis=0)[NEIGHBOURS],
            top - top[near].min(axis=0),
            base - top,
            bottom - base,
            *(side[other] - side for side in (top, bottom) for other in (before, after)),
            stroke,
        ]
        # The step that half of the neighbours keep within: next to nothing on a printed baseline.
        wobble = np.sort(np.abs(np.diff(bottom[near], axis=0)), axis=0)[NEIGHBOURS]
        columns = [
            *(2 * length / size for length in place),
            np.log(size / (3 * MM)),
            np.log(width / height),
            np.log1p(wobble),
            self.gaps,
            np.roll(self.gaps, -1),
            np.log(np.bincount(self.lines)[self.lines]) / 2,
            np.log(self.spans[:, 1] - self.spans[:, 0]),
            self.continued,
            np.roll(self.continued, -1),
            np.log(stroke / 4),
        ]
        return np.stack(columns, axis=1, dtype=np.float32).clip(-2.5, 2.5)

    @cached_property
    def _near(self) -> Array:
        """A row for each step along the line, from `NEIGHBOURS` back to as many on, turning back at its ends."""
        sizes = np.bincount(self.lines)
        first, last = (np.cumsum(sizes) - sizes)[self.lines], (np.cumsum(sizes) - 1)[self.lines]
        near = np.arange(len(self)) + np.arange(-NEIGHBOURS, NEIGHBOURS + 1)[:, None]
        return np.where(near < first, 2 * first - near, np.where(near > last, 2 * last - near, near)).clip(first, last)


def find_components(ink: Ink, lines: Array, turns: Array) -> Components:
    """`lines` and `turns` hold a value for each piece."""
    upright = upright_boxes(ink.boxes, turns)
    pieces = np.flatnonzero(lines != NO_LINE)
    pieces = pieces[np.lexsort((upright[pieces, 0], lines[pieces]))]
    starts, boxes = _join(upright[pieces], lines[pieces])
    spans = np.stack([starts, np.append(starts[1:], len(pieces))[: len(starts)]], axis=1)

    widths, heights = (boxes[:, 2:] - boxes[:, :2]).T
    counts = np.where((widths > WIDEST * heights) & (heights > MM), np.rint(widths / heights), 1).astype(np.int64)
    whole, step = np.repeat(np.arange(len(boxes)), counts), spread(np.zeros_like(counts), counts)
    windows = boxes[whole]
    windows[:, [0, 2]] = windows[:, :1] + (step[:, None] + [0, 1]) * widths[whole, None] // counts[whole, None]
    first = pieces[starts[whole]]
    return Components(ink, pieces, spans[whole], windows, np.unique(lines[first], return_inverse=True)[1], turns[first])


@njit(cache=True)
def _join(boxes: Array, lines: Array) -> tuple[Array, Array]:
    """Where each character starts among the sorted pieces, and its box.

    A piece joins the one before if either lies over half of the other, or if they all but touch and together are no
    wider than a figure, as the two halves of a broken 0 are.
    """
    starts, joined, count = np.empty(len(boxes), np.int64), boxes.copy(), 0
    for piece in range(len(boxes)):
        box, last = boxes[piece], joined[max(count - 1, 0)]
        top, right, bottom = min(box[1], last[1]), max(box[2], last[2]), max(box[3], last[3])
        shared = min(box[2], last[2]) - box[0]
        over = 2 * shared >= min(box[2] - box[0], last[2] - last[0])
        slim = max(box[2] - box[0], last[2] - last[0]) <= 0.33 * min(box[3] - box[1], last[3] - last[1])
        halves = shared >= (-0.22 if slim else -0.08) * (bottom - top) and right - last[0] <= 0.8 * (bottom - top)
        if count and lines[piece] == lines[piece - 1] and (over or halves):
            last[1], last[2], last[3] = top, right, bottom
        else:
            starts[count] = piece
            for side in range(4):
                joined[count, side] = box[side]
            count += 1
    return starts[:count], joined[:count]
