"""Finds rules too pale for any threshold, by averaging along them until they rise out of the noise.

A quick look at the page's blocks says whether and where there are any. Only there are they traced.
"""

import cv2
import numpy as np

from ...models.arrays import Array, Grey, Mask
from ...models.geometry import px
from ...models.page import SHADE_STEP
from .faint import PALE, Faintest
from .imaging import blocks, enlarged, highest, in_pixels, lowest, patches, reduced

SHORTEST_MM = 2.8  # the side of a small box
SHORTEST_ALONE_MM = 12.0  # a shorter ridge that meets no other is a crease or a fibre
LEAST_TOTAL_MM = 40.0  # of all ridges on a page
AVERAGED_MM = 2.4
AROUND_MM = 15.0  # how far from a plain ridge fainter ones are looked for
NARROW = 0.55  # of its depth, that a rule's ridge loses within the width of a sharp edge; show-through loses less


def draw_faint_rules(tone: Grey, flat: Grey, small: Grey, glare: Grey, lifted: Mask, faintest: Faintest) -> bool:
    """Adds them to `tone`, and says whether there were any.

    `small` holds the means of `flat`'s blocks, and `glare`, at half resolution, what `flat` has lost above 255.
    Where tints and backing were `lifted`, there are seams that are no rules.
    """
    if faintest.rule >= faintest.piece or min(small.shape) <= blocks(SHORTEST_MM):
        return False
    plain = ~highest(lifted | (reduced(glare, 2) > faintest.piece), 7)
    unseen = plain & (lowest(small, 3) > 255 - faintest.piece)
    if np.count_nonzero(unseen & (small < 255 - faintest.rule // 2 - 1)) < blocks(LEAST_TOTAL_MM):
        return False
    level, upright = _ridges(small, faintest) & unseen, _ridges(cv2.transpose(small), faintest).T & unseen
    if np.count_nonzero(level) + np.count_nonzero(upright) < blocks(LEAST_TOTAL_MM):
        return False
    unseen &= reduced(tone, SHADE_STEP) > 250
    ridges = (level | upright) & unseen
    ruled = ridges & _figures(highest(ridges, 5), blocks(SHORTEST_ALONE_MM), blocks(SHORTEST_MM) + 3)
    if ruled.sum() < blocks(LEAST_TOTAL_MM) or not _are_narrow(
        flat, level & ruled, upright & ruled, faintest.sharpness
    ):
        return False
    for window, area in patches(highest(ruled, 2 * blocks(AROUND_MM))):
        halves = tuple(slice(2 * side.start, 2 * side.stop) for side in window)
        pixels = tone[in_pixels(window)]
        half = reduced(flat[in_pixels(window)], 2)
        bare = lowest(half, 3) > 255 - faintest.piece
        bare &= lowest(half, 5) > 255 - PALE
        half = half + glare[halves].astype(np.float32)
        lines = _traced(half, bare, faintest) | _traced(cv2.transpose(half), bare.T.copy(), faintest).T
        lines &= _figures(
            highest(lines | ~bare, 5) & highest(lines, 9), px(SHORTEST_ALONE_MM) // 2, px(SHORTEST_MM) // 2 + 8
        )
        pixels[enlarged(lines & enlarged(area & plain[window], 2), 2)] = 0
    return True


def _ridges(small: Array, faintest: Faintest) -> Mask:
    """The blocks through which a pale line runs along the rows. A thin line darkens two rows of blocks at most."""
    smooth = cv2.blur(cv2.max(small, np.full_like(small, 255 - faintest.piece)), (5, 1))
    depth = cv2.morphologyEx(smooth, cv2.MORPH_BLACKHAT, np.ones((3, 1), np.uint8))
    above, middle, below = depth[:-2], depth[1:-1], depth[2:]
    ridges = np.zeros(small.shape, bool)
    ridges[1:-1] = (middle >= above) & (middle > below) & (cv2.add(middle, cv2.max(above, below)) >= faintest.rule)
    return _long(ridges, blocks(SHORTEST_MM))


def _traced(half: Array, bare: Mask, faintest: Faintest) -> Mask:
    """The crests of pale lines along the rows of a page at half resolution, leaving ink out of the averages."""
    along = (px(AVERAGED_MM) // 2 | 1, 1)
    weights = cv2.blur(bare.astype(np.float32), along)
    smooth = np.where(weights > 0.25, cv2.blur(half * bare, along) / np.maximum(weights, 0.25), np.float32(255))
    smooth = cv2.GaussianBlur(smooth, (1, 3), 0.7)
    depth = cv2.morphologyEx(smooth, cv2.MORPH_BLACKHAT, np.ones((5, 1), np.uint8))
    crests = np.zeros(half.shape, bool)
    crests[1:-1] = (depth[1:-1] >= depth[:-2]) & (depth[1:-1] > depth[2:])
    crests = _long(crests & (depth > faintest.rule / 2), px(SHORTEST_MM) // 2)
    # Averaging carries a line on past its ends.
    rows = cv2.dilate(crests.view(np.uint8), np.ones((3, along[0] // 2 | 1), np.uint8))
    return crests & cv2.erode(rows, np.ones((1, along[0] - 2), np.uint8)).view(bool)


def _long(crests: Mask, length: int) -> Mask:
    """Those in a run of that length, which may step from one row to the next."""
    rows = cv2.dilate(crests.view(np.uint8), np.ones((2, 1), np.uint8))
    return crests & cv2.morphologyEx(rows, cv2.MORPH_OPEN, np.ones((1, length | 1), np.uint8)).view(bool)


def _figures(mask: Mask, alone: int, boxed: int) -> Mask:
    """The parts that are long, or that reach both ways."""
    marks = mask.astype(np.uint8)
    for outline in cv2.findContours(marks, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]:
        sides, (x, y) = cv2.boundingRect(outline)[2:], outline[0, 0].tolist()
        if (max(sides) > alone or min(sides) > boxed) and marks[y, x] == 1:
            cv2.floodFill(marks, None, (x, y), (2,), flags=8)
    return marks == 2


def _are_narrow(flat: Grey, level: Mask, upright: Mask, sharpness: float) -> bool:
    """Whether the ridges are, on the whole, as sharp as the page's dark ink."""
    profiles = np.concatenate([_profiles(flat, level), _profiles(flat.T, upright.T)])
    edge, middle = min(round(2.3 / max(sharpness, 0.1)), 6), profiles.shape[1] // 2
    crests = middle - 3 + profiles[:, middle - 3 : middle + 3].argmax(axis=1)
    before, crest, after = np.take_along_axis(profiles, crests[:, None] + [-edge, 0, edge], axis=1).T
    return bool((crest - (before + after) / 2).sum() > NARROW * (crest - profiles.min(axis=1)).sum())


def _profiles(flat: Array, ridges: Mask) -> Array:
    """The contrast across a sample of the ridges."""
    places = np.argwhere(ridges)
    rows, columns = SHADE_STEP * places[:: len(places) // 500 + 1].T
    y = (rows[:, None] + np.arange(-9, SHADE_STEP + 9)).clip(0, len(flat) - 1)
    x = (columns[:, None] + np.arange(-6, SHADE_STEP + 6)).clip(0, flat.shape[1] - 1)
    return 255 - flat[y[:, :, None], x[:, None]].mean(axis=2)
