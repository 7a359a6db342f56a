"""Finds what lies around the sheet: the scanner's backing, also where it shows behind a folded corner."""

import cv2
import numpy as np

from ...models.arrays import Grey, Mask
from ...models.geometry import MM
from .imaging import blocks, closed, highest, lowest, patches
from .paper import STROKE_BLOCKS

BACKING_LEVEL = 150  # of 255 for paper; lighter backing is lifted as a tint is
HOLE_MM, HOLE_MARGIN_MM = (4.8, 9.0), 22.0  # a punched hole's diameter, and how near to the edge it lies
WRITING_BLOCKS = 60  # a short word
LETTER_BLOCKS = (8, 1500)  # the area of a white letter, or word, on a band that runs off the sheet


def find_backing(small: Grey) -> Mask:
    """The blocks of a flattened page that are dark and joined to its outside, with one block to spare."""
    framed = np.pad(small, STROKE_BLOCKS)
    ground = closed(framed, STROKE_BLOCKS)
    backing = _joined_to_outside(ground < BACKING_LEVEL)
    written_on = ground[lowest(backing & (ground > 50), 7) & (framed < ground // 2)]
    if len(written_on) > WRITING_BLOCKS:  # a hard shadow, or a dark tint that runs off the sheet
        backing = _joined_to_outside(ground < 0.6 * np.median(written_on))
    inside = np.s_[STROKE_BLOCKS:-STROKE_BLOCKS]
    return highest(backing, 3)[inside, inside] & ~_lettered(backing)[inside, inside]


def near_edge(backing: Mask, x: float, y: float, millimetres: float) -> tuple[bool, bool]:
    """Whether the sheet ends so near to a block, looking across and looking down."""
    reach = blocks(millimetres)
    row, column = int(y), int(x)
    across, down = (
        at < reach or at + reach >= len(line) or bool(line[at - reach : at + reach + 1].any())
        for line, at in ((backing[row], column), (backing[:, column], row))
    )
    return across, down


def is_punched(area: Mask, pixel: int, x: float, y: float, backing: Mask) -> bool:
    """Whether a shape in its box, whose pixels are `pixel` of the page's, is a disc in the margin at this block."""
    short, long = sorted(side * pixel / MM for side in area.shape)
    is_disc = HOLE_MM[0] <= short <= long <= min(HOLE_MM[1], 1.25 * short) and 0.7 < area.mean() < 0.92
    return bool(is_disc) and any(near_edge(backing, x, y, HOLE_MARGIN_MM))


def _joined_to_outside(dark: Mask) -> Mask:
    marks = dark.astype(np.uint8)
    cv2.floodFill(marks, None, (0, 0), (2,))
    return marks == 2


def _lettered(backing: Mask) -> Mask:
    """The surroundings of light islands in the backing, if they are enough to be the words of a printed band."""
    outlines, _ = cv2.findContours((~backing).view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    boxes = [box for box in map(cv2.boundingRect, outlines) if LETTER_BLOCKS[0] <= box[2] * box[3] <= LETTER_BLOCKS[1]]
    bands = np.zeros_like(backing)
    if len(boxes) < 3 or len(boxes) == len(outlines):
        return bands
    islands, reach = np.zeros_like(backing), blocks(3)
    for left, top, width, height in boxes:
        islands[top : top + height, left : left + width] = True
    for window, band in patches(highest(islands, 2 * reach + 1)):
        if band.shape[1] > 2.5 * band.shape[0] or band.shape[0] > 2.5 * band.shape[1]:
            bands[window] = True
    return bands
