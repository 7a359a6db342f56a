"""Lifts black areas, and turns the white lettering on them, or on a dark tint, dark on white.

A black area is what is thick once its lettering is filled in. So are bold and large letters; they differ in shape.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from ...models.arrays import Array, Grey, Mask
from ...models.geometry import MM, px
from ...models.page import BLACK_LEVEL, INK_LEVEL, SHADE_STEP
from .backing import is_punched
from .imaging import Window, closed, highest, in_pixels, lowest, patches, reduced, unevenness

CROWDED_LEVEL = 115  # the mean over 2.4 mm below which a place is worth a closer look
LIGHTEST_BAND = 190  # white lettering is not set on anything lighter
LEAST_SIDE = px(2.0)  # anything narrower is a thick rule or a stroke
WIDEST_STROKE = px(2.2)  # of white lettering


@dataclass(frozen=True, eq=False)
class _Shape:
    box: Window
    area: Mask  # within the box
    dark: float  # the share of the area that is not lettering
    ragged: float  # the share of its surroundings that thinner parts of it take up
    bulge: float  # the same for the middle of its most bulging side
    mottled: bool  # light all over, as a coarse dark tint is, and not in letters with black around them
    tied: bool  # to rules that lead away

    @property
    def sides(self) -> list[float]:
        return sorted(side / MM for side in self.area.shape)

    @property
    def fullness(self) -> float:
        return float(self.area.mean())


def lift_inverse(flat: Grey, small: Grey, shade: Grey, backing: Mask) -> None:
    """Changes the first three in place. Punched holes, through which black backing shows, become paper."""
    crowded = cv2.blur(small, (7, 7)) < CROWDED_LEVEL
    for window, _ in _windows(crowded):
        pixels = flat[in_pixels(window)]
        shapes = _thick_shapes(pixels < INK_LEVEL)
        holes = [shape for shape in shapes if _is_punched(shape, window, backing)]
        for hole in holes:
            pixels[highest(_painted([hole], pixels), 11)] = 255
        shapes = [shape for shape in shapes if shape not in holes and not _is_plain_tint(shape, pixels)]
        others = [shape for shape in shapes if not _is_black(shape, False)]
        among_letters = len(others) > 5 or any(shape.sides[1] > 8 for shape in others)
        black = [shape for shape in shapes if _is_black(shape, among_letters)]
        _smooth_out([shape for shape in black if shape.mottled], pixels, shade[window])
        _invert([shape for shape in black if not shape.mottled], pixels, shade[window])
        small[window] = reduced(pixels, SHADE_STEP)

    even = (unevenness(small) < 16) & (small >= BLACK_LEVEL - 8) & (small < LIGHTEST_BAND)
    for window, near in _windows(lowest(even, 3) & (shade == 255)):
        pixels = flat[in_pixels(window)]
        level = np.median(small[window][near & even[window]])
        light = small[window] > (level + 255) / 2
        if (light & lowest(closed(~light, 7), 5) & near).sum() < 10:
            continue
        shapes = _thick_shapes(pixels < (level + 255) / 2)
        _invert([shape for shape in shapes if _is_lettered_band(shape, pixels, level)], pixels, shade[window])
        small[window] = reduced(pixels, SHADE_STEP)


def _windows(seeds: Mask) -> list[tuple[Window, Mask]]:
    """Around the seeds, joined across the width of a word, in which there may be none."""
    return list(patches(highest(seeds, 17))) if seeds.any() else []


def _thick_shapes(dark: Mask) -> list[_Shape]:
    filled = ~_open_paper(~dark)
    cores = lowest(np.pad(filled, 1), LEAST_SIDE)
    if not cores.any():
        return []
    thick = highest(cores, LEAST_SIDE)[1:-1, 1:-1]
    tied = _joined_to_border(filled)
    shapes = []
    for wide, area in patches(thick, 5):
        around = highest(area, 9) & ~highest(area, 3)
        left, top, width, height = cv2.boundingRect(area.view(np.uint8))
        y, x = wide[0].start + top, wide[1].start + left
        shapes.append(
            _Shape(
                np.s_[y : y + height, x : x + width],
                area[top : top + height, left : left + width],
                dark=float(dark[wide][area].mean()),
                ragged=float((filled[wide] & around).sum() / max(around.sum(), 1)),
                bulge=_bulge(filled, x, y, width, height),
                mottled=_is_mottled(dark[wide], area),
                tied=bool(tied[wide][area][0]),
            )
        )
    return shapes


def _is_mottled(dark: Mask, area: Mask) -> bool:
    margin = lowest(area, 7) & ~lowest(area, 15)
    return bool(margin.any() and dark[margin].mean() < 0.8 and lowest(dark, 7)[area].mean() < 0.25)


def _bulge(filled: Mask, left: int, top: int, width: int, height: int) -> float:
    rows, columns = np.s_[top + height // 4 : top + 3 * height // 4], np.s_[left + width // 4 : left + 3 * width // 4]
    sides = [filled[y : y + 1, columns] for y in (top - 2, top + height + 1)]
    sides += [filled[rows, x : x + 1] for x in (left - 2, left + width + 1)]
    return max((float(side.mean()) for side in sides if side.size), default=0)


def _open_paper(light: Mask) -> Mask:
    """What is light and not lettering: it leads out of the window, is too wide for a stroke, or is a box."""
    marks = np.pad(light, 1, constant_values=True).view(np.uint8)
    cv2.floodFill(marks, None, (0, 0), (2,))
    for outline in cv2.findContours((marks == 1).view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        left, top, width, height = cv2.boundingRect(outline)
        if min(width, height) >= LEAST_SIDE:
            part = marks[top : top + height, left : left + width]
            within = np.zeros_like(part)
            cv2.fillPoly(within, [outline - (left, top)], (1,))
            stroke = WIDEST_STROKE // 3 if within.mean() > 0.9 else WIDEST_STROKE
            if lowest(np.pad(within & part, 1), stroke).any():
                part[within & part == 1] = 2
    return marks[1:-1, 1:-1] == 2


def _joined_to_border(mask: Mask) -> Mask:
    marks = np.pad(mask, 1, constant_values=True).view(np.uint8)
    cv2.floodFill(marks, None, (0, 0), (2,), flags=8)
    return marks[1:-1, 1:-1] == 2


def _is_black(shape: _Shape, among_letters: bool) -> bool:
    short, long = shape.sides
    solid, square = shape.dark > 0.97, shape.fullness > 0.95
    if shape.dark < 0.55 or (among_letters and not shape.tied and (solid or long < 1.3 * short)):
        return False
    if long < 9:
        square &= shape.bulge < 0.4 and shape.ragged < (0.3 if shape.tied else 0.06)
        # By itself, a blot with ragged corners or a few white flecks is a check box that somebody filled in.
        # One that is a third white is the corner of a QR code.
        printed = shape.fullness > 0.98 and (shape.dark > 0.998 or (short > 3.5 and 0.72 < shape.dark < 0.9))
        return square and (shape.tied or printed)
    plain = shape.fullness > 0.88 and shape.ragged < (0.3 if shape.tied else 0.15)
    return plain or (shape.ragged < 0.15 and (shape.tied or (shape.dark < 0.93 and long > 2.5 * short > 10)))


def _is_plain_tint(shape: _Shape, pixels: Grey) -> bool:
    """Dark, but even and light enough to be written on. White lettering on the lighter ones is looked for apart."""
    levels = pixels[shape.box][::2, ::2][shape.area[::2, ::2]].astype(np.int16)
    level = np.median(levels)
    is_even = level > 60 and (np.abs(levels - level) < 16).mean() > 0.5
    return bool(is_even and (level > BLACK_LEVEL or (levels > level + 80).mean() < 0.01))


def _is_lettered_band(shape: _Shape, pixels: Grey, level: float) -> bool:
    inner = lowest(np.pad(shape.area, 1), 9)[1:-1, 1:-1]
    darker = (pixels[shape.box][inner] < 0.6 * level).mean()
    return shape.sides[1] > 9 and shape.ragged < 0.3 and 0.55 < shape.dark < 0.99 and darker < (1 - shape.dark) / 3


def _is_punched(shape: _Shape, window: Window, backing: Mask) -> bool:
    y, x = (
        outer.start + (inner.start + inner.stop) / 2 / SHADE_STEP
        for outer, inner in zip(window, shape.box, strict=True)
    )
    return shape.dark > 0.95 and is_punched(shape.area, 1, x, y, backing)


def _painted(shapes: list[_Shape], like: Array) -> Mask:
    mask = np.zeros(like.shape, bool)
    for shape in shapes:
        mask[shape.box] |= shape.area
    return mask


def _smooth_out(shapes: list[_Shape], pixels: Grey, shade: Grey) -> None:
    for shape in shapes:
        smooth = cv2.GaussianBlur(pixels[shape.box], (0, 0), 2.0)
        level = int(np.median(smooth[shape.area]))
        lifted = np.interp(smooth, [0.45 * level, 0.7 * level + 1], [0, 255]).astype(np.uint8)
        np.copyto(pixels[shape.box], lifted, where=shape.area)
        shade[_in_blocks(_painted([shape], pixels))] = max(level, BLACK_LEVEL)


def _in_blocks(mask: Mask) -> Mask:
    return reduced(mask.view(np.uint8) * np.uint8(255), SHADE_STEP) > 127


def _invert(shapes: list[_Shape], pixels: Grey, shade: Grey) -> None:
    if not shapes:
        return
    black = closed(_painted(shapes, pixels), px(1.2))  # takes in the letters that break through the edge
    level = int(np.quantile(pixels[black][::7], 0.4))
    lettering = cv2.convertScaleAbs(255 - np.maximum(pixels, level), alpha=255 / (255 - level))
    np.copyto(pixels, 255, where=highest(black, 5))
    np.copyto(pixels, lettering, where=lowest(black, 5))
    shade[_in_blocks(black)] = min(level, BLACK_LEVEL - 1)
