"""Turns the usual scan, which has the page's resolution and little skew, by two shears: one down and one across.

A shear moves whole columns or rows, so its linear interpolation compiles to vector instructions, where a general warp
fetches four neighbours for each pixel. Two shears leave the axes square, but scale one by the cosine of the angle and
the other by its inverse: by 0.14% at the most, which is less than a sheet feeder does.
"""

import math

import numpy as np
from numba import njit

from ...models.arrays import Array, Grey
from .imaging import read_only

MOST_SHEARED = 3.0  # degrees
WHOLE = 256  # shares of a pixel


def two_shears(skew: float) -> Array:
    """The 2 x 2 matrix from a level page to a scan that is skew by so many degrees."""
    angle = math.radians(skew)
    return np.array([[1, 0], [-math.tan(angle), 1]]) @ np.array([[1, math.sin(angle) * math.cos(angle)], [0, 1]])


def shear(grey: Grey, to_source: Array, width: int, height: int) -> Grey:
    """Resamples by an affine map whose linear part is from `two_shears`. What lies outside the scan is black."""
    (_, across, left), (down, _, top) = to_source[:2]
    rows, row_shares = _split(top + down * (np.arange(grey.shape[1]) - left))
    columns, column_shares = _split(left + across * np.arange(height))
    starts = np.flatnonzero(np.diff(rows, prepend=rows[0] - 1, append=rows[-1] + 1)).astype(np.uint64)
    page = np.zeros((height, width), np.uint8)
    _shear(read_only(grey), starts, rows, row_shares, columns, column_shares, page)
    return page


def _split(shifts: Array) -> tuple[Array, Array]:
    pixels, shares = np.divmod(np.rint(shifts * WHOLE).astype(np.int64), WHOLE)
    return pixels, shares.astype(np.uint8)


@njit(cache=True)
def _shear(
    grey: Array, starts: Array, rows: Array, row_shares: Array, columns: Array, column_shares: Array, page: Array
) -> None:
    """Columns from one of the `starts` to the next move by the same number of whole `rows`."""
    height, width = grey.shape
    upper, lower, framed = np.zeros(width, np.uint8), np.zeros(width, np.uint8), np.zeros(width + 2, np.uint8)
    lead, span = max(rows[0], rows[-1]), abs(rows[-1] - rows[0]) + 1
    # The scan is read row by row into a ring that stays in the cache. Reading it aslant would wait for memory.
    ring = np.zeros((1 << int(np.ceil(np.log2(span))), width), np.uint8)
    last = len(ring) - 1
    for y in range(-span, len(page)):
        newest = y + 1 + lead
        for x in range(width):
            ring[newest & last, x] = grey[newest, x] if 0 <= newest < height else 0
        upper, lower = lower, upper
        for strip in range(len(starts) - 1):
            row = (y + 1 + rows[starts[strip]]) & last
            for x in range(starts[strip], starts[strip + 1]):
                lower[x] = ring[row, x]
        if y < 0:
            continue
        for x in range(width):
            framed[x + 1] = _between(upper[x], lower[x], row_shares[x])
        shift, share = columns[y] + 1, column_shares[y]
        line, pixels = framed[max(shift, 0) :], page[y, max(-shift, 0) :]
        for x in range(min(len(line) - 1, len(pixels))):
            pixels[x] = _between(line[x], line[x + 1], share)


@njit(cache=True)
def _between(first: np.uint8, second: np.uint8, share: np.uint8) -> np.uint16:
    return np.uint16(first * np.uint16(WHOLE - share) + second * share + WHOLE // 2) // np.uint16(WHOLE)
