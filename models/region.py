"""The regions of an order form."""

from typing import Literal, get_args

from .geometry import Polygon
from .record import Record

RegionKind = Literal["customer_address", "return_address", "items", "amounts", "payment"]
REGION_KINDS: tuple[RegionKind, ...] = get_args(RegionKind)

Words = tuple[tuple[str, str, str], ...]  # anchor words: a meaning, a language and a term each


class Region(Record):
    kind: RegionKind
    polygon: Polygon
    confidence: float
