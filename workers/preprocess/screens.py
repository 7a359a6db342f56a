"""Tells ink from the dots of a halftone screen, with a small network."""

import cv2
import numpy as np

from ...models.arrays import Grey, Mask
from ...models.networks import infer
from ...models.page import SHADE_STEP
from .imaging import highest

MARGIN = 10  # pixels that the network looks around, and so takes off each side
TILE = 16  # blocks a side
TILES_AT_ONCE = 16
# From the network's cover to a flattened page's levels. Half cover stays at a stroke's edge; mere doubt is paper.
_LEVELS = np.interp(np.arange(256), [0, 75, 110, 255], [255, 255, 130, 0]).round().astype(np.uint8)


def descreen(pixels: Grey, suspect: Mask) -> Grey:
    """The ink alone, on white. Only tiles near `suspect` blocks are looked at; the rest is bare tint."""
    side = TILE * SHADE_STEP
    rows, columns = (-(-count // TILE) for count in suspect.shape)
    wanted = np.zeros((rows * TILE, columns * TILE), bool)
    wanted[: suspect.shape[0], : suspect.shape[1]] = highest(suspect, 3)
    tiles = np.argwhere(wanted.reshape(rows, TILE, columns, TILE).any(axis=(1, 3))) * side
    padded = cv2.copyMakeBorder(255 - pixels, MARGIN, MARGIN + side, MARGIN, MARGIN + side, cv2.BORDER_REFLECT)
    cover = np.zeros((rows * side, columns * side), np.uint8)
    for first in range(0, len(tiles), TILES_AT_ONCE):
        places = tiles[first : first + TILES_AT_ONCE].tolist()
        batch = np.stack([padded[y : y + side + 2 * MARGIN, x : x + side + 2 * MARGIN] for y, x in places])
        (found,) = infer("descreen", darkness=batch[:, None] * np.float32(1 / 255))
        for (y, x), tile in zip(places, found[:, 0] * 255, strict=True):
            cover[y : y + side, x : x + side] = tile
    return np.asarray(cv2.LUT(cover[: pixels.shape[0], : pixels.shape[1]], _LEVELS), np.uint8)
