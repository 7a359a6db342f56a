"""Bubbles, and check boxes too small or too round to be cells, as they lie in the ink."""

from collections import Counter

import cv2
import numpy as np

from ...models.arrays import Array, Mask
from ...models.classes import TickBox
from ...models.geometry import Box, px
from .components import Components
from .vote import Kind, Votes

SMALLEST, LARGEST = px(1.6), px(9)
CLEAR_GAP = 0.15  # heights, on both sides: a box is no part of a word
WIDEST_SPACING = 0.6  # heights, between the letters of a word
LIKENESS = 0.92  # overlap with a true ellipse or rectangle
TRACED = 0.68  # of a known outline, that must be inked
LEAST_ODDS = 0.03
OUTLINE = 2  # pixels: the usual thickness
ONE_SIZE = 0.12  # share by which the boxes of one print may differ


def find_tick_boxes(components: Components, votes: Votes, cells: Array) -> dict[int, TickBox]:
    """By component. The networks propose, and only an outline as true as print makes them is believed.

    A tick or a scribble can hide a box from the networks, a pale one falls apart, and a filled one looks like a
    bullet. Those count where the page has a plain box of their size, in its ink or among the boxes of its `cells`.
    """
    sides = components.boxes[:, 2:] - components.boxes[:, :2]
    windows = np.bincount(components.spans[:, 0])[components.spans[:, 0]]  # an oval is seen through two
    after = components.gaps.take(np.arange(len(components)) + windows, mode="wrap")
    odds, ringed = votes.kinds[:, Kind.TICK_BOX], votes.kinds[:, Kind.RINGED] > 0.5
    dense = components.total(components.ink.masses) >= 0.5 * sides.prod(axis=1)
    dense &= votes.kinds[:, : Kind.MARK].sum(axis=1) < 0.95  # or else it is a bold letter
    blotted = dense & (sides.max(axis=1) <= 1.5 * sides.min(axis=1)) & (sides[:, 1] >= components.heights)
    apart = (components.gaps >= CLEAR_GAP) & ((after >= CLEAR_GAP) | (odds > 0.5) | blotted)
    proposed = apart & (windows <= 2) & (sides.min(axis=1) >= SMALLEST) & (sides.max(axis=1) <= 2 * LARGEST)
    boxlike = (odds > 0.25) | ringed
    found, lettered, unsure = {}, {}, {}
    for number in np.flatnonzero(proposed & ((odds > LEAST_ODDS) | ringed | blotted)).tolist():
        if _in_spaced_word(number, components, boxlike):
            continue
        ink = components.ink.select(components.pieces[slice(*components.spans[number])])
        mask = ink.mask(place := ink.box)
        box = outline_in(mask, place)
        if box and ringed[number]:
            lettered[number] = box.model_copy(update={"lettered": True})
        elif box and odds[number] > 0.5 and mask.mean() < 0.7:
            found[number] = box
        elif (box and odds[number] > LEAST_ODDS) or odds[number] > 0.25 or is_blot(mask, len(mask)):
            unsure[number] = mask, place, box
    found |= {number: box for number, box in lettered.items() if _in_a_row(number, components, lettered)}
    shapes = usual_shapes([*found.values(), *_check_cells(cells)])
    for number, (mask, place, box) in unsure.items():
        if box and any(box.round == round_ and one_size(box.sides, size) for round_, size in shapes):
            found[number] = box
        elif twin := next(filter(None, (twin_in(mask, place, *shape) for shape in shapes)), None):
            found[number] = twin
    return found


def _in_spaced_word(number: int, components: Components, boxlike: Array) -> bool:
    """An O in widely spaced capitals stands as clear as a bubble, but so do the three letters next to it."""
    for word in (slice(number - 3, number + 1), slice(number, number + 4)):
        if word.start < 0 or word.stop > len(components):
            continue
        gaps, levels = components.gaps[word][1:], components.boxes[word, 1::2]
        even = gaps.min() >= CLEAR_GAP and gaps.max() <= min(1.6 * gaps.min(), WIDEST_SPACING)
        level = np.ptp(levels, axis=0).max() <= ONE_SIZE * components.heights[number]
        if even and level and boxlike[word].sum() <= 1:
            return True
    return False


