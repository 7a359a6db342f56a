"""Fields as a person means them: a label and what was entered under it."""

from typing import Literal

from .geometry import Polygon
from .record import Record

FieldKind = Literal["text", "number", "money", "date", "postcode", "checkbox", "signature"]


class Field(Record):
    id: int  # unique on the page, from 1
    label: str
    value: str  # "" if nothing was entered; a check box is "ticked" or "unticked", a signature "present" or "absent"
    kind: FieldKind
    confidence: float
    polygon: Polygon
    cells: tuple[int, ...] = ()
    name: str | None = None  # the column that a seller's profile gives it
