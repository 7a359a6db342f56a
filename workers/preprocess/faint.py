"""What to make of pale marks: pencil and rules in a drop-out colour are ink; what shows through from the back is not.

Paper scatters the light that passes through it, so show-through is blurrier than anything on the front.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from ...models.arrays import Array, Grey, Mask
from ...models.page import SHADE_STEP
from .imaging import highest

# Contrasts are in levels below the paper.
FAINTEST_PIECE = 34
FAINTEST_STROKE = 20
FAINTEST_RULE = 5
PALE = 85  # anything darker is never taken for show-through
USUAL_SHARPNESS = 0.75  # of print at 300 dpi, for a page that has none to compare with
BLURRY = 0.8  # of the sharpness of the page's dark ink
LEAST_SHARE = 0.15  # of all pale marks, that the letters of show-through make up
SAMPLES = 400


@dataclass(frozen=True)
class Faintest:
    """The least contrast that is believed on a page."""

    piece: int  # somewhere in each piece of ink
    stroke: int  # all along it
    rule: int  # along a straight line
    sharpness: float  # of the page's dark ink: the step over two pixels, as a share of the contrast


def faintest_ink(flat: Grey, small: Grey, coarseness: float) -> Faintest:
    """`small` holds the means of the flattened page's blocks.

    A page has show-through when it has many pale marks that are blurry, or too pale to be ink. Whatever is as pale
    as those is then not believed.
    """
    contrast = 255 - small
    nearby = highest(contrast, 5)
    noise = _noise(flat, contrast, nearby < FAINTEST_PIECE)
    crests = contrast >= cv2.convertScaleAbs(nearby, alpha=0.75)
    pale = np.flatnonzero(crests & (nearby < PALE * 4 // 5) & (contrast > round(6 + 1.2 * noise)))
    dark = np.flatnonzero(crests & (contrast >= PALE))
    usual = float(np.median(_measured(flat, dark)[1])) if len(dark) > 100 else USUAL_SHARPNESS / max(coarseness, 1)
    piece = max(FAINTEST_PIECE, round(5 * noise))
    depth = _show_through(flat, contrast, pale, piece, usual) if len(pale) >= SAMPLES else 0
    ghost = min(round(1.15 * depth + 2 * noise), PALE + 10) if depth else 0
    stroke, rule = max(FAINTEST_STROKE, round(4.5 * noise), ghost), max(FAINTEST_RULE, round(1.3 * noise), ghost)
    return Faintest(max(piece, ghost), stroke, rule, usual)


def _show_through(flat: Grey, contrast: Array, pale: Array, faintest: int, usual: float) -> float:
    """Its contrast at the darkest, or 0 if there is none."""
    depths, sharpness = _measured(flat, pale)
    letters = _in_words(contrast, pale) & (depths < PALE)
    for ghosts in (letters & (sharpness < BLURRY * usual), letters & (depths < faintest + 6)):
        if (
            ghosts.sum() >= max(0.5 * letters.sum(), LEAST_SHARE * len(ghosts))
            and ghosts.mean() * len(pale) > SAMPLES / 4
        ):
            return float(np.quantile(depths[ghosts], 0.97))
    return 0


def _noise(flat: Grey, contrast: Array, bare: Mask) -> float:
    """The spread of the levels of bare paper. Its lighter half is cut off at 255."""
    sample = bare[::5, ::5]
    if not sample.any():
        return 0.0
    pixels, means = 255 - flat[:: 5 * SHADE_STEP, :: 5 * SHADE_STEP][sample], contrast[::5, ::5][sample]
    # Sparse speckle leaves most pixels white, but not most blocks.
    return min(max(float(np.quantile(pixels, 0.84)), 1.5 * float(np.quantile(means, 0.75))), 14)


def _in_words(contrast: Array, places: Array) -> Mask:
    """For a sample of blocks: whether marks crowd around, and no thin line runs on from there."""
    around = _around(contrast, places, 1, 10)
    found = np.zeros(len(around), bool)
    for turns in range(4):
        rows = np.sort(np.rot90(around, turns, (1, 2))[:, 8:13, 10:], axis=2)[..., 5]  # medians
        found |= rows[:, 2] - (rows[:, 0] + rows[:, 4]) / 2 > 0.45 * around[:, 10, 10]
    crowded = (around[:, 7:14, 7:14] > 0.6 * around[:, 10:11, 10:11]).mean(axis=(1, 2)) > 0.28
    return crowded & ~found


def _measured(flat: Grey, places: Array) -> tuple[Array, Array]:
    """For a sample of blocks: the contrast, and the steepest step over two pixels as a share of it."""
    around = 255 - _around(flat, places, SHADE_STEP, 4)
    around = (around[:, 1:] + around[:, :-1]) / 2
    around = (around[:, :, 1:] + around[:, :, :-1]) / 2
    depths = around.max(axis=(1, 2)).clip(1)
    slopes = np.hypot(around[:, 2:, 1:-1] - around[:, :-2, 1:-1], around[:, 1:-1, 2:] - around[:, 1:-1, :-2])
    return depths, slopes.max(axis=(1, 2)) / depths


def _around(image: Array, places: Array, block: int, reach: int) -> Array:
    """A sample of the blocks with these numbers, each `block` pixels of the image, with `reach` pixels around."""
    y, x = block * np.array(np.divmod(places[:: len(places) // SAMPLES + 1], image.shape[1] // block))
    steps = np.arange(-reach, block + reach)
    rows, columns = (y[:, None] + steps).clip(0, len(image) - 1), (x[:, None] + steps).clip(0, image.shape[1] - 1)
    return image.take((rows * image.shape[1])[:, :, None] + columns[:, None]).astype(np.float32)
