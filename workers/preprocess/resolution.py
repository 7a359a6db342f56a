"""Decides a scan's resolution: the tag where it is credible, else from the size of the sheet and of its letters."""

import math

import cv2
import numpy as np

from ...models.arrays import Grey
from ..pieces import find_pieces
from .imaging import closed, reduced

SHEET_INCHES = (5.5, 17.5)  # the long side, from A6 to A3
SCREEN_DPI = (72, 96)  # what programs write when they do not know
USUAL_DPI = np.array([72, 75, 96, 100, 120, 150, 200, 240, 300, 400, 600, 1200])
SHEETS = {1.414: 11.69, 1.294: 11.0}  # inches of the long side by its ratio to the short: A4 and Letter
CREDIBLE_LETTER_MM = (1.0, 7.0)  # a tag is wrong if it makes both the sheet and its median letter too small, or large
SHEET_LETTER_MM = (1.1, 6.0)  # the same for a picture in the shape of a sheet
USUAL_LETTER_MM = (1.5, 2.8)  # and for a cutting of any other shape
LEAST_DPI = 50.0


def choose_resolution(grey: Grey, tag: tuple[float, float] | None) -> tuple[float, float]:
    """Dots an inch, across and down, of a scan that is dark on light."""
    height, width = grey.shape
    if tag is None or not 1 / 4.5 < tag[0] / tag[1] < 4.5:
        tag = (1.0, 1.0)
    across, down = tag
    inches = max(width / across, height / down)
    tagged = across >= LEAST_DPI and round(across) not in SCREEN_DPI and inches <= 3 * SHEET_INCHES[1]
    if tagged and SHEET_INCHES[0] <= inches <= SHEET_INCHES[1]:
        return tag
    letter = letter_height(grey)
    millimetres = letter and letter / down * 25.4
    if inches < SHEET_INCHES[0]:
        is_absurd = millimetres and millimetres < CREDIBLE_LETTER_MM[0]
    else:
        is_absurd = millimetres and millimetres > CREDIBLE_LETTER_MM[1]
    if tagged and not is_absurd:
        return tag
    dpi = _estimated(width, height * across / down, letter and letter * across / down)
    return dpi, round(dpi * down / across, 1)


def letter_height(grey: Grey) -> float | None:
    """The median size in pixels of the pieces that may be letters, whichever way they are turned."""
    factor = max(1, round(math.sqrt(grey.size) / 1500))
    small = reduced(grey, factor)
    paper = closed(small, 15)
    pieces = find_pieces(cv2.subtract(paper, small) > np.maximum(paper // 4, 30))
    sides = np.sort(pieces.boxes[:, 2:] - pieces.boxes[:, :2], axis=1)
    short, long = sides[:, 0], sides[:, 1]
    # A row through a letter often meets it twice; through a speck, never.
    winding = np.diff(pieces.offsets) > 1.15 * (pieces.boxes[:, 3] - pieces.boxes[:, 1])
    letters = winding & (short >= 3) & (long >= 5) & (long <= 2.5 * short)
    if letters.sum() < max(8, 0.08 * (long >= 5).sum()):
        return None
    # Weighted by size, so that the dots of a tint do not outvote the letters, and capped, so that boxes do not.
    sizes = np.sort(long[letters])
    weights = np.cumsum(np.minimum(sizes, np.quantile(sizes, 0.9)))
    return float(sizes[np.searchsorted(weights, weights[-1] / 2)]) * factor


def _estimated(width: float, height: float, letter: float | None) -> float:
    short, long = sorted((width, height))
    ratio = min(SHEETS, key=lambda ratio: abs(ratio - long / short))
    dpi = long / SHEETS[ratio]
    if letter:
        least, most = SHEET_LETTER_MM if abs(ratio - long / short) < 0.035 else USUAL_LETTER_MM
        dpi = min(max(dpi, letter * 25.4 / most), letter * 25.4 / least)
    elif dpi < LEAST_DPI:
        return 300.0  # a scrap with nothing to judge by is left at its size
    usual = USUAL_DPI[np.abs(np.log(USUAL_DPI / dpi)).argmin()]
    return float(usual if abs(usual / dpi - 1) < 0.04 else max(round(dpi), LEAST_DPI))
