"""Tells the pieces that nobody wrote or printed: dust, staple marks, the rims of punched holes and of the sheet."""

import cv2
import numpy as np
from numba import njit

from ...models.arrays import Array, Grey, Mask
from ...models.geometry import MM
from ...models.ink import Ink
from ...models.page import INK_LEVEL, SHADE_STEP
from .backing import near_edge
from .imaging import blocks, highest

DUST_PIXELS = 11  # at 300 dpi; a full stop in the smallest print is no larger, but it has neighbours
SPECKLE_PIXELS = 40  # the same where the paper is speckled all over
SPECKLES_A_CM2 = 6
POINT_MM = 2.0
CORNER_MM = 28.0  # staples lie this near to two edges
STAPLE_MM = (7.0, 15.0)
RIM_RADIUS_MM, RIM_MARGIN_MM = (2.3, 4.5), 18.0
FRINGE = 2  # pixels
CLEAR_MM = 3.0  # a staple or a hole has no ink this near


def find_stains(pieces: Ink, flat: Grey, faintest: int) -> Mask:
    """The pieces that are nowhere darker than the paper by `faintest`."""
    return paler_than(flat, pieces.runs, pieces.offsets, 255 - faintest)


def find_dust(pieces: Ink, coarseness: float) -> Mask:
    """Dots that belong neither to a letter nor to a dotted line. `coarseness` is the size of the scan's own pixels."""
    masses, (x, y) = pieces.masses, _middles(pieces).T.astype(np.intp)
    long = (pieces.boxes[:, 2:] - pieces.boxes[:, :2]).max(axis=1)
    dots = (masses <= DUST_PIXELS * np.clip(coarseness, 1, 1.4)) & (long <= 5)
    grains = (masses <= SPECKLE_PIXELS) & (long <= 10)
    shape = (pieces.shape[0] // SHADE_STEP, pieces.shape[1] // SHADE_STEP)
    counts = np.zeros(shape, np.uint8)
    counts[y[grains], x[grains]] = 1

    reach = 2 * blocks(5) + 1
    sums = cv2.integral(cv2.copyMakeBorder(counts, reach, reach, reach, reach, cv2.BORDER_REFLECT_101))

    def within(width: int, height: int) -> Array:
        top, left = y + reach - height // 2, x + reach - width // 2
        bottom, right = top + height, left + width
        return sums[bottom, right] - sums[top, right] - sums[bottom, left] + sums[top, left]

    in_row, in_column, around = within(reach, 3), within(3, reach), within(reach, reach)
    in_line = np.maximum(in_row, in_column)
    chance = (
        (around - in_row - in_column - 8).clip(0) * 3 / (reach - 3)
    )  # of so many in a line, were they strewn at random
    dotted = in_line >= np.where(masses > 5, 3, 4) + chance + 3 * np.sqrt(chance)
    sixteenths = np.bincount(4 * (4 * y[grains] // shape[0]) + 4 * x[grains] // shape[1], minlength=16)
    speckled = np.median(sixteenths) * 16 * reach**2 / counts.size > SPECKLES_A_CM2

    letters = np.zeros(shape, np.uint8)
    of_letters = np.repeat(~grains & (long < 15 * MM), np.diff(pieces.offsets))
    runs = pieces.runs.take(2 * np.flatnonzero(of_letters[::2]), axis=0) // SHADE_STEP
    letters[runs[:, 0], runs[:, 1]] = letters[runs[:, 0], np.minimum(runs[:, 2], shape[1] - 1)] = 1
    by_letter = (highest(letters, 7)[y, x] > 0) & (masses >= np.where(speckled, 8, 2))
    # A handwritten decimal point stands further from its digits, but is no mere pixel either.
    beside = highest(letters, 2 * blocks(POINT_MM))[y, x] > 0
    by_letter |= beside & (masses >= 7 * max(coarseness, 1)) & ~speckled
    return (dots | (grains & speckled)) & ~dotted & ~by_letter


def find_fastenings(pieces: Ink, backing: Mask) -> Mask:
    """Staples and their holes in a corner, and the shadows along a punched hole and along the sheet's edge."""
    found = np.zeros(len(pieces), bool)
    boxes, centres = pieces.boxes, _middles(pieces)
    long = (boxes[:, 2:] - boxes[:, :2]).max(axis=1) / MM
    size = np.array(backing.shape[::-1])
    slack = blocks(CORNER_MM) + 0.06 * size  # where the sheet lies skew on a larger canvas
    outer = (np.minimum(centres, size - centres) < slack).any(axis=1)
    for piece in np.flatnonzero(outer & (long > STAPLE_MM[1])).tolist():
        runs = pieces.runs[pieces.offsets[piece] : pieces.offsets[piece + 1]] // SHADE_STEP
        ends = np.concatenate([runs[:, [1, 0]], runs[:, [2, 0]]]).clip(max=size - 1)
        found[piece] = all(any(near_edge(backing, x, y, 2.0)) for x, y in ends[:: len(ends) // 40 + 1].tolist())
    for piece in _lone_pieces(pieces, outer & (long <= STAPLE_MM[1])):
        x, y = centres[piece]
        points = np.argwhere(pieces.select([piece]).mask(tuple(boxes[piece]))) / MM
        in_corner = all(near_edge(backing, x, y, CORNER_MM))
        found[piece] = (in_corner and (long[piece] < 1.5 or _is_staple(points))) or (
            any(near_edge(backing, x, y, RIM_MARGIN_MM)) and _is_rim(points)
        )
    return found


def erase(tone: Grey, pieces: Ink, unwanted: Mask) -> Ink:
    """Takes some pieces off the page, with the grey fringes around them, and gives the others."""
    if not unwanted.any():
        return pieces
    wipe_runs(tone, pieces.select(np.flatnonzero(unwanted)).runs)
    return pieces.select(np.flatnonzero(~unwanted))


@njit(cache=True)
def wipe_runs(tone: Array, runs: Array) -> None:
    for run in range(len(runs)):
        row, start, stop = runs[run, 0], runs[run, 1], runs[run, 2]
        for y in range(max(row - FRINGE, 0), min(row + FRINGE + 1, tone.shape[0])):
            for x in range(max(start - FRINGE, 0), min(stop + FRINGE, tone.shape[1])):
                if tone[y, x] >= INK_LEVEL or (y == row and start <= x < stop):
                    tone[y, x] = 255


@njit(cache=True)
def paler_than(flat: Array, runs: Array, offsets: Array, level: int) -> Mask:
    """For each piece, whether all its pixels are. The first few nearly always say no."""
    pale = np.ones(len(offsets) - 1, np.bool_)
    for piece in range(len(pale)):
        run = offsets[piece]
        while pale[piece] and run < offsets[piece + 1]:
            for x in range(runs[run, 1], runs[run, 2]):
                pale[piece] &= flat[runs[run, 0], x] > level
            run += 1
    return pale


@njit(cache=True)
def add_by_square(ink: Array, runs: Array, side: int) -> None:
    """Shares out each run's pixels evenly among the squares that it touches."""
    for run in range(len(runs)):
        y, start, stop = runs[run, 0], runs[run, 1], runs[run, 2]
        first, last = start // side, (stop - 1) // side
        for column in range(first, last + 1):
            ink[y // side, column] += (stop - start) / (last + 1 - first)


def _middles(pieces: Ink) -> Array:
    """Of the pieces' boxes, in blocks."""
    return (pieces.boxes[:, :2] + pieces.boxes[:, 2:] - 1) / (2 * SHADE_STEP)


def _lone_pieces(pieces: Ink, among: Mask) -> list[int]:
    """Those of some pieces that have next to no other ink around them."""
    if not among.any():
        return []
    step = 4 * SHADE_STEP
    rows, columns = (side // step + 1 for side in pieces.shape)
    ink = np.zeros((rows, columns))
    add_by_square(ink, pieces.runs, step)
    sums, chosen = cv2.integral(ink), np.flatnonzero(among)
    reach = np.array([-1, -1, 1, 1]) * CLEAR_MM * MM
    left, top, right, bottom = np.rint((pieces.boxes[chosen] + reach) / step).clip(0, [columns, rows] * 2).astype(int).T
    near = sums[bottom, right] - sums[top, right] - sums[bottom, left] + sums[top, left]
    return chosen[near <= 1.2 * pieces.masses[chosen] + 20].tolist()


def _is_staple(points: Array) -> bool:
    width, length = sorted(cv2.minAreaRect(points.astype(np.float32))[1])
    return STAPLE_MM[0] <= length <= STAPLE_MM[1] and width < 1.6


def _is_rim(points: Array) -> bool:
    """Whether the points lie on a good part of a circle of a punched hole's size."""
    if np.ptp(points, axis=0).max() < 1.5 * RIM_RADIUS_MM[0]:
        return False
    centre = np.linalg.lstsq(np.column_stack([2 * points, np.ones(len(points))]), (points**2).sum(axis=1))[0][:2]
    radii = np.linalg.norm(points - centre, axis=1)
    return RIM_RADIUS_MM[0] <= radii.mean() <= RIM_RADIUS_MM[1] and radii.std() < 0.07 * radii.mean()
