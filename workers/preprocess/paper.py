"""Finds how light the bare paper is all over the page.

With the strokes closed away, a page is a few smooth regions parted by steps. A shadow has no step and so stays part
of the paper; a tint, a black area and the backing each have one.
"""

import cv2
import numpy as np
from numba import njit

from ...models.arrays import Array, Grey, Mask
from ...models.page import SHADE_STEP
from .imaging import carried_on, closed, components, highest, opened, reduced, unevenness

STROKE_BLOCKS = 5  # anything narrower than this, 1.7 mm, is a stroke
BAND_CELLS = 17  # 12 mm: no shadow is so narrow
STEP = 0.045  # a change of light by this share within 1.4 mm is an edge, unless it goes on as a slope


def paper_light(small: Grey) -> Grey:
    """The grey of bare paper at each block, carried on beneath whatever covers it."""
    ground = reduced(closed(small, STROKE_BLOCKS), 2)
    ground = cv2.medianBlur(closed(ground, 5), 3)
    top = highest(ground, 3)
    steps = unevenness(ground)
    wider = unevenness(ground, 7)
    sloping = highest(opened((steps <= top // 4) & (steps <= wider // 2) & (steps > wider // 5) & (steps > 4), 7), 3)
    smooth = ((steps <= STEP * top + 2) | sloping) & (ground > 16)
    smooth &= ground >= (1 - STEP) * closed(ground, BAND_CELLS)  # a pale band may fade into the paper somewhere
    labels, stats = components(smooth, 4)
    if len(stats) == 1:
        return np.full_like(small, max(int(small.max()), 128))
    seen = cv2.resize(small, ground.shape[::-1], interpolation=cv2.INTER_NEAREST)
    depths = cv2.subtract(ground, seen)
    strokes = depths > ground // 5
    areas = stats[:, 4].astype(np.float64)
    levels = np.bincount(labels.ravel(), ground.ravel()) / areas.clip(1)
    worth = (np.bincount(labels[strokes], minlength=len(areas)) + 0.02 * areas) * levels
    main = 1 + int(worth[1:].argmax())
    bare = (labels == main) & (depths <= ground // 14 + 1)
    light = carried_on(seen, bare) if bare.any() else carried_on(ground, labels == main)

    # White boxes on a tinted form are the paper; white backing around a coloured sheet is not.
    ratios = np.bincount(labels.ravel(), (ground / light.clip(1)).ravel()) / areas.clip(1)
    left, upper, width, height = stats[:, :4].T
    inner = (left > 2) & (upper > 2) & (left + width < ground.shape[1] - 2) & (upper + height < ground.shape[0] - 2)
    inner &= (left >= left[main]) & (left + width <= left[main] + width[main])
    lighter = inner & (ratios > 1.07 * ratios[main])
    lighter[0] = False
    if areas[lighter].sum() > 0.03 * areas[main]:
        light *= np.average(ratios[lighter], weights=areas[lighter]) / ratios[main]
    return np.asarray(cv2.resize(cv2.convertScaleAbs(light), small.shape[::-1]), np.uint8)


def even_out(page: Grey, light: Grey, backing: Mask) -> None:
    """Scales a page, in place, so that its paper is 255. So is its backing."""
    gains = cv2.LUT(light, np.rint(255 * 256 / np.arange(256).clip(16)).astype(np.uint16))
    scale_blocks(page, gains, backing.view(np.uint8) * np.uint8(255))


@njit(cache=True)
def scale_blocks(page: Array, gains: Array, floors: Array) -> None:
    """Multiplies each block by its gain, in 256ths, and raises it to its floor."""
    gain, floor = np.empty(page.shape[1], np.uint16), np.empty(page.shape[1], np.uint8)
    for row in range(len(gains)):
        _widen(gains[row], gain)
        _widen(floors[row], floor)
        for y in range(SHADE_STEP * row, SHADE_STEP * (row + 1)):
            line = page[y]
            for x in range(len(line)):
                scaled = np.uint32(np.uint32(line[x] * gain[x] + 128) >> 8)
                line[x] = max(np.uint8(min(scaled, np.uint32(255))), floor[x])


@njit(cache=True)
def _widen(by_block: Array, by_pixel: Array) -> None:
    for x in range(len(by_block)):
        by_pixel[4 * x] = by_pixel[4 * x + 1] = by_pixel[4 * x + 2] = by_pixel[4 * x + 3] = by_block[x]
