"""The edges of a folded corner, which the scanner shows as thin straight lines. They are nobody's ink."""

from collections.abc import Sequence

import cv2
import numpy as np

from ...models.arrays import Array, Mask
from ...models.cell import Corner
from ...models.geometry import MM, Box, px
from ...models.ink import Ink
from ..pieces import find_pieces
from .cutting import concatenate
from .territory import Territory

FOLD_REACH = px(40)  # from the lost corner
LEAST_LENGTH = px(7)  # longer than the strokes of writing
WIDEST_GAP = px(3)  # where an edge is faint, or crossed a rule
LEAST_TILT = np.tan(np.radians(2))  # a line any nearer to level or upright is a rule or a row of print
EDGE_WIDTH = px(0.7)
CHIP_WIDTH = 0.2 * MM  # of the bits that a faint edge breaks into
COARSE = 2  # lines are looked for in a picture this many times smaller


def lift_fold_edges(ink: Ink, corners: Sequence[Corner], territory: Territory) -> tuple[Ink, Ink]:
    """The ink without the edges, and the edges. Letters that an edge runs through are parted from it."""
    edges = ink.select([])
    for corner in corners:
        x, y = round(corner.at[0]), round(corner.at[1])
        window = (x - FOLD_REACH, y - FOLD_REACH, x + FOLD_REACH, y + FOLD_REACH)
        near = np.flatnonzero((ink.boxes[:, 2:] > window[:2]).all(axis=1) & (ink.boxes[:, :2] < window[2:]).all(axis=1))
        lines = _straight_lines(ink.select(near), window, territory)
        if not len(lines):
            continue
        nearby = ink.select(near).paint(np.arange(1, len(near) + 1, dtype=np.int32), window)
        crossed = near[np.setdiff1d(nearby[_band(lines, window)], [0]) - 1]
        struck = ink.select(crossed)
        mask, band = struck.mask(struck.box), _band(lines, struck.box)
        edges = concatenate(edges, _pieces(mask & band, struck))
        ink = concatenate(ink.select(np.delete(np.arange(len(ink)), crossed)), _pieces(mask & ~band, struck))
    return ink, edges


def _straight_lines(ink: Ink, window: Box, territory: Territory) -> Array:
    """The two ends of each long, slanting line in the window that runs off the cells."""
    sizes = ink.boxes[:, 2:] - ink.boxes[:, :2]
    lengths = np.hypot(*sizes.T)
    long = (lengths > LEAST_LENGTH / 3) & (ink.masses < np.maximum(0.15 * sizes.prod(axis=1), EDGE_WIDTH * lengths))
    chips = (ink.masses < CHIP_WIDTH * lengths) & (ink.masses < 0.6 * sizes.prod(axis=1))
    chosen = ink.select(np.flatnonzero(long | chips))
    if np.count_nonzero(territory.cell_at(chosen.runs[:, 1::-1]) == 0) < LEAST_LENGTH / 3:
        return np.zeros((0, 2, 2))
    y, x = np.divmod(np.flatnonzero(chosen.mask(window)), 2 * FOLD_REACH)
    coarse = np.zeros((2 * FOLD_REACH // COARSE + 1,) * 2, np.uint8)
    coarse[y // COARSE, x // COARSE] = 1
    length = LEAST_LENGTH // COARSE
    found = cv2.HoughLinesP(coarse, 1, np.pi / 180, length // 2, None, length, WIDEST_GAP // COARSE)
    if found is None:
        return np.zeros((0, 2, 2))
    lines = found.reshape(-1, 2, 2)
    spans = np.abs(lines[:, 1] - lines[:, 0])
    lines = lines[(spans.min(axis=1) > LEAST_TILT * spans.max(axis=1)) & _bare(lines, coarse)] * COARSE + window[:2]
    return lines[(territory.cell_at(lines[:, 0]) == 0) | (territory.cell_at(lines[:, 1]) == 0)]


def _bare(lines: Array, picture: Array) -> Mask:
    """True for a line with ink along it and paper on either side; one that merely runs through writing has not."""
    along = lines[:, 1:] - lines[:, :1]
    points = lines[:, :1] + np.linspace(0, 1, 40)[:, None] * along
    aside = along[..., ::-1] * (1, -1) / np.linalg.norm(along, axis=2, keepdims=True)

    def inked(*steps: int) -> Array:
        x, y = np.stack([points + step * aside for step in steps]).round().astype(int).clip(0, len(picture) - 1).T
        return picture[y, x].any(axis=2).mean(axis=0)

    return (inked(-1, 0, 1) > 0.6) & (inked(-6, -4, 4, 6) < 0.2)


def _band(lines: Array, box: Box) -> Mask:
    left, top, right, bottom = box
    band = np.zeros((bottom - top, right - left), np.uint8)
    cv2.polylines(band, list((lines - (left, top)).astype(np.int32)), False, 1, EDGE_WIDTH)
    return band.view(bool)


def _pieces(mask: Mask, source: Ink) -> Ink:
    """The pieces of a mask that covers the box of `source`, as they lie on the page."""
    left, top, _, _ = source.box
    found = find_pieces(mask)
    return Ink(source.shape, found.runs + np.array([top, left, left], np.int32), found.offsets)
