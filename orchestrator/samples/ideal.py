"""What faultless stages would make of a sheet, so that a later stage can be tried without the earlier ones."""

import numpy as np

from ...models.arrays import Array, Mask
from ...models.cell import Cell, Corner, Layout
from ...models.geometry import outline, px
from ...models.grouping import Grouping
from ...models.ink import Ink
from ...models.page import SHADE_STEP, Page
from ...models.ruling import Ruling
from ...workers.pieces import find_pieces
from .sheet import Sheet


def true_writing(sheet: Sheet) -> Mask:
    writing = np.zeros(sheet.image.shape, bool)
    for entry in sheet.entries:
        left, top, right, bottom = entry.box
        writing[top:bottom, left:right] |= entry.pixels
    return writing


def true_owners(sheet: Sheet) -> Array:
    """An image in which each pixel of an entry holds the id of its cell."""
    owners = np.zeros(sheet.image.shape, np.uint16)
    for entry in sheet.entries:
        left, top, right, bottom = entry.box
        owners[top:bottom, left:right][entry.pixels] = entry.cell
    return owners


def true_page(sheet: Sheet) -> Page:
    tone = np.where(true_writing(sheet) | sheet.ruled, np.uint8(0), np.uint8(255))
    return Page(tone, sheet.ground[::SHADE_STEP, ::SHADE_STEP].copy(), blank=bool(tone.all()))


def true_ruling(sheet: Sheet) -> Ruling:
    writing = true_writing(sheet)
    return Ruling(tuple(sheet.rules), find_pieces(writing), find_pieces(writing & sheet.ruled))


def true_layout(sheet: Sheet) -> Layout:
    """Cells keep their slots' ids. Tables are not listed."""
    return Layout(
        corners=tuple(Corner(at=(px(x), px(y))) for x, y in sheet.corners),
        cells=tuple(Cell(id=slot.id, polygon=outline(slot.box)) for slot in sheet.cells),
        combs=tuple(sheet.combs),
    )


def true_grouping(sheet: Sheet) -> Grouping:
    """The pieces of each entry in turn."""
    runs, counts, owners = [np.zeros((0, 3), np.int32)], [0], []
    for entry in sheet.entries:
        pieces = find_pieces(entry.pixels)
        left, top, _, _ = entry.box
        runs.append(pieces.runs + np.array([top, left, left], np.int32))
        counts += np.diff(pieces.offsets).tolist()
        owners += [entry.cell] * len(pieces)
    height, width = sheet.image.shape
    return Grouping(Ink((height, width), np.concatenate(runs), np.cumsum(counts)), np.array(owners, np.uint16))
