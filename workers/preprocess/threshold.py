"""Local thresholding: a stroke ends half way between the paper and its own darkest point."""

from functools import cache

import numpy as np
from numba import njit

from ...models.arrays import Array, Grey
from ...models.page import SHADE_STEP
from .imaging import lowest

EDGE_SHARE = 0.47  # of a stroke's contrast, at its edge; under a half, so that thin strokes keep hold of thick ones
TONE_STEP = 32  # few levels compress well


def stroke_tones(flat: Grey, faintest: int, coarseness: float) -> Grey:
    """`Page.tone` from a page whose paper is 255.

    Nothing is ink unless, close by, something is darker than paper by `faintest`. `coarseness` is the size of the
    scan's own pixels, over which a stroke's edge is spread.
    """
    reach = max(2, round(2 * coarseness))
    tone = np.full_like(flat, 255)
    look_up(_tones(faintest), flat, lowest(flat, 2 * reach + 1), 255 - faintest * 2 // 3, tone)
    return tone


@cache
def _tones(faintest: int) -> Grey:
    """By the darkest level nearby, then by the pixel's own."""
    contrast = 255.0 - np.arange(256)
    edge = np.maximum(EDGE_SHARE * contrast, faintest)[:, None]
    tones = (256 - 128 * contrast / edge).clip(0, 255) // TONE_STEP
    tones[contrast < faintest] = tones.max()
    return np.rint(tones * 255 / (256 // TONE_STEP - 1)).astype(np.uint8)


@njit(cache=True)
def look_up(table: Array, flat: Array, darkest: Array, paper: int, tone: Array) -> None:
    """Sets `tone` to `table[darkest, flat]`, but for the blocks in which nothing is darker than `paper`."""
    for top in range(0, flat.shape[0], SHADE_STEP):
        for left in range(0, flat.shape[1], SHADE_STEP):
            if darkest[top + 2, left + 2] < paper:
                for y in range(top, top + SHADE_STEP):
                    for x in range(left, left + SHADE_STEP):
                        tone[y, x] = table[darkest[y, x], flat[y, x]]