def _check_cells(cells: Array) -> list[TickBox]:
    sides = cells[:, 2:] - cells[:, :2]
    small = cells[(sides.max(axis=1) <= LARGEST) & (sides.max(axis=1) <= 1.2 * sides.min(axis=1))]
    return [TickBox(box=box, round=False) for box in (small + np.array([-1, -1, 1, 1])).tolist()]


def usual_shapes(boxes: list[TickBox]) -> list[tuple[bool, tuple[int, int]]]:
    """Whether round, and the sides, of the commonest few sizes of box."""
    counts = Counter((box.round, box.sides) for box in boxes)
    shapes: list[tuple[bool, tuple[int, int]]] = []
    for (round_, size), _ in counts.most_common():
        if not any(round_ == other and one_size(size, known) for other, known in shapes):
            shapes.append((round_, size))
    return shapes[:4]


def twin_in(mask: Mask, place: Box, round_: bool, size: tuple[int, int], traced: float = TRACED) -> TickBox | None:
    """Where the ink runs along most of an outline of this shape, if anywhere, and is not much more than that."""
    (width, height), margin = size, 3
    if not (0.85 * height <= len(mask) <= 3 * height and 0.85 * width <= mask.shape[1] <= 3 * width):
        return None
    outline = np.zeros((height, width), np.float32)
    if round_:
        cv2.ellipse(outline, (((width - 1) / 2, (height - 1) / 2), (width - OUTLINE, height - OUTLINE), 0), (1,))
    else:
        cv2.rectangle(outline, (1, 1), (width - 2, height - 2), (1,))
    margin += max(height - len(mask), width - mask.shape[1], 0)
    near = cv2.blur(cv2.dilate(np.pad(mask, margin).astype(np.float32), np.ones((3, 3), np.uint8)), (2, 2))
    fits = cv2.matchTemplate(near, outline, cv2.TM_CCORR)
    best = fits.max()
    # Under a blot many places fit alike; the one nearest to the middle of them all is taken.
    places = np.argwhere(fits >= 0.98 * best)
    y, x = places[np.abs(places - places.mean(axis=0)).sum(axis=1).argmin()].tolist()
    left, top = place[0] - margin + x, place[1] - margin + y
    return (
        TickBox(box=(left, top, left + width, top + height), round=round_) if best >= traced * outline.sum() else None
    )


def is_blot(mask: Mask, size: int) -> bool:
    """Whether it has a solid core of half this size, which no stroke of a letter or a tick makes."""
    return cv2.distanceTransform(np.pad(mask, 1).view(np.uint8), cv2.DIST_L2, 3).max() >= max(0.25 * size, px(0.4))


def one_size(first: tuple[int, int], second: tuple[int, int]) -> bool:
    return all(abs(a - b) <= 1 + ONE_SIZE * b for a, b in zip(first, second, strict=True))


def outline_in(mask: Mask, place: Box) -> TickBox | None:
    """The ring or the square that the ink encloses, without the strokes that stick out of it."""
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
    return TickBox(box=(left, top, left + width, top + height), round=bool(roundness > squareness))


def _ellipse(height: int, width: int) -> Array:
    down, across = (((np.arange(size) + 0.5) / size * 2 - 1) ** 2 for size in (height, width))
    return down[:, None] + across <= 1.06


def _in_a_row(number: int, components: Components, lettered: dict[int, TickBox]) -> bool:
    """Answer bubbles stand side by side. A ringed figure on its own numbers a column or a note."""
    return any(
        other in lettered and components.lines[other] == components.lines[number] for other in (number - 1, number + 1)
    )
