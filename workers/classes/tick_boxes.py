"""Bubbles, and check boxes too small or too round to be cells, as they lie in the ink."""

import cv2
import numpy as np

from ...models.arrays import Array, Mask
from ...models.classes import TickBox
from ...models.geometry import Box, px
from .components import Components
from .vote import Kind, Votes

SMALLEST, LARGEST = px(1.6), px(9)
CLEAR_GAP = 0.15  # heights, on both sides: a box is no part of a word
LIKENESS = 0.92  # overlap with a true ellipse or rectangle
ONE_SIZE = 0.12  # share by which the boxes of one print may differ


def find_tick_boxes(components: Components, votes: Votes) -> dict[int, TickBox]:
    """By component. The networks propose, and only an outline as true as print makes them is believed.

    A tick or a scribble can hide a box from the networks, and a filled one looks like a bullet. Those count where
    the page has a plain box of the same shape and size.
    """
    sides = components.boxes[:, 2:] - components.boxes[:, :2]
    windows = np.bincount(components.spans[:, 0])[components.spans[:, 0]]  # an oval is seen through two
    after = components.gaps.take(np.arange(len(components)) + windows, mode="wrap")
    apart = (np.minimum(components.gaps, after) >= CLEAR_GAP) & (windows <= 2)
    odds = votes.kinds[:, Kind.TICK_BOX]
    ringed = votes.kinds[:, Kind.RINGED] > 0.5
    sure, unsure = {}, {}
    for number in np.flatnonzero(apart & (sides.min(axis=1) >= SMALLEST) & ((odds > 0.03) | ringed)).tolist():
        ink = components.ink.select(components.pieces[slice(*components.spans[number])])
        mask = ink.mask(box := ink.box)
        if found := outline_in(mask, box):
            solid = mask.mean() > 0.7
            tick_box = TickBox(box=found[0], round=found[1], lettered=bool(ringed[number]))
            (sure if odds[number] > 0.5 and not solid else unsure)[number] = tick_box
    lettered = {number: box for number, box in unsure.items() if box.lettered}
    sure |= {number: box for number, box in lettered.items() if _in_a_row(number, components, lettered)}
    shapes = {(box.round, *box.sides) for box in sure.values()}
    return sure | {
        number: box
        for number, box in unsure.items()
        if not box.lettered and any(box.round == round_ and one_size(box.sides, size) for round_, *size in shapes)
    }


def one_size(first: tuple[int, int] | list[int], second: tuple[int, int] | list[int]) -> bool:
    return all(abs(a - b) <= 1 + ONE_SIZE * b for a, b in zip(first, second, strict=True))


def outline_in(mask: Mask, place: Box) -> tuple[Box, bool] | None:
    """The box of the ring or square that the ink encloses, without strokes that stick out, and whether it is round."""
    solid = np.pad(mask.view(np.uint8), 2)
    solid = cv2.morphologyEx(solid, cv2.MORPH_CLOSE, np.ones((3, 3), np.uint8))
    cv2.drawContours(solid, cv2.findContours(solid, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0], -1, (1,), -1)
    depth = int(cv2.distanceTransform(solid, cv2.DIST_L2, 3).max())
    if not SMALLEST <= 2 * depth + 2 <= LARGEST:
        return None
    side = depth * 4 // 5 | 1
    body = cv2.morphologyEx(solid, cv2.MORPH_OPEN, np.ones((side, side), np.uint8))
    rows, columns = (np.flatnonzero(body.sum(axis=axis) > 0) for axis in (1, 0))
    if not len(rows):
        return None
    body = body[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1] > 0
    height, width = body.shape
    disc = _ellipse(height, width)
    squareness, roundness = body.mean(), (body & disc).sum() / (body | disc).sum()
    if max(squareness, roundness) < LIKENESS or not 0.85 <= width / height <= 2.2:
        return None
    left, top = place[0] - 2 + int(columns[0]), place[1] - 2 + int(rows[0])
    return (left, top, left + width, top + height), bool(roundness > squareness)


def _ellipse(height: int, width: int) -> Array:
    down, across = (((np.arange(size) + 0.5) / size * 2 - 1) ** 2 for size in (height, width))
    return down[:, None] + across <= 1.06


def _in_a_row(number: int, components: Components, lettered: dict[int, TickBox]) -> bool:
    """Answer bubbles stand side by side. A ringed figure on its own numbers a column or a note."""
    return any(
        other in lettered and components.lines[other] == components.lines[number] for other in (number - 1, number + 1)
    )
