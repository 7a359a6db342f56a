"""Finds how light the bare paper is all over the page, and what lies around the sheet.

With the strokes closed away, a page is a few smooth regions parted by steps. A shadow has no step and so stays part
of the paper; a tint, a black area and the backing each have one.
"""

import cv2
import numpy as np

from ...models.arrays import Array, Grey, Mask
from .imaging import closed, components, highest, lowest, reduced

STROKE_BLOCKS = 5  # anything narrower than this, 1.7 mm, is a stroke
STEP = 0.045  # a change of light by this share within 1.4 mm is an edge
BACKING_LEVEL = 150  # of 255 for paper


def paper_light(small: Grey) -> Grey:
    """The grey of bare paper at each block, carried on beneath whatever covers it."""
    ground = reduced(closed(small, STROKE_BLOCKS), 2)
    ground = cv2.medianBlur(closed(ground, 5), 3)
    top = highest(ground, 3)
    smooth = (top - lowest(ground, 3) <= STEP * top + 2) & (ground > 16)
    labels, stats = components(smooth, 4)
    if len(stats) == 1:
        return np.full_like(small, max(int(small.max()), 128))
    strokes = cv2.subtract(ground, cv2.resize(small, ground.shape[::-1], interpolation=cv2.INTER_NEAREST)) > ground // 5
    areas = stats[:, 4].astype(np.float64)
    levels = np.bincount(labels.ravel(), ground.ravel()) / areas.clip(1)
    worth = (np.bincount(labels[strokes], minlength=len(areas)) + 0.02 * areas) * levels
    main = 1 + int(worth[1:].argmax())
    light = _carried_on(ground, labels == main)

    # White boxes on a tinted form are the paper; white backing around a coloured sheet is not.
    ratios = np.bincount(labels.ravel(), (ground / light).ravel()) / areas.clip(1)
    left, upper, width, height = stats[:, :4].T
    inner = (left > 2) & (upper > 2) & (left + width < ground.shape[1] - 2) & (upper + height < ground.shape[0] - 2)
    inner &= (left >= left[main]) & (left + width <= left[main] + width[main])
    lighter = inner & (ratios > 1.07)
    lighter[0] = False
    if areas[lighter].sum() > 0.03 * areas[main]:
        light *= np.average(ratios[lighter], weights=areas[lighter])
    return np.asarray(cv2.resize(cv2.convertScaleAbs(light), small.shape[::-1]), np.uint8)


def find_backing(flat: Grey) -> Mask:
    """The blocks of a flattened page that are dark and joined to its outside."""
    framed = np.pad(flat, STROKE_BLOCKS)
    dark = (closed(framed, STROKE_BLOCKS) < BACKING_LEVEL).view(np.uint8)
    cv2.floodFill(dark, None, (0, 0), (2,))
    inside = np.s_[STROKE_BLOCKS:-STROKE_BLOCKS]
    return highest(dark == 2, 3)[inside, inside]


def _carried_on(values: Array, known: Mask) -> Array:
    """Known values, smoothed a little, and elsewhere the mean of the nearest ones."""
    weights = known.astype(np.float32)
    pyramid = [(values * weights, weights)]
    while max(pyramid[-1][1].shape) > 1:
        pyramid.append((cv2.pyrDown(pyramid[-1][0]), cv2.pyrDown(pyramid[-1][1])))
    result = np.full((1, 1), values[known].mean(), np.float32)
    for sums, weights in pyramid[:0:-1]:
        result = (sums + 0.02 * cv2.resize(result, sums.shape[::-1])) / (weights + 0.02)
    return cv2.resize(result, values.shape[::-1])
