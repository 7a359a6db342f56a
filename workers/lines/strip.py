"""Every stretch of rule that writing touches, straightened and laid end to end in one narrow image.

Restoration works on this strip alone: a small share of the page, and the same for both ways.
"""

from dataclasses import dataclass

import cv2
import numpy as np
from numba import njit

from ...models.arrays import Array, Mask
from ...models.geometry import px
from .bands import Bands

ROWS = 40
MIDDLE = ROWS // 2  # the row of the rule's middle
BURR_PX = 3  # ink of no more pixels is the rule's roughness, or the fillet where two rules cross
CONTEXT = px(1.9)  # of rule kept on each side of a contact


@dataclass(frozen=True)
class Strip:
    """Parallel arrays with an entry for each column."""

    x: Array
    level: Array
    top: Array  # the rule's first row in the strip
    bottom: Array  # and its last
    above: Mask  # whether writing touches the rule from above
    below: Mask
    page_rows: int

    def cut(self, image: Array) -> Array:
        """The strip of an image of the page."""
        return _gather(image.view(np.uint8), self.x, self.level).view(image.dtype)

    def places(self, mask: Mask) -> tuple[Array, Array]:
        """The y and x on the page of a mask's pixels."""
        row, column = np.divmod(np.flatnonzero(mask), max(len(self.x), 1))
        return np.clip(self.level[column] + row - MIDDLE, 0, self.page_rows - 1), self.x[column]


def find_strip(writing: Mask, bands: Bands) -> Strip:
    """`writing` is the page's ink with all its bands rubbed out. Burrs beside the bands are rubbed out of it too."""
    above, below = _contacts(writing, bands.x, bands.top, -1), _contacts(writing, bands.x, bands.bottom, 1)
    near = np.zeros(0, int)
    if len(above):
        touched = (above | below).view(np.uint8)[None]
        near = np.flatnonzero(cv2.dilate(touched, np.ones((1, 2 * CONTEXT + 1), np.uint8)))
    level = bands.level[near]
    top, bottom = (np.clip(edge[near] - level + MIDDLE, 1, ROWS - 2) for edge in (bands.top, bands.bottom))
    return Strip(bands.x[near], level, top, bottom, above[near], below[near], len(writing))


@njit(cache=True)
def _contacts(writing: Mask, x: Array, edge: Array, outward: int) -> Mask:
    touched = np.zeros(len(x), np.bool_)
    height, width = writing.shape
    for n in range(len(x)):
        y = edge[n] + outward
        if 0 <= y < height and writing[y, x[n]]:
            mass = 0
            for row in range(y, min(max(y + outward * (BURR_PX + 1), -1), height), outward):
                for column in range(max(x[n] - 3, 0), min(x[n] + 4, width)):
                    mass += writing[row, column]
            touched[n] = writing[y, x[n]] = mass > BURR_PX
    return touched


@njit(cache=True)
def _gather(image: Array, x: Array, level: Array) -> Array:
    strip = np.empty((ROWS, len(x)), np.uint8)
    for row in range(ROWS):
        for n in range(len(x)):
            strip[row, n] = image[min(max(level[n] + row - MIDDLE, 0), len(image) - 1), x[n]]
    return strip
