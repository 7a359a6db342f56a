"""Lifts tints, plain or printed as a halftone screen, and leaves what is written on them dark on white."""

import cv2
import numpy as np

from ...models.arrays import Array, Grey, Mask
from ...models.page import BLACK_LEVEL, SHADE_STEP, TINT_LEVEL
from .backing import is_punched
from .imaging import (
    Window,
    block_minima,
    blocks,
    closed,
    enlarged,
    highest,
    in_pixels,
    lowest,
    opened,
    patches,
    reduced,
    unevenness,
)
from .paper import STROKE_BLOCKS
from .screens import descreen

PALEST_TINT = 243
DARKEST_TINT = 45  # nothing can be written dark on less
DOT_DEPTH = 22  # levels by which a screen's dots are darker than its mean; a scanner's noise is less
SHADOW_MM = 8.0  # so near to the sheet's edge, a steep slope of light is lifted as a tint is
MOTTLE = 20  # levels by which one tint may vary: moire, uneven toner
WIDE_BLOCKS = 15  # 5 mm
LEAST_BLOCKS = 60  # of a tint's area: 7 square mm


def lift_screens(flat: Grey, small: Grey, shade: Grey) -> None:
    """Changes all three in place.

    A screen is even when seen from afar and dotted when seen from near. It reaches as far as there is no bare paper.
    """
    soft = cv2.GaussianBlur(small, (3, 3), 0.8)
    darkest = block_minima(flat)
    depth = cv2.blur(cv2.subtract(soft, darkest), (3, 3))
    spread = unevenness(soft)
    seeds = opened((depth > DOT_DEPTH) & (spread < depth // 2) & (soft > DARKEST_TINT + 20), 3)
    if not seeds.any():
        return
    # Some dot lies within any square of three blocks, and none is far from the next.
    dotted = opened(lowest(darkest, 3) < 255 - DOT_DEPTH, 7)
    ground = closed(soft, STROKE_BLOCKS)
    plain = (depth <= DOT_DEPTH) & (spread < DOT_DEPTH // 2) & (soft < TINT_LEVEL)
    # The palest screens are on the whole as light as paper, but dotted evenly over a wider area than print is.
    percent = cv2.blur((seeds & (ground > PALEST_TINT)).view(np.uint8) * np.uint8(100), (WIDE_BLOCKS, WIDE_BLOCKS))
    tinted = (ground < 252) | highest(percent > 60, 3 * WIDE_BLOCKS)
    for window, area in patches(_seeded(dotted & tinted & (ground > DARKEST_TINT), seeds), 4):
        own, pixels = seeds[window] & area, flat[in_pixels(window)]
        # A few letters of small print may be as even as a screen with moire, but not over a large area.
        least = 16 if (spread[window][own] < 0.27 * depth[window][own]).mean() > 0.5 else 100
        if own.sum() < max(least, (plain[window] & area).sum()) or _is_striped(pixels, own):
            continue
        pale = np.quantile(soft[window][own], 0.9)
        area &= opened(ground[window] <= (pale + 255) / 2 + 2, STROKE_BLOCKS)
        near = highest(area, 5)
        lifted = descreen(pixels, near & _may_hold_ink(soft[window], ground[window]))
        black = opened(closed(opened(soft[window] < DARKEST_TINT, 3), 9), 7)
        if black.any():  # the network knows strokes, not black areas or their lettering
            rim = enlarged(highest(black, 5)) & opened(pixels < BLACK_LEVEL, 7)
            np.copyto(lifted, pixels, where=enlarged(black) | rim)
        _lift(flat, small, shade, window, area & ~black, near, lifted)


def lift_plain_tints(flat: Grey, small: Grey, shade: Grey, backing: Mask) -> None:
    """Changes all three in place. A plain tint leaves no paper bare, not even between the strokes of small print."""
    rough = (closed(small, STROKE_BLOCKS) < PALEST_TINT) & (shade == 255)
    margin = highest(np.pad(backing, 1, constant_values=True), 2 * blocks(SHADOW_MM))[1:-1, 1:-1]
    spread = unevenness(small)
    even = ((spread < 16) | (margin & (spread < 48))) & (small > DARKEST_TINT) & rough
    for window, _ in patches(highest(_seeded(rough, even), 3), 3):
        pixels = flat[in_pixels(window)]
        behind = closed(cv2.blur(pixels, (3, 3)), STROKE_BLOCKS * SHADE_STEP)
        ground, behind = reduced(behind, SHADE_STEP), lowest(behind, 3)  # blurring has spread the paper inward
        area = _seeded((ground < PALEST_TINT + 4) & (ground > DARKEST_TINT), even[window])
        if area.any():
            noise = np.median(cv2.subtract(ground, small[window])[area & even[window]])
            lifted = cv2.divide(pixels, cv2.subtract(behind, np.full_like(behind, min(noise, 16))), scale=255)
            _lift(flat, small, shade, window, area, highest(area, 3), lifted)


def drop_margins(flat: Grey, shade: Grey, small: Grey, backing: Mask) -> None:
    """Clears the bare tints at the sheet's edge: they are pale backing, also as seen through a punched hole."""
    edge = highest(np.pad(backing, 1, constant_values=True), 5)[1:-1, 1:-1]
    for window, area in patches((shade < 255) & (shade >= BLACK_LEVEL)):
        inner = lowest(np.pad(area, 1), 3)[1:-1, 1:-1]
        y, x = ((side.start + side.stop) / 2 for side in window)
        hugging = edge[window][area & ~inner].mean()
        is_shadow = hugging > 0.4 and area.mean() > 0.85 and area.size < shade.size / 2  # down one whole side
        is_bare = (small[window][inner] < 200).sum() < 0.003 * area.sum()
        if is_punched(area, SHADE_STEP, x, y, backing) and (small[window][inner] < 200).mean() < 0.03:
            shade[window][area] = 255
            flat[in_pixels(window, SHADE_STEP)] = 255
        elif is_shadow or (hugging > 0.25 and is_bare):
            shade[window][area] = 255


def _is_striped(pixels: Grey, area: Mask) -> bool:
    """As a barcode is. A screen changes as much down as across."""
    inside = enlarged(area)[1:, 1:].astype(np.uint8)
    steps = [cv2.norm(pixels[1:, 1:], beside, cv2.NORM_L1, inside) for beside in (pixels[:-1, 1:], pixels[1:, :-1])]
    return bool(max(steps) > 2.2 * min(steps))


def _may_hold_ink(soft: Array, ground: Array) -> Mask:
    """Blocks darker than the tint, those along a faint line, and the tint's edge, where a rule often lies."""
    along = np.minimum(cv2.blur(soft, (9, 1)), cv2.blur(soft, (1, 9)))
    return (soft < 0.88 * highest(ground, 3)) | (along < 0.94 * cv2.blur(ground, (3, 3)))


def _seeded(area: Mask, seeds: Mask) -> Mask:
    """The parts of an area that are large enough for a tint, and of which a fair share is bare."""
    kept = np.zeros_like(area)
    marks = area.astype(np.uint8)
    for outline in cv2.findContours(lowest(seeds & area, 3).view(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]:
        x, y = outline[0, 0].tolist()
        if marks[y, x] == 1:
            size, _, _, (left, top, width, height) = cv2.floodFill(marks, None, (x, y), (2,))
            window = np.s_[top : top + height, left : left + width]
            part = marks[window] == 2
            marks[window][part] = 0
            if size >= LEAST_BLOCKS and seeds[window][part].mean() > 0.03:
                kept[window] |= part
    return kept


def _lift(flat: Grey, small: Grey, shade: Grey, window: Window, area: Mask, near: Mask, lifted: Array) -> None:
    pixels = flat[in_pixels(window)]
    levels = _levels(small[window], reduced(lifted, SHADE_STEP), area)
    np.copyto(shade[window], np.minimum(shade[window], levels), where=area)
    np.copyto(pixels, lifted, where=enlarged(near))
    small[window] = reduced(pixels, SHADE_STEP)


def _levels(before: Grey, after: Array, area: Mask) -> Grey:
    """A tint's level at each block, from the blocks that hold no ink, with sharp edges and in few steps."""
    bare = (after > 240).astype(np.float32)
    sums, weights = before * bare, bare
    levels = np.full(before.shape, 255, np.float32)
    for side in (25, 9, 3):
        count = cv2.blur(weights, (side, side))
        np.divide(cv2.blur(sums, (side, side)), count, out=levels, where=count > (0.3 if side == 3 else 0.05))
    smooth = cv2.medianBlur(cv2.convertScaleAbs(levels), 3)
    usual = int(np.median(smooth[area])) if area.any() else 255
    smooth[area & (np.abs(smooth.astype(np.int16) - usual) <= MOTTLE)] = usual
    light, dark = highest(smooth, 3), lowest(smooth, 3)
    sharp = np.where(light - smooth < smooth - dark, light, dark)
    sharp = closed(opened(np.where(light - dark > 16, sharp, smooth), 3), STROKE_BLOCKS)
    return np.where(sharp > PALEST_TINT, 255, sharp // 4 * 4 + 2).astype(np.uint8)
