"""Local thresholding: a stroke ends half way between the paper and its own darkest point."""

import numpy as np
from numba import njit

from ...models.arrays import Array, Grey
from .faint import Faintest
from .imaging import darken

EDGE_PERCENT = 47  # of a stroke's contrast, at its edge; under a half, so that thin strokes keep hold of thick ones
TONE_STEPS = 7  # from black to white: few levels compress well
FRINGE_STEPS = 3  # of them are lighter than `INK_LEVEL`, besides white itself


def stroke_tones(flat: Grey, faintest: Faintest, coarseness: float) -> Grey:
    """`Page.tone` from a page whose paper is 255. `coarseness` is the size of the scan's own pixels."""
    tone = np.empty_like(flat)
    grade(flat, max(2, round(2 * coarseness)), faintest.stroke, 1.5 * faintest.piece, tone)
    return tone


@njit(cache=True, error_model="numpy", fastmath={"nnan", "nsz"})
def grade(flat: Array, reach: int, faintest: int, clear: float, tone: Array) -> None:
    """Sets each tone by the pixel's contrast and the greatest within `reach`. Only `clear` strokes have a fringe.

    It goes row by row, in loops that compile to vector instructions, and so passes over the page once.
    """
    height, width = flat.shape
    framed, darkest = np.full(width + 2 * reach, 255, np.uint8), np.empty(width, np.uint8)
    columns = framed[reach : reach + width]
    least, fringed = np.float32(faintest), np.float32(clear)
    for y in range(height):
        columns.fill(255)
        for row in range(max(y - reach, 0), min(y + reach + 1, height)):
            darken(columns, flat[row])
        darkest.fill(255)
        for shift in range(2 * reach + 1):
            darken(darkest, framed[shift:])
        levels, tones = flat[y], tone[y]
        for x in range(width):
            own, stroke = np.float32(255) - np.float32(levels[x]), np.float32(255) - np.float32(darkest[x])
            edge = max(np.float32(EDGE_PERCENT) * stroke, np.float32(100) * least)
            steps = np.ceil(np.float32(100 * (FRINGE_STEPS + 1)) * own / edge) - np.float32(1)
            is_paper = (steps <= np.float32(FRINGE_STEPS)) & ((stroke < fringed) | (own < least))
            steps = np.float32(0) if is_paper else min(steps, np.float32(TONE_STEPS))
            tones[x] = np.int32(np.float32(255.5) - steps * np.float32(255 / TONE_STEPS))
