"""Lifts tints and black areas off a flattened page, and leaves what is written on them dark on white."""

import cv2
import numpy as np

from ...models.arrays import Grey
from ...models.geometry import px
from ...models.page import BLACK_LEVEL, SHADE_STEP
from .imaging import closed, components, enlarged, highest, in_pixels, lowest, opened, patches, reduced
from .paper import STROKE_BLOCKS

PALEST_TINT = 243
DARK_LEVEL = 110
BLACK_SIDE = px(2.0)  # anything narrower is a thick rule or a bold letter


def lift_black_areas(flat: Grey, small: Grey, shade: Grey) -> None:
    """Changes `flat` and `shade` in place."""
    crowded = cv2.blur(small, (7, 7)) < DARK_LEVEL
    for window, _ in patches(highest(crowded, 13)):
        pixels = flat[in_pixels(window)]
        dark = pixels < 128
        labels, stats = components(~dark, 4)
        left, top, width, height, _ = stats.T
        enclosed = (left > 0) & (top > 0) & (left + width < dark.shape[1]) & (top + height < dark.shape[0])
        enclosed[labels[lowest(~dark, px(1.6))]] = False
        solid = opened(np.pad(dark | enclosed[labels], 1), BLACK_SIDE)[1:-1, 1:-1]
        black = np.zeros_like(dark)
        for box, area in patches(solid):
            if dark[box][area].mean() > 0.62 and (area.mean() > 0.9 or lowest(np.pad(area, 1), px(4)).any()):
                black[box] |= area
        if black.any():
            level = int(np.median(pixels[black & dark]))
            inverse = cv2.convertScaleAbs(255 - np.maximum(pixels, level), alpha=255 / (255 - level))
            np.copyto(pixels, 255, where=highest(black, 5))
            np.copyto(pixels, inverse, where=lowest(black, 3))
            shade[window][reduced(black.view(np.uint8) * np.uint8(255), SHADE_STEP) > 127] = min(level, BLACK_LEVEL - 1)


def lift_tints(flat: Grey, small: Grey, shade: Grey) -> None:
    """Changes `flat` and `shade` in place."""
    soft = cv2.GaussianBlur(small, (3, 3), 0.7)
    ground = closed(soft, STROKE_BLOCKS)
    even = (highest(soft, 3) - lowest(soft, 3) < 14) & (soft < PALEST_TINT) & (soft > BLACK_LEVEL // 2)
    even = opened(even, 3)
    for window, area in patches(ground < PALEST_TINT, 3):
        seeds = even[window] & area
        if seeds.sum() < 12:
            continue
        pixels = flat[in_pixels(window)]
        near = enlarged(highest(area, 3))
        inside = enlarged(seeds)
        smooth = cv2.GaussianBlur(pixels, (0, 0), 1.8)
        grain = float(cv2.absdiff(pixels, smooth)[inside].mean())
        if grain > 7:
            behind = lowest(enlarged(ground[window]), 5)
            coarse = cv2.divide(smooth, behind, scale=255)
            lifted = np.where(coarse < 190, pixels, np.uint8(255))
        else:
            behind = closed(cv2.blur(pixels, (3, 3)), STROKE_BLOCKS * SHADE_STEP)
            lifted = cv2.divide(pixels, cv2.subtract(behind, np.full_like(behind, round(grain))), scale=255)
        np.copyto(pixels, lifted, where=near)
        np.copyto(shade[window], np.minimum(shade[window], ground[window]), where=area)
