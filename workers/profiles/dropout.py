"""Drops a form's own print out of a page, so that what was written over it comes out clean."""

from functools import cache

import cv2
import numpy as np

from ...models.arrays import Array, Grey, Mask
from ...models.geometry import Box, px
from ...models.ink import Ink, spread
from ...models.profile import Match
from ..pieces import find_pieces

# Print on a page may be bolder than on the sample. These grow the sample's print by 0, 1, 1.4 and 2 pixels.
FRINGES = (
    np.ones((1, 1), np.uint8),
    cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3)),
    np.ones((3, 3), np.uint8),
    cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (5, 5)),
)
ENOUGH = 0.985  # of the page's print, to lie under the fringe that is chosen
CRUMB = 24  # pixels; less than this of a piece outside the widest fringe is no stroke
SEED = 4  # pixels; and less than this outside the chosen one is no part of a stroke
BRIDGE = px(0.95)  # the longest way under print across which a stroke is joined again
LARGEST_PIECE = px(80) ** 2  # of its box; a larger piece is a picture, with no strokes to save


def drop_print(writing: Ink, match: Match) -> Ink:
    """The writing without the form's own print."""
    if not len(match.print):
        return writing
    printed = match.print.mask()
    covered = _covered(printed, writing)
    parts = [writing.select(np.flatnonzero(covered == 0))]
    for piece in np.flatnonzero((covered > 0) & (covered < writing.masses)).tolist():
        left, top, right, bottom = box = tuple(writing.boxes[piece].tolist())
        parts.append(_pieces_at(writing.select([piece]).mask(box) & ~printed[top:bottom, left:right], box, writing))
    return together(parts)


def print_under(stencil: Grey, writing: Ink) -> Ink:
    """The ink that a stencil of the print accounts for. Where writing runs through print, its strokes are spared."""
    covered = _covered(cv2.dilate(stencil, FRINGES[-1]).view(bool), writing)
    pure = (writing.masses - covered < np.maximum(CRUMB, 0.03 * writing.masses)) & (covered > 0.7 * writing.masses)
    parts = [writing.select(np.flatnonzero(pure))]
    sizes = writing.boxes[:, 2:] - writing.boxes[:, :2]
    mixed = np.flatnonzero(~pure & (covered >= CRUMB) & (sizes.prod(axis=1) <= LARGEST_PIECE))
    for piece in mixed.tolist():
        left, top, right, bottom = box = tuple(writing.boxes[piece].tolist())
        whole = writing.select([piece]).mask(box)
        fringe = _fringe_near(box, stencil, parts[0])
        parts.append(_pieces_at(whole & ~_strokes(whole, stencil[top:bottom, left:right], fringe), box, writing))
    return together(parts)


def together(parts: list[Ink]) -> Ink:
    """The pieces of several inks of one page, in order."""
    counts = np.concatenate([np.diff(part.offsets) for part in parts])
    return Ink(parts[0].shape, np.concatenate([part.runs for part in parts]), np.append(0, np.cumsum(counts)))


def _fringe_near(box: Box, stencil: Grey, pure: Ink) -> Array:
    """The thinnest fringe that covers the untouched print nearby: it measures both boldness and the error of fit."""
    reach = px(15)
    left, top, right, bottom = near = (
        max(box[0] - reach, 0),
        max(box[1] - reach, 0),
        min(box[2] + reach, pure.shape[1]),
        min(box[3] + reach, pure.shape[0]),
    )
    ink, own = pure.within(near).mask(near), stencil[top:bottom, left:right]
    fitting = (each for each in FRINGES if ink.any() and cv2.dilate(own, each).view(bool)[ink].mean() >= ENOUGH)
    return next(fitting, FRINGES[2])


def _strokes(whole: Mask, stencil: Grey, fringe: Array) -> Mask:
    """What shows beside the print, grown back to the print's edge, and joined across it."""
    beside = find_pieces(whole & ~cv2.dilate(stencil, fringe).view(bool))
    seeds = beside.select(np.flatnonzero(beside.masses >= SEED)).mask()
    shown = cv2.dilate(seeds.view(np.uint8), fringe).view(bool) & whole & ~stencil.view(bool)
    padded = np.pad(shown.view(np.uint8), BRIDGE)
    joined = np.maximum.reduce([cv2.morphologyEx(padded, cv2.MORPH_CLOSE, line) for line in _lines()])
    strokes = find_pieces(joined[BRIDGE:-BRIDGE, BRIDGE:-BRIDGE].view(bool) & whole)
    return strokes.select(np.flatnonzero(strokes.masses >= CRUMB)).mask()


@cache
def _lines() -> list[Array]:
    """Closing along eight directions joins a stroke's two ends, and does not fill its loops as a disc would."""
    half, kernels = BRIDGE // 2, []
    for angle in np.arange(8) * np.pi / 8:
        x, y = round(half * np.cos(angle)), round(half * np.sin(angle))
        kernel = np.zeros((2 * half + 1,) * 2, np.uint8)
        cv2.line(kernel, (half - x, half - y), (half + x, half + y), 1)
        kernels.append(kernel | kernel[::-1, ::-1])
    return kernels


def _covered(mask: Mask, ink: Ink) -> Array:
    """The pixels of each piece that lie under a mask."""
    if not len(ink):
        return np.zeros(0, np.intp)
    y, start, stop = ink.runs.T.astype(np.intp)
    under = mask.reshape(-1)[spread(y * ink.shape[1] + start, stop - start)]
    return np.add.reduceat(under, np.cumsum(ink.masses) - ink.masses, dtype=np.intp)


def _pieces_at(mask: Mask, box: Box, page: Ink) -> Ink:
    pieces = find_pieces(mask)
    return Ink(page.shape, pieces.runs + np.array([box[1], box[0], box[0]], np.int32), pieces.offsets)
