"""Local thresholding: a stroke ends half way between the paper and its own darkest point."""

from functools import lru_cache

import numpy as np
from numba import njit

from ...models.arrays import Array, Grey
from ...models.page import INK_LEVEL, SHADE_STEP
from .faint import Faintest
from .imaging import lowest

EDGE_SHARE = 0.47  # of a stroke's contrast, at its edge; under a half, so that thin strokes keep hold of thick ones
TONE_STEP = 32  # few levels compress well


def stroke_tones(flat: Grey, faintest: Faintest, coarseness: float) -> Grey:
    """`Page.tone` from a page whose paper is 255. `coarseness` is the size of the scan's own pixels."""
    tone = np.full_like(flat, 255)
    darkest = lowest(flat, 2 * max(2, round(2 * coarseness)) + 1)
    look_up(_tones(faintest.stroke, faintest.piece), flat, darkest, 255 - faintest.stroke, tone)
    return tone


@lru_cache(maxsize=32)
def _tones(faintest: int, clear: int) -> Grey:
    """By the darkest level nearby, then by the pixel's own. Only `clear` strokes have a fringe."""
    contrast = 255.0 - np.arange(256)
    edge = np.maximum(EDGE_SHARE * contrast, faintest)[:, None]
    tones = (256 - 128 * contrast / edge).clip(0, 255)
    tones[(tones >= INK_LEVEL) & ((contrast[:, None] < 1.5 * clear) | (contrast < faintest))] = 255
    return np.rint(tones // TONE_STEP * 255 / (256 // TONE_STEP - 1)).astype(np.uint8)


@njit(cache=True)
def look_up(table: Array, flat: Array, darkest: Array, paper: int, tone: Array) -> None:
    """Sets `tone` to `table[darkest, flat]`, but for the blocks in which nothing is darker than `paper`."""
    for top in range(0, flat.shape[0], SHADE_STEP):
        for left in range(0, flat.shape[1], SHADE_STEP):
            if darkest[top + 2, left + 2] < paper:
                for y in range(top, top + SHADE_STEP):
                    for x in range(left, left + SHADE_STEP):
                        tone[y, x] = table[darkest[y, x], flat[y, x]]
