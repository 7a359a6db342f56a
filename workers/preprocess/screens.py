"""Tells ink from the dots of a halftone screen, with a small network."""

from collections.abc import Iterator

import cv2
import numpy as np

from ...models.arrays import Grey, Mask
from ...models.networks import infer
from ...models.page import SHADE_STEP
from .imaging import Window, highest, in_pixels

MARGIN = 10  # pixels that the network looks around, and so takes off each side
BAND = 24  # blocks: the height of what is shown to the network at once
LONGEST = 96  # and its length, so that the network's layers stay in the cache
# From the network's cover to a flattened page's levels. Half cover stays at a stroke's edge; mere doubt is paper.
_LEVELS = np.interp(np.arange(256), [0, 75, 110, 255], [255, 255, 130, 0]).round().astype(np.uint8)


def descreen(pixels: Grey, suspect: Mask) -> Grey:
    """The ink alone, on white. Only what is near `suspect` blocks is looked at; the rest is bare tint."""
    darkness = cv2.copyMakeBorder(255 - pixels, MARGIN, MARGIN, MARGIN, MARGIN, cv2.BORDER_REFLECT)
    ink = np.full_like(pixels, 255)
    for rows, columns in map(in_pixels, covering(highest(suspect, 3))):
        seen = darkness[rows.start : rows.stop + 2 * MARGIN, columns.start : columns.stop + 2 * MARGIN]
        (cover,) = infer("descreen", darkness=seen[None, None] * np.float32(1 / 255))
        ink[rows, columns] = cv2.LUT((cover[0, 0] * 255).astype(np.uint8), _LEVELS)
    return ink


def covering(wanted: Mask) -> Iterator[Window]:
    """Small windows that hold all the wanted blocks and few others."""
    for rows in _stretches(wanted.max(axis=1), BAND):
        for columns in _stretches(wanted[rows].max(axis=0), LONGEST):
            for part in _stretches(wanted[rows, columns].max(axis=1), BAND):
                yield slice(rows.start + part.start, rows.start + part.stop), columns


def _stretches(wanted: Mask, longest: int) -> Iterator[slice]:
    """They go on across a gap that would cost less than the margins on its two sides."""
    runs: list[list[int]] = []
    for place in np.flatnonzero(wanted).tolist():
        if not runs or (place - runs[-1][1]) * SHADE_STEP > 2 * MARGIN:
            runs.append([place, place])
        runs[-1][1] = place
    for first, last in runs:
        length = last + 1 - first
        count = -(-length // longest)
        for n in range(count):
            yield slice(first + n * length // count, first + (n + 1) * length // count)
