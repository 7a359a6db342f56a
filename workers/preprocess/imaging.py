"""Small image operations that the steps of this stage share."""

from collections.abc import Iterator

import cv2
import numpy as np
from numba import njit

from ...models.arrays import Array, Mask
from ...models.geometry import MM
from ...models.page import SHADE_STEP

Window = tuple[slice, slice]


def blocks(millimetres: float) -> int:
    """A length in blocks, the pixels of `Page.shade`."""
    return round(millimetres * MM / SHADE_STEP)


def reduced(image: Array, factor: int) -> Array:
    """Means of squares; what is left over at the right and the bottom is dropped."""
    if factor == SHADE_STEP and image.dtype == np.uint8 and image.flags.c_contiguous and min(image.shape) >= factor:
        return _block_means(read_only(image))
    while factor > 1 and min(image.shape) >= factor:
        step = 2 if factor % 2 == 0 else factor  # OpenCV halves several times faster than it does any other step
        height, width = image.shape[0] // step, image.shape[1] // step
        image = cv2.resize(image[: height * step, : width * step], (width, height), interpolation=cv2.INTER_AREA)
        factor //= step
    return image


def read_only(image: Array) -> Array:
    """Numba compiles a kernel anew for each kind of array, and most decoded scans are of this kind."""
    view = np.ascontiguousarray(image).view()
    view.flags.writeable = False
    return view


@njit(cache=True)
def _block_means(image: Array) -> Array:
    """In one pass, but rounded as halving twice is."""
    means = np.empty((image.shape[0] // 4, image.shape[1] // 4), np.uint8)
    upper, lower = np.empty(2 * means.shape[1], np.uint8), np.empty(2 * means.shape[1], np.uint8)
    for row in range(len(means)):
        _halve(image[4 * row], image[4 * row + 1], upper)
        _halve(image[4 * row + 2], image[4 * row + 3], lower)
        _halve(upper, lower, means[row])
    return means


@njit(cache=True)
def _halve(upper: Array, lower: Array, means: Array) -> None:
    for x in range(len(means)):
        means[x] = np.uint16(upper[2 * x] + upper[2 * x + 1] + lower[2 * x] + lower[2 * x + 1] + 2) >> 2


def enlarged(image: Array, factor: int = SHADE_STEP) -> Array:
    if image.dtype == bool:
        return cv2.resize(image.view(np.uint8), None, fx=factor, fy=factor, interpolation=cv2.INTER_NEAREST).view(bool)
    return cv2.resize(image, None, fx=factor, fy=factor, interpolation=cv2.INTER_LINEAR)


def highest(image: Array, side: int) -> Array:
    """The maximum over a square around each pixel; for a mask, its dilation."""
    return _morphed(image, cv2.MORPH_DILATE, side)


def lowest(image: Array, side: int) -> Array:
    return _morphed(image, cv2.MORPH_ERODE, side)


def closed(image: Array, side: int) -> Array:
    """Without whatever is dark, or False, and too narrow to hold the square."""
    return _morphed(image, cv2.MORPH_CLOSE, side)


def opened(image: Array, side: int) -> Array:
    return _morphed(image, cv2.MORPH_OPEN, side)


def components(mask: Mask, connectivity: int = 8) -> tuple[Array, Array]:
    """Labels, and for each label (0 is the rest) its left, top, width, height and area."""
    _, labels, stats, _ = cv2.connectedComponentsWithStats(mask.view(np.uint8), connectivity=connectivity)
    return labels, stats


def patches(mask: Mask, margin: int = 0) -> Iterator[tuple[Window, Mask]]:
    """Each connected part of a mask, as a window around it and the part within that window."""
    outlines, nesting = cv2.findContours(mask.view(np.uint8), cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    for n, outline in enumerate(outlines):
        if nesting[0, n, 3] < 0:  # the others are holes
            left, top, width, height = cv2.boundingRect(outline)
            x, y = max(left - margin, 0), max(top - margin, 0)
            window = np.s_[y : top + height + margin, x : left + width + margin]
            part = mask[window].astype(np.uint8)
            cv2.floodFill(part, None, (outline[0, 0] - (x, y)).tolist(), (2,), flags=8)
            yield window, part == 2


def carried_on(values: Array, known: Mask) -> Array:
    """Known values, smoothed a little, and elsewhere the mean of the nearest ones."""
    weights = known.astype(np.float32)
    pyramid: list[tuple[Array, Array]] = [(values * weights, weights)]
    while max(pyramid[-1][1].shape) > 1:
        pyramid.append((cv2.pyrDown(pyramid[-1][0]), cv2.pyrDown(pyramid[-1][1])))
    result = np.full((1, 1), values[known].mean(), np.float32)
    for sums, weights in pyramid[:1:-1]:
        result = (sums + 0.02 * cv2.resize(result, sums.shape[::-1])) / (weights + 0.02)
    return cv2.resize(result, values.shape[::-1])


def in_pixels(window: Window, margin: int = 0) -> Window:
    """A window of blocks as one of pixels, wider by `margin` of them."""
    rows, columns = (slice(max(s.start * SHADE_STEP - margin, 0), s.stop * SHADE_STEP + margin) for s in window)
    return rows, columns


@njit(cache=True)
def darken(line: Array, other: Array) -> None:
    """Lowers a row of pixels to another, which may be longer, wherever that is darker."""
    for x in range(len(line)):
        line[x] = min(line[x], other[x])


@njit(cache=True)
def block_minima(flat: Array) -> Array:
    """The darkest pixel of each block."""
    minima = np.empty((flat.shape[0] // SHADE_STEP, flat.shape[1] // SHADE_STEP), np.uint8)
    columns = np.empty(flat.shape[1], np.uint8)
    for row in range(len(minima)):
        columns.fill(255)
        for y in range(SHADE_STEP * row, SHADE_STEP * (row + 1)):
            darken(columns, flat[y])
        line = minima[row]
        for x in range(len(line)):
            line[x] = min(columns[4 * x], columns[4 * x + 1], columns[4 * x + 2], columns[4 * x + 3])
    return minima


def unevenness(image: Array, side: int = 3) -> Array:
    """The range of levels in a square around each pixel."""
    return _morphed(image, cv2.MORPH_GRADIENT, side)


def _morphed(image: Array, operation: int, side: int) -> Array:
    square = np.ones((side | 1, side | 1), np.uint8)
    if image.dtype == bool:
        return cv2.morphologyEx(image.view(np.uint8), operation, square).view(bool)
    return cv2.morphologyEx(image, operation, square)
