"""What is known about a drawn sheet. Places are given in mm, as they were drawn; `box` is in pixels of the page."""

from dataclasses import dataclass

import numpy as np

from ...models.arrays import Mask
from ...models.geometry import Box, px

Place = tuple[float, float]  # x and y in mm
Area = tuple[float, float, float, float]  # left, top, right and bottom in mm


def box_of(area: Area) -> Box:
    left, top, right, bottom = area
    return px(left), px(top), px(right), px(bottom)


@dataclass(frozen=True)
class Slot:
    """A cell that was drawn."""

    id: int  # from 1, in the order of drawing
    left: float
    top: float
    right: float
    bottom: float

    @property
    def area(self) -> Area:
        return self.left, self.top, self.right, self.bottom

    @property
    def box(self) -> Box:
        return box_of(self.area)

    @property
    def centre(self) -> Place:
        return (self.left + self.right) / 2, (self.top + self.bottom) / 2

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top


@dataclass(frozen=True)
class Entry:
    """A line of print or of handwriting, a tick or a signature."""

    text: str
    cell: int  # the id of the slot that it was meant for, or 0
    handwritten: bool
    box: Box
    pixels: Mask  # its ink inside `box`
    turn: int = 0  # the clockwise turn, in degrees, that sets it upright

    def mask(self, shape: tuple[int, ...]) -> Mask:
        """Its ink on a whole page."""
        left, top, right, bottom = self.box
        page = np.zeros(shape, bool)
        page[top:bottom, left:right] = self.pixels
        return page
