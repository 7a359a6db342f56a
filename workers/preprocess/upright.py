"""Resamples a scan, once, to a level page at `PAGE_DPI`, and keeps the way back."""

import math

import cv2
import numpy as np

from ...models.arrays import Array, Grey
from ...models.geometry import PAGE_DPI
from ...models.page import SHADE_STEP
from .imaging import reduced
from .shears import MOST_SHEARED, shear, two_shears

MAX_PAGE_PIXELS = 40_000_000  # a sheet larger than A2 is worked on as if it were a reduced copy
MAX_PAGE_SIDE = 30_000  # OpenCV's warps count in 16 bits
OUTSIDE = 0  # black, so that a sliver of backing along the edge is one with what lies beyond it


def is_negative(grey: Grey) -> bool:
    """Whether the strokes are lighter than what they lie on. Dark paper and wide backing are not negatives."""
    counts = np.cumsum(np.bincount(grey[::23, ::11].ravel()))
    usual, lightest = counts.searchsorted(counts[-1] * np.array([0.5, 0.999]))
    if lightest < usual + 45:
        return False
    small = reduced(grey, max(1, round(math.sqrt(grey.size) / 700)))
    strokes = small.astype(np.int16) - cv2.medianBlur(small, 15)
    return bool((strokes - 12).clip(0).sum() > 1.5 * (-strokes - 12).clip(0).sum())


def level_page(grey: Grey, dpi: tuple[float, float], skew: float) -> tuple[Grey, Array]:
    """The whole scan on a canvas of whole blocks, and the matrix from the canvas's pixels to the scan's."""
    height, width = grey.shape
    sine, cosine = math.sin(math.radians(skew)), math.cos(math.radians(skew))
    forward = np.array([[cosine, -sine], [sine, cosine]]) * PAGE_DPI / np.array(dpi)
    extent = np.abs(forward) @ (width, height)
    shrink = min(1.0, math.sqrt(MAX_PAGE_PIXELS / extent.prod()), MAX_PAGE_SIDE / extent.max())
    sheared = dpi == (PAGE_DPI, PAGE_DPI) and shrink == 1 and abs(skew) <= MOST_SHEARED
    forward = np.linalg.inv(two_shears(skew)) if sheared else forward * shrink
    extent = np.abs(forward) @ (width, height)
    size = np.ceil(extent / SHADE_STEP - 1e-6).clip(1).astype(int) * SHADE_STEP
    to_source = np.eye(3)
    to_source[:2, :2] = np.linalg.inv(forward)
    to_source[:2, 2] = (np.array([width, height]) - 1) / 2 - to_source[:2, :2] @ ((extent - 1) / 2)
    if sheared:
        return shear(grey, to_source, *size.tolist()), to_source

    # Interpolation skips pixels when it shrinks by half or more, and hairlines with them.
    scale = PAGE_DPI * shrink / min(dpi)
    factor = max(1, min(int(1 / scale + 0.2), height, width))
    to_reduced = np.array([[1, 0, (1 - factor) / 2], [0, 1, (1 - factor) / 2]]) / factor @ to_source
    flags = (cv2.INTER_CUBIC if scale > 1.7 else cv2.INTER_LINEAR) | cv2.WARP_INVERSE_MAP
    page = cv2.warpAffine(reduced(grey, factor), to_reduced, size.tolist(), flags=flags, borderValue=OUTSIDE)
    return np.asarray(page, np.uint8), to_source


def quarter_turn(shape: tuple[int, ...], rotation: int) -> Array:
    """The matrix from the pixels of an image turned clockwise by `rotation` to those it had, being of `shape`."""
    bottom, right = shape[0] - 1, shape[1] - 1
    rows = {
        0: [[1, 0, 0], [0, 1, 0]],
        90: [[0, 1, 0], [-1, 0, bottom]],
        180: [[-1, 0, right], [0, -1, bottom]],
        270: [[0, -1, right], [1, 0, 0]],
    }
    return np.array([*rows[rotation], [0, 0, 1]], float)


def turned(image: Grey, rotation: int) -> Grey:
    codes = {90: cv2.ROTATE_90_CLOCKWISE, 180: cv2.ROTATE_180, 270: cv2.ROTATE_90_COUNTERCLOCKWISE}
    return np.asarray(cv2.rotate(image, codes[rotation]), np.uint8) if rotation else image
