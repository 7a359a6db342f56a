"""Made-up cells with their true classes, as the values that the stage takes."""

import numpy as np

from formmill.models.arrays import Mask
from formmill.models.cell import Cell, Layout
from formmill.models.classes import CellClass
from formmill.models.geometry import outline
from formmill.models.grouping import Grouping
from formmill.models.page import BLACK_LEVEL, SHADE_STEP, TINT_LEVEL, Page
from formmill.workers.classes.vote import Kind

from .. import texts
from ..texts import Rng
from .clutter import screen
from .examples import any_em, scanned_strip, stacked
from .strips import Strip, printed, written


def made_up_cells(count: int, rng: Rng, held_out: bool) -> tuple[Page, Layout, Grouping, list[CellClass], list[bool]]:
    """With each cell's class, and whether it is handwritten."""
    masks, levels, classes, hands = zip(*(_cell(rng, held_out) for _ in range(count)), strict=True)
    ink, owners, boxes = stacked(list(masks))
    shade = np.full(np.array(ink.shape) // SHADE_STEP + 1, 255, np.uint8)
    for (left, top, right, bottom), level in zip(boxes // SHADE_STEP, levels, strict=True):
        area = shade[top:bottom, left:right]
        area[:] = (level + rng.normal(0, rng.uniform(0, 8), area.shape) * (level < 255)).clip(0, 255)
        if rng.random() < 0.08:  # a neighbour's tint that reaches in, or white letters on black
            area[: int(len(area) * rng.uniform(0, 0.3))] = rng.choice([255, rng.integers(255)])
    layout = Layout(cells=tuple(Cell(id=n, polygon=outline(box)) for n, box in enumerate(boxes.tolist(), 1)))
    return Page(np.zeros((1, 1), np.uint8), shade), layout, Grouping(ink, owners), list(classes), list(hands)


def _cell(rng: Rng, held_out: bool) -> tuple[Mask, float, CellClass, bool]:
    luck = rng.random()
    level = 255 if rng.random() < 0.8 else rng.uniform(TINT_LEVEL, 255)
    tint = rng.uniform(BLACK_LEVEL, TINT_LEVEL)
    shape = tuple(rng.integers((35, 35), (200, 600)))
    if luck < 0.17:
        return _dusty(np.zeros(shape, bool), rng), level, "empty", False
    if luck < 0.19:  # a screen that preprocessing left in the ink
        return np.pad(screen(shape, rng), rng.integers(2, 12)), rng.choice([255, tint]), "grey", False
    if luck < 0.3:
        return _dusty(_fringe(shape, rng), rng), tint, "grey", False
    if luck < 0.33:
        return _dusty(_fringe(shape, rng), rng), rng.uniform(0, BLACK_LEVEL), "black", False
    hand = luck > 0.7
    strips = [written(rng, held_out)] if hand else _paragraph(rng, held_out)
    kinds = np.concatenate([strip.characters[:, 2] for strip in strips])
    kind = (
        "text" if np.isin(kinds, (Kind.LOWER, Kind.CASELESS)).any() else "capitals" if Kind.UPPER in kinds else "digits"
    )
    lines = [scanned_strip(strip, rng) for strip in strips]
    width = max(line.shape[1] for line in lines)
    mask = np.vstack([np.pad(line, ((0, 0), (0, width - line.shape[1]))) for line in lines])
    mask = np.pad(mask, rng.integers(3, (40, 150), (2, 2)).T)
    if luck < 0.39:
        return _dusty(mask, rng), rng.uniform(0, BLACK_LEVEL), "black", False
    if luck < 0.47 and kind != "digits" and len(kinds) > 3:
        mask, kind = np.ascontiguousarray(np.rot90(mask, rng.choice([1, 1, 3]))), f"vertical_{kind}"
    return _dusty(mask, rng), level if rng.random() < 0.8 else rng.uniform(BLACK_LEVEL, 255), kind, hand


def _paragraph(rng: Rng, held_out: bool) -> list[Strip]:
    em = any_em(rng)
    if rng.random() < 0.65:
        return [printed(rng, em, held_out)]
    case = str.upper if rng.random() < 0.3 else str
    return [printed(rng, em, held_out, case(texts.words(rng, 4))) for _ in range(rng.choice([1, 2, 2, 3, 7]))]


def _fringe(shape: tuple[int, int], rng: Rng) -> Mask:
    """Sometimes, the dots along one side of a tint that was lifted."""
    mask = np.zeros(shape, bool)
    if rng.random() < 0.3:
        side = np.rot90(mask, rng.integers(4))[rng.integers(8) :][: rng.integers(3, 12)]
        side[:] = screen(side.shape, rng)
    return mask


def _dusty(mask: Mask, rng: Rng) -> Mask:
    """With specks, and with what the removal of the rules leaves along the sides."""
    for y, x in rng.integers(0, mask.shape, (rng.choice([0, 0, 0, 1, 3, 30]), 2)):
        mask[y : y + rng.integers(1, 7), x : x + rng.integers(1, 7)] = True
    if rng.random() < 0.15:
        side, start = np.rot90(mask, rng.integers(4)), rng.integers(min(mask.shape))
        side[: rng.integers(1, 6), start : start + rng.integers(4, 60)] = True
    return mask
