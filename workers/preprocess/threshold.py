"""Local thresholding: a stroke ends half way between the paper and its own darkest point."""

from functools import cache

import numpy as np
from numba import njit

from ...models.arrays import Array, Grey
from .imaging import lowest

EDGE_SHARE = 0.47  # of a stroke's contrast, at its edge; under a half, so that thin strokes keep hold of thick ones
TONE_STEP = 32  # few levels compress well


def stroke_tones(flat: Grey, faintest: int, reach: int) -> Grey:
    """`Page.tone` from a page whose paper is 255.

    Nothing is ink unless, within `reach` pixels, something is darker than paper by `faintest`.
    """
    tone = lowest(flat, 2 * reach + 1)
    look_up(_tones(faintest), flat, tone, 255 - faintest)
    return tone


@cache
def _tones(faintest: int) -> Grey:
    """By the darkest level nearby, then by the pixel's own."""
    contrast = 255.0 - np.arange(256)
    edge = np.maximum(EDGE_SHARE * contrast, 0.7 * faintest)[:, None]
    tones = (256 - 128 * contrast / edge).clip(0, 255) // TONE_STEP
    return np.rint(tones * 255 / (256 // TONE_STEP - 1)).astype(np.uint8)


@njit(cache=True)
def look_up(table: Array, flat: Array, darkest: Array, palest: int) -> None:
    """Replaces `darkest` by `table[darkest, flat]`, or by paper where it is lighter than `palest`."""
    for y in range(flat.shape[0]):
        for x in range(flat.shape[1]):
            level = darkest[y, x]
            darkest[y, x] = table[level, flat[y, x]] if level <= palest else 255
