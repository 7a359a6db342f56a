"""Finds rules too pale for any threshold, by averaging along them until they rise out of the noise."""

import cv2
import numpy as np

from ...models.arrays import Array, Grey, Mask
from ...models.page import INK_LEVEL, SHADE_STEP
from .faint import Faintest
from .imaging import blocks, highest, patches

SHORTEST_MM = 3.0  # the side of a small box
SHORTEST_ALONE_MM = 12.0  # a shorter ridge that meets no other is a crease or a fibre
REACH = 9  # pixels to either side of a ridge's block in which its profile is taken
NARROW = 0.55  # of its depth, that a rule's ridge loses within the width of a sharp edge; show-through loses less


def draw_faint_rules(tone: Grey, flat: Grey, small: Grey, faintest: Faintest) -> bool:
    """Adds them to `tone`, and says whether there were any. `small` holds the means of `flat`'s blocks."""
    if faintest.rule >= faintest.piece or min(small.shape) <= 5:
        return False
    level, upright = _ridges(small, faintest), _ridges(cv2.transpose(small), faintest).T
    figures = np.zeros(small.shape, np.int32)
    for number, (window, part) in enumerate(patches(highest(level | upright, 5)), 1):
        if max(part.shape) > blocks(SHORTEST_ALONE_MM) or min(part.shape) > blocks(SHORTEST_MM) + 2:
            figures[window][part] = number
    across = _draw(tone, flat, level, figures, faintest)
    return _draw(tone.T, flat.T, upright.T, figures.T, faintest) or across


def _ridges(small: Array, faintest: Faintest) -> Mask:
    """The blocks through which a pale line runs along the rows. A thin line darkens two rows of blocks at most."""
    inked = small < 255 - faintest.piece
    smooth = cv2.blur(cv2.max(small, np.full_like(small, 255 - faintest.piece)), (5, 1))
    depth = cv2.morphologyEx(smooth, cv2.MORPH_BLACKHAT, np.ones((3, 1), np.uint8))
    above, middle, below = depth[:-2], depth[1:-1], depth[2:]
    ridges = np.zeros(small.shape, bool)
    ridges[1:-1] = (
        (middle >= above) & (middle > below) & (cv2.add(middle, cv2.max(above, below)) >= 0.7 * faintest.rule)
    )
    ridges &= ~inked
    line = np.ones((1, blocks(SHORTEST_MM) | 1), np.uint8)
    long = cv2.morphologyEx(cv2.dilate(ridges.view(np.uint8), np.ones((2, 1), np.uint8)), cv2.MORPH_OPEN, line)
    return ridges & long.view(bool)


def _draw(tone: Array, flat: Array, ridges: Mask, figures: Array, faintest: Faintest) -> bool:
    """Three pixels thick, along the darkest row near each block that the threshold has not already inked."""
    rows, columns = np.divmod(np.flatnonzero(ridges), ridges.shape[1])
    rows, columns = rows[figures[rows, columns] > 0], columns[figures[rows, columns] > 0]
    figure = figures[rows, columns]
    y = (SHADE_STEP * rows[:, None] + np.arange(-REACH, SHADE_STEP + REACH)).clip(0, len(flat) - 1)
    x = (SHADE_STEP * columns[:, None] + np.arange(-6, SHADE_STEP + 6, 2)).clip(0, flat.shape[1] - 1)
    profiles = 255 - flat[y[:, :, None], x[:, None]].mean(axis=2, dtype=np.float32)
    crests = (
        REACH - 1 + (profiles[:, :-2] + profiles[:, 1:-1] + profiles[:, 2:])[:, REACH - 2 : -REACH + 2].argmax(axis=1)
    )

    def beside(offset: int) -> Array:
        return np.take_along_axis(profiles, crests[:, None] + [-offset, offset], axis=1).mean(axis=1)

    edge = min(round(2.3 / max(faintest.sharpness, 0.1)), REACH - 3)
    depths, drops = beside(0) - profiles.min(axis=1), beside(0) - beside(edge)
    pale = depths < 1.5 * faintest.piece
    narrow = np.bincount(figure, drops * pale) > NARROW * np.bincount(figure, depths * pale)
    y = np.take_along_axis(y, crests[:, None] + [-1, 0, 1], axis=1)[:, :, None]
    x = (SHADE_STEP * columns[:, None, None] + np.arange(-2, SHADE_STEP + 2)).clip(0, flat.shape[1] - 1)
    wanted = narrow[figure] & pale & (tone[y, x].min(axis=1).max(axis=1) >= INK_LEVEL)
    tone[y[wanted], x[wanted]] = 0
    return bool(wanted.any())
