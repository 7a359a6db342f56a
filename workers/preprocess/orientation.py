"""Finds the quarter turn that sets a page upright: a small network votes on a sample of its letters."""

import cv2
import numpy as np

from ...models.arrays import Array, Grey
from ...models.geometry import MM
from ...models.networks import infer

PATCH = 32  # pixels a side, as the network sees it
SURROUNDINGS = 2.2  # a patch's side, in sizes of the piece at its centre
LETTER_MM = (0.9, 14.0)
SAMPLES = (48, 208)  # the second batch is only asked when the first leaves doubt
SYMMETRY = 0.7  # the share of a piece that it has in common with itself upside down
LEAST_CHANCE = 0.02  # no single vote counts for more than odds of 50 to 1
SURE, ENOUGH = 40.0, 7.0  # log odds that end the voting early, and that a turn needs over leaving the page as it is
LEAST_LEAD = 0.3  # log odds a vote over the next best turn: many like boxes add up any small leaning


def find_rotation(tone: Grey, boxes: Array) -> int:
    """The clockwise turn in degrees, given the boxes of the page's pieces; 0 when in doubt."""
    letters = np.random.default_rng(0).permutation(letter_boxes(boxes))
    evidence, votes = np.zeros(4), 0
    for batch in np.split(letters, np.cumsum(SAMPLES))[:-1]:
        if np.diff(np.sort(evidence))[-1] < SURE and len(patches := _lopsided(cut_patches(tone, batch))):
            (chances,) = infer("orientation", patches=patches[:, None] / np.float32(255))
            evidence += np.log(chances + LEAST_CHANCE).sum(axis=0)
            votes += len(patches)
    best = int(evidence.argmax())
    is_clear = evidence[best] - evidence[0] > ENOUGH and np.diff(np.sort(evidence))[-1] > LEAST_LEAD * votes
    return 90 * best if is_clear else 0


def _lopsided(patches: Grey) -> Grey:
    """Without the boxes, bubbles and noughts, which look the same upside down."""
    middle = patches[:, PATCH // 4 - 1 : 1 - PATCH // 4, PATCH // 4 - 1 : 1 - PATCH // 4].astype(np.float32)
    alike = np.minimum(middle, middle[:, ::-1, ::-1]).sum(axis=(1, 2))
    return patches[alike < SYMMETRY * middle.sum(axis=(1, 2))]


def letter_boxes(boxes: Array) -> Array:
    short, long = np.sort(boxes[:, 2:] - boxes[:, :2], axis=1).T
    return boxes[(long >= LETTER_MM[0] * MM) & (long <= LETTER_MM[1] * MM) & (4 * short >= long)]


def cut_patches(tone: Grey, boxes: Array) -> Grey:
    """A square around each box, light on dark."""
    patches = np.empty((len(boxes), PATCH, PATCH), np.uint8)
    for patch, (left, top, right, bottom) in zip(patches, boxes.tolist(), strict=True):
        side = round(SURROUNDINGS * max(right - left, bottom - top))
        x, y = (left + right - side) // 2, (top + bottom - side) // 2
        square = np.full((side, side), 255, np.uint8)
        seen = tone[max(y, 0) : y + side, max(x, 0) : x + side]
        square[max(-y, 0) :, max(-x, 0) :][: seen.shape[0], : seen.shape[1]] = seen
        patch[:] = 255 - cv2.resize(square, (PATCH, PATCH), interpolation=cv2.INTER_AREA)
    return patches
