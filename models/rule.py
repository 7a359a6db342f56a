"""Ruled lines."""

from typing import Literal

from .geometry import Polygon
from .record import Record

RuleStyle = Literal["solid", "dashed", "double", "edge"]


class Rule(Record):
    """A ruled line, or the edge of a tinted or black area."""

    points: Polygon  # along its middle; on the upright page, from the left or from the top
    thickness: float
    style: RuleStyle = "solid"

    @property
    def horizontal(self) -> bool:
        (x0, y0), (x1, y1) = self.points[0], self.points[-1]
        return abs(x1 - x0) >= abs(y1 - y0)
