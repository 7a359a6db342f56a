"""The regions of an order form."""

from typing import Literal

from .geometry import Polygon
from .record import Record

RegionKind = Literal["customer_address", "return_address", "items", "amounts", "payment"]


class Region(Record):
    kind: RegionKind
    polygon: Polygon
    confidence: float
