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
    noise = _noise(flat, nearby < FAINTEST_PIECE)
    crests = contrast >= cv2.convertScaleAbs(nearby, alpha=0.75)
    pale = np.flatnonzero(crests & (nearby < PALE * 4 // 5) & (contrast > round(6 + 1.2 * noise)))
    dark = np.flatnonzero(crests & (contrast >= PALE))
    usual = float(np.median(_measured(flat, dark)[1])) if len(dark) > 100 else USUAL_SHARPNESS / max(coarseness, 1)
    piece = max(FAINTEST_PIECE, round(5 * noise))
    ghost = _show_through(flat, pale, piece, usual) if len(pale) >= SAMPLES else 0
    ghost = ghost and min(round(1.15 * ghost + 2 * noise), PALE + 10)
    stroke, rule = max(FAINTEST_STROKE, round(4.5 * noise), ghost), max(FAINTEST_RULE, round(1.3 * noise), ghost)
    return Faintest(max(piece, ghost), stroke, rule, usual)


def _show_through(flat: Grey, pale: Array, faintest: int, usual: float) -> float:
    """Its contrast at the darkest, or 0 if there is none."""
    depths, sharpness, straight = _measured(flat, pale)
    marks = ~straight & (depths < PALE)
    ghosts = marks & (sharpness < BLURRY * usual)
    if (marks & (depths < faintest)).mean() > 0.65:
        ghosts = marks & (depths < faintest + 10)
    if ghosts.sum() < max(0.5 * marks.sum(), 0.15 * len(ghosts)) or ghosts.mean() * len(pale) < SAMPLES / 2:
        return 0
    return float(np.quantile(depths[ghosts], 0.97))


def _noise(flat: Grey, bare: Mask) -> float:
    """The spread of the levels of bare paper. Its lighter half is cut off at 255."""
    contrasts = 255 - flat[:: 5 * SHADE_STEP, :: 5 * SHADE_STEP][bare[::5, ::5]]
    return min(float(np.quantile(contrasts, 0.84)), 14) if len(contrasts) else 0.0


def _measured(flat: Grey, places: Array) -> tuple[Array, Array, Mask]:
    """For a sample of blocks: the contrast, the sharpness, and whether the mark runs straight through."""
    y, x = SHADE_STEP * np.array(np.divmod(places[:: len(places) // SAMPLES + 1], flat.shape[1] // SHADE_STEP))
    steps = np.arange(-8, 12)
    rows, columns = (y[:, None] + steps).clip(0, len(flat) - 1), (x[:, None] + steps).clip(0, flat.shape[1] - 1)
    around = 255 - flat[rows[:, :, None], columns[:, None]].astype(np.float32)
    around = (around[:, 1:] + around[:, :-1]) / 2
    around = (around[:, :, 1:] + around[:, :, :-1]) / 2
    middle = around[:, 4:-4, 4:-4]
    depths = middle.max(axis=(1, 2)).clip(1)
    slopes = np.hypot(middle[:, 2:, 1:-1] - middle[:, :-2, 1:-1], middle[:, 1:-1, 2:] - middle[:, 1:-1, :-2])
    through = np.maximum(around.min(axis=1).max(axis=1), around.min(axis=2).max(axis=1))
    return depths, slopes.max(axis=(1, 2)) / depths, through > 0.45 * depths
