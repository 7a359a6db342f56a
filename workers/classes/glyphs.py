"""The small square pictures of ink that the networks see."""

import numpy as np
from numba import njit

from ...models.arrays import Array
from ...models.ink import Ink

GLYPH_SIDE = 20  # the paper's 8 cannot tell a handwritten 5 from an S


def draw_glyphs(ink: Ink, pieces: Array, spans: Array, windows: Array) -> Array:
    """For each window, a box on the page, the share of each pixel that `pieces[start:stop]` of its span cover.

    The window's longer side fills the picture, and its shape is kept.
    """
    numbers = (np.ascontiguousarray(array, np.int64) for array in (ink.offsets, pieces, spans, windows))
    return _draw(np.ascontiguousarray(ink.runs, np.int32), *numbers)


@njit(cache=True)
def _draw(runs: Array, offsets: Array, pieces: Array, spans: Array, windows: Array) -> Array:
    glyphs = np.zeros((len(windows), GLYPH_SIDE, GLYPH_SIDE), np.float32)
    for glyph in range(len(windows)):
        left, top, right, bottom = windows[glyph, 0], windows[glyph, 1], windows[glyph, 2], windows[glyph, 3]
        scale = GLYPH_SIDE / max(right - left, bottom - top)
        x0, y0 = GLYPH_SIDE / 2 - scale * (left + right) / 2, GLYPH_SIDE / 2 - scale * (top + bottom) / 2
        for piece in pieces[spans[glyph, 0] : spans[glyph, 1]]:
            for run in range(offsets[piece], offsets[piece + 1]):
                y, start, stop = runs[run, 0], max(runs[run, 1], left), min(runs[run, 2], right)
                if start >= stop or y < top or y >= bottom:
                    continue
                upper, lower, first, last = y0 + scale * y, y0 + scale * (y + 1), x0 + scale * start, x0 + scale * stop
                for row in range(int(upper), min(int(lower) + 1, GLYPH_SIDE)):
                    down = min(lower, row + 1) - max(upper, row)
                    for column in range(int(first), min(int(last) + 1, GLYPH_SIDE)):
                        glyphs[glyph, row, column] += down * (min(last, column + 1) - max(first, column))
    return glyphs
